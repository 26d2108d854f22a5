#!/usr/bin/env bash
# usage: tools/benchmarks/player.sh [VIDEO]
#
# Encodes a video with --gop 50, by default 10 s of the sample at 1920x1080, and times the player on
# it in Chromium and Firefox. A .kdt file is taken as it is. Fails unless the page decodes 60 frames
# a second or takes at most twice the native time, and every seek takes at most half a second. It
# needs the build of tools/test.sh.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/../setup.sh"

install_packages browser
compile "$build" kdt benchmark_player >/dev/null
kdt=$build/bin/kdt
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

video=${1:-$work/sample.mp4}
[ $# -gt 0 ] || "$kdt" sample -o "$video" --size 1920x1080 --duration 10 --quiet
if [[ $video != *.kdt ]]; then
    "$kdt" encode "$video" -o "$work/video.kdt" --gop 50 --quiet
    video=$work/video.kdt
fi

status=0
for browser in chromium firefox-esr; do
    printf '%s: ' "$browser"
    KDT_BROWSER=$browser "$build/bin/benchmark_player" "$video" || status=1
done
exit $status
