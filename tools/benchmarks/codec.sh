#!/usr/bin/env bash
# usage: tools/benchmarks/codec.sh [VIDEO]
#
# Times the codec beside x264 and FFmpeg's H.264 decoder, on one thread each, and on two threads
# beside one, and measures its memory at 1080p. The default video is the sample. Exits with 1 if a
# target is missed.
set -euo pipefail

kdt=${KDT:-$(dirname "$0")/../../build/bin/kdt}
scratch=$(mktemp -d)
trap 'rm -rf -- "$scratch"' EXIT
missed=0

# measure COMMAND...: sets cpu_s, wall_s and peak_mb.
measure() {
    command time -f '%U %S %e %M' -o "$scratch/usage" "$@"
    read -r cpu_s wall_s peak_mb < <(awk '{ print $1 + $2, $3, $4 / 1024 }' "$scratch/usage")
}

# judge WHAT VALUE DIVISOR LIMIT UNIT
judge() {
    awk -v what="$1" -v value="$2" -v divisor="$3" -v limit="$4" -v unit="$5" 'BEGIN {
        printf "%-30s %8.2f %-9s target %s\n", what, value / divisor, unit, limit
        exit value / divisor > limit }' || missed=1
}

ff=(ffmpeg -nostdin -v error -y)
quietly=(--force --quiet)
if [ $# -gt 0 ]; then
    "${ff[@]}" -i "file:$1" -frames:v 200 -pix_fmt yuv420p "$scratch/in.y4m"
else
    "$kdt" sample -o "$scratch/in.y4m" --duration 8 --quiet
fi

x264=(-i "$scratch/in.y4m" -threads 1 -c:v libx264 -preset medium -tune psnr -crf 27)
encode=("$kdt" encode "$scratch/in.y4m" -o "$scratch/out.kdt" --crf 27 "${quietly[@]}")
measure "${ff[@]}" "${x264[@]}" -bf 0 -rc-lookahead 0 "$scratch/out.mkv"
peer_s=$cpu_s
measure "${encode[@]}" --threads 1 --preset fast --live
judge "encode --preset fast --live" "$cpu_s" "$peer_s" 2 "x x264"

measure "${ff[@]}" "${x264[@]}" "$scratch/out.mkv"
peer_s=$cpu_s
measure "${encode[@]}" --threads 1 --preset slow
judge "encode --preset slow" "$cpu_s" "$peer_s" 30 "x x264"
measure "${encode[@]}" --threads 1 --preset medium
judge "encode --preset medium" "$cpu_s" "$peer_s" 8 "x x264"
peer_s=$wall_s
measure "${encode[@]}" --threads 2 --preset medium
judge "encode on two threads" "$wall_s" "$peer_s" 0.59 "x one"

measure "${ff[@]}" -threads 1 -i "$scratch/out.mkv" "$scratch/out.y4m"
peer_s=$cpu_s
measure "$kdt" decode "$scratch/out.kdt" -o "$scratch/out.y4m" --threads 1 "${quietly[@]}"
judge "decode" "$cpu_s" "$peer_s" 3 "x FFmpeg"

"${ff[@]}" -i "$scratch/in.y4m" -vf scale=1920:1080 "$scratch/hd.y4m"
measure "$kdt" encode "$scratch/hd.y4m" -o "$scratch/out.kdt" "${quietly[@]}"
judge "memory to encode 1080p" "$peak_mb" 1 600 MB
measure "$kdt" decode "$scratch/out.kdt" -o "$scratch/out.y4m" "${quietly[@]}"
judge "memory to decode 1080p" "$peak_mb" 1 200 MB
exit "$missed"
