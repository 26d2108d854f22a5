#!/usr/bin/env bash
# usage: tools/demo.sh [VIDEO]
#
# Installs what is missing, builds build/bin/kdt, and runs its three jobs on VIDEO or on a generated
# junction. The results go to demo/, or to the folder that KDT_DEMO names.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

if [ $# -gt 1 ] || [[ ${1:-} == -* ]]; then
    echo "usage: tools/demo.sh [VIDEO]" >&2
    exit 2
fi
if [ $# -eq 1 ] && [ ! -f "$1" ]; then
    echo "demo.sh: $1: no such file" >&2
    exit 1
fi

install_packages library build
install_onnx_runtime
if [ ! -e "$build/CMakeCache.txt" ]; then
    configure "$build" -DKDT_BUILD_TESTS=OFF
else
    configure "$build"
fi
compile "$build" kdt

results=${KDT_DEMO:-$root/demo}
mkdir -p "$results"

step() {
    printf '\n== %s\n$ kdt %s\n' "$1" "${*:2}"
    "$build/bin/kdt" "${@:2}" --force
}

video=${1:-$results/junction.mp4}
scene=()
if [ $# -eq 0 ]; then
    step "Render a junction to work on" sample -o "$video"
    scene=(--scene "$results/junction-scene.json")
fi
step "Encode" encode "$video" -o "$results/coded.kdt"
step "Decode" decode "$results/coded.kdt" -o "$results/decoded.mp4"
step "Find near misses" overlay "$video" "${scene[@]}" -o "$results/overlay.mp4" \
    --tracks "$results/tracks.csv" --conflicts "$results/conflicts.csv" --report "$results/study.html"
step "Measure the quality" report "$video" "$results/coded.kdt" -o "$results/quality.html"

cat <<END

The results are in $results:
  coded.kdt, decoded.mp4      the compressed video, and a copy of it that any player shows
  overlay.mp4                 the video with tracks, the collision graph and near misses
  study.html                  the safety study, with a clip of each near miss
  tracks.csv, conflicts.csv   the same as tables
  quality.html                PSNR, SSIM and bitrate
END
