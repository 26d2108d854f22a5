#!/usr/bin/env bash
# usage: tools/benchmarks/archive.sh [VIDEO]
#
# Archives a video, by default a minute of the sample, and times kdt conflicts on the archive against
# analysing the video again. Fails unless it is 100 times faster. It needs build/bin/kdt.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/../setup.sh"

install_packages measure
kdt=$build/bin/kdt
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

video=${1:-$work/sample.mp4}
[ $# -gt 0 ] || "$kdt" sample -o "$video" --duration 1m --quiet
"$kdt" overlay "$video" --archive "$work/archive.kdt" --preset fast --crf 35 --quiet

# seconds RUNS ARGUMENT...: the wall time of the quickest run of kdt.
seconds() {
    local start
    for _ in $(seq "$1"); do
        start=$(date +%s%N)
        "$kdt" "${@:2}" --ttc 2 --force --quiet || return
        echo $(($(date +%s%N) - start))
    done | sort -n | awk 'NR == 1 { printf "%.4f", $1 / 1e9 }'
}

asked=$(seconds 20 conflicts "$work/archive.kdt" -o "$work/events.csv")
analysed=$(seconds 3 overlay "$video" --conflicts "$work/events.csv")
awk -v asked="$asked" -v analysed="$analysed" 'BEGIN {
    printf "from the archive %.3f s, analysed again %.2f s: %.0f times faster\n", asked, analysed,
        analysed / asked
    exit analysed < 100 * asked
}'
