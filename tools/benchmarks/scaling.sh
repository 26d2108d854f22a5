#!/usr/bin/env bash
# usage: tools/benchmarks/scaling.sh [VIDEO]
#
# Runs encode, decode, overlay and report on a video, by default the sample, and on the same video
# ten times over. Fails unless the longer takes at most 12 times the processor time and 1.2 times
# the memory. It needs build/bin/kdt.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/../setup.sh"

install_packages test measure
kdt=$build/bin/kdt
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

video=${1:-$work/sample.mp4}
[ $# -gt 0 ] || "$kdt" sample -o "$video" --size 480x270 --duration 40 --quiet
ffmpeg -nostdin -v error -i "file:$video" -an -c copy "$work/1.mkv"
ffmpeg -nostdin -v error -stream_loop 9 -i "$work/1.mkv" -c copy "$work/10.mkv"
cd "$work"

# measure ARGUMENT...: runs kdt with 1 and then 10 in place of each @.
measure() {
    for times in 1 10; do
        /usr/bin/time --format='%U %S %M' --output="$times.cost" "$kdt" "${@//@/$times}" --quiet >/dev/null
    done
    paste 1.cost 10.cost | awk -v name="$1" '{
        time = ($4 + $5) / ($1 + $2); memory = $6 / $3
        printf "%-8s %7.1f %7.1f %6.1fx %7.0f %7.0f %6.2fx\n", name, $1 + $2, $4 + $5, time,
            $3 / 1024, $6 / 1024, memory
        exit time > 12 || memory > 1.2
    }' || status=1
}

status=0
printf '%-8s %7s %7s %7s %7s %7s %7s\n' "" "1x s" "10x s" ratio "1x MB" "10x MB" ratio
measure encode @.mkv -o @.kdt --preset fast
measure decode @.kdt -o /dev/null
measure overlay @.mkv -o /dev/null --tracks @-tracks.csv --conflicts @-conflicts.csv
measure report @.mkv @.kdt --csv @-frames.csv -o @.html
exit $status
