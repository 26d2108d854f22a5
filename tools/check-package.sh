#!/usr/bin/env bash
# usage: tools/check-package.sh
#
# Uses the finished build as its users would, from outside the checkout: installed under a prefix,
# from the Debian packages, with find_package, with FetchContent and with pip.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

install_packages package
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# build_project SOURCE FOLDER [CMAKE_OPTION...]
build_project() {
    if ! { cmake -S "$1" -B "$2" -G Ninja "${@:3}" && compile "$2"; } >"$2.log" 2>&1; then
        cat "$2.log"
        return 1
    fi
}

# geometry_project FOLDER CMAKE_LINES: a user's project that needs only the geometry.
geometry_project() {
    mkdir "$1"
    cp "$root/samples/moving_points.cpp" "$1"
    cat >"$1/CMakeLists.txt" <<END
cmake_minimum_required(VERSION 3.22)
project(user CXX)
$2
add_executable(moving_points moving_points.cpp)
target_link_libraries(moving_points PRIVATE kdt::kinetic)
END
    # FFmpeg is found through pkg-config, so this stands for a machine without it.
    build_project "$1" "$1/build" -DCMAKE_PREFIX_PATH="$work/prefix" \
        -DCMAKE_DISABLE_FIND_PACKAGE_PkgConfig=ON
    "$1/build/moving_points" | cmp - changes.txt
}

echo "The installed program does its three jobs"
cmake --install "$build" --prefix prefix >/dev/null
kdt=prefix/bin/kdt
$kdt sample -o junction.mp4 --size 320x180 --duration 6 --quiet
$kdt encode junction.mp4 -o junction.kdt --preset fast --quiet
$kdt decode junction.kdt -o decoded.mkv --quiet
$kdt overlay junction.mp4 --scene junction-scene.json -o overlay.mp4 --report study.html --quiet
$kdt report junction.mp4 decoded.mkv | grep -F '150 frames of 320x180'
# Without Emscripten it says how to get that.
[ ! -e "$build/tools/player/parts" ] || $kdt player junction.kdt -o player.html
zgrep -q 'kdt encode IN' prefix/share/man/man1/kdt.1.gz
bash -n prefix/share/bash-completion/completions/kdt

echo "The samples build with find_package"
cp -r "$root/samples" samples
build_project samples samples/build -DCMAKE_PREFIX_PATH="$work/prefix"
samples/build/moving_points >changes.txt
samples/build/count_road_users junction.mp4 | grep '^[1-9][0-9]* road users'
samples/build/study_counts junction.mp4 junction-scene.json | cmp - study_files/counts.csv
samples/build/privacy_mask junction.mp4 masked.kdt
$kdt info masked.kdt --verify >/dev/null

echo "The geometry works alone, installed and fetched"
geometry_project installed 'find_package(kdt 0.1 REQUIRED COMPONENTS kinetic)'
geometry_project fetched "include(FetchContent)
set(KDT_GEOMETRY_ONLY ON)
FetchContent_Declare(kdt GIT_REPOSITORY \"file://$root\" GIT_TAG $(git -C "$root" rev-parse HEAD))
FetchContent_MakeAvailable(kdt)"

echo "The Debian packages name what they need"
cpack --config "$build/CPackConfig.cmake" -B debs >/dev/null
for needed in libavformat libopencv-dnn libfreetype fonts-dejavu-core; do
    dpkg-deb --field debs/kdt_*.deb Depends | grep -q "$needed"
done
apt-get --simulate install ./debs/*.deb >/dev/null
dpkg-deb --extract debs/kdt_*.deb unpacked
unpacked/usr/bin/kdt --version
[ ! -e player.html ] || unpacked/usr/bin/kdt player junction.kdt -o - | cmp - player.html

"$root/tools/check-wheel.sh"
