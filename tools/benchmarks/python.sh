#!/usr/bin/env bash
# usage: tools/benchmarks/python.sh [VIDEO]
#
# Times a Python program that takes every frame's RGB array and road users from an archive, beside
# kdt decode writing raw pictures to nowhere. Both are whole processes, and the quickest of five
# runs counts. The default video is the sample. Needs the build of tools/test.sh. Exits with 1 if
# the target is missed.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/../setup.sh"

kdt=$build/bin/kdt
scratch=$(mktemp -d)
trap 'rm -rf -- "$scratch"' EXIT
install_packages measure
install_python_tools
export PYTHONPATH=$build/python

video=${1:-$scratch/sample.y4m}
[ $# -gt 0 ] || "$kdt" sample -o "$video" --quiet
if [[ $video == *.kdt ]]; then
    files=("$video")
else
    "$kdt" overlay "$video" --archive "$scratch/archive.kdt" --preset fast --quiet
    # Three times over, as one recording: a minute of the sample.
    files=("$scratch"/{1,2,3}.kdt)
    for file in "${files[@]}"; do cp "$scratch/archive.kdt" "$file"; done
fi

reading='import sys, kdt
for frame in kdt.open(sys.argv[1:]):
    frame.time, frame.rgb, frame.users'

timed() { command time -f "$1 %e %U %S" -a -o "$scratch/times" "${@:2}" >/dev/null; }
for _ in 1 2 3 4 5; do
    timed decode "$kdt" decode "${files[@]}" -o - --quiet
    timed python "$python_tools/python" -c "$reading" "${files[@]}"
done
awk '!($1 in wall) || $2 < wall[$1] { wall[$1] = $2 }
     !($1 in cpu) || $3 + $4 < cpu[$1] { cpu[$1] = $3 + $4 }
     END {
         printf "kdt decode %6.2f s, %6.2f s of CPU\n", wall["decode"], cpu["decode"]
         printf "Python     %6.2f s, %6.2f s of CPU\n", wall["python"], cpu["python"]
         ratio = wall["python"] / wall["decode"]
         printf "ratio      %6.2f,   %6.2f; target 1.2 for the first\n", ratio, cpu["python"] / cpu["decode"]
         exit ratio > 1.2
     }' "$scratch/times"
