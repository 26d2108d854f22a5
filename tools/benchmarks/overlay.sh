#!/usr/bin/env bash
# usage: tools/benchmarks/overlay.sh [VIDEO [MODEL.onnx]]
#
# Times kdt overlay on a video, by default the sample, against FFmpeg transcoding it with the same
# x264 settings. At 720p or more it fails if that takes over twice as long; smaller videos cost
# FFmpeg less but the analysis nearly as much. With a model the limit is three times, and the network
# may take 1.2 times as long as ONNX Runtime alone on the same inputs. On the sample, twenty zones
# may add 5%. The overlay's times are the best of three.
# It needs build/bin/kdt and benchmark_network, which tools/test.sh builds.
#
#   KDT_CLOCK=cpu  judges by processor time spread over the cores, for a machine that is busy
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/../setup.sh"

install_packages test measure
kdt=$build/bin/kdt
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

video=${1:-$work/sample.mp4}
scene=()
if [ $# -eq 0 ]; then
    "$kdt" sample -o "$video" --quiet
    scene=(--scene "$work/sample-scene.json")
fi

# seconds COMMAND...
seconds() {
    : >"$work/times"
    for _ in 1 2 3; do
        /usr/bin/time --format='%e %U %S' --append --output="$work/times" "$@" || return
    done
    awk -v clock="${KDT_CLOCK:-wall}" -v cores="$(nproc)" \
        '{ printf "%.2f\n", clock == "cpu" ? ($2 + $3) / cores : $1 }' "$work/times" | sort -n | head -1
}

# judge NAME SECONDS PEER PEER_SECONDS LIMIT
judge() {
    awk -v name="$1" -v ours="$2" -v peer="$3" -v theirs="$4" -v limit="$5" 'BEGIN {
        printf "%-19s %6.2f s, %.2f times %s (%.2f s); limit: %s\n", name, ours, ours / theirs,
            peer, theirs, limit
        exit limit != "none" && ours > limit * theirs
    }' || status=1
}

status=0
overlay=("$kdt" overlay "$video" "${scene[@]}" -o "$work/overlay.mp4" --force --quiet)
transcode=$(seconds ffmpeg -nostdin -v error -y -i "file:$video" -c:v libx264 -preset veryfast \
    -crf 20 -pix_fmt yuv420p "$work/plain.mp4")
plain=$(seconds "${overlay[@]}")
height=$(ffprobe -v error -select_streams v:0 -show_entries stream=height -of default=nw=1:nk=1 \
    "file:$video" | head -1)
limit() { [ "$height" -ge 720 ] && echo "$1" || echo none; }
judge overlay "$plain" "FFmpeg's time" "$transcode" "$(limit 2)"
if [ $# -eq 0 ]; then
    # They tile the picture, and each has every rule.
    jq '(.width / 5) as $wide | (.height / 4) as $high | .zones = [range(20) as $n
        | ($n % 5 * $wide) as $x | (($n / 5 | floor) * $high) as $y
        | {name: "Zone \($n)", stopped_after_s: 5, speed_limit_kmh: 40, forbidden: ["pedestrian"],
           polygon: [[$x, $y], [$x + $wide, $y], [$x + $wide, $y + $high], [$x, $y + $high]],
           direction: [[$x + 20, $y + $high / 2], [$x + 120, $y + $high / 2]]}]' \
        "$work/sample-scene.json" >"$work/zones.json"
    with_zones=$(seconds "$kdt" overlay "$video" --scene "$work/zones.json" -o "$work/overlay.mp4" \
        --incidents "$work/incidents.csv" --force --quiet)
    judge "with twenty zones" "$with_zones" "the overlay's time" "$plain" 1.05
fi
if [ $# -gt 1 ]; then
    with_model=$(seconds "${overlay[@]}" --model "$2")
    judge "overlay with model" "$with_model" "FFmpeg's time" "$transcode" "$(limit 3)"
    times=$("$build/bin/benchmark_network" "$video" "$2")
    judge network "${times% *}" "ONNX Runtime's time" "${times#* }" 1.2
fi
exit $status
