# shellcheck shell=bash
# Functions that the other scripts share. Source this file; do not run it.

root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
# shellcheck disable=SC2034 # It is for the scripts that source this one.
build=${KDT_BUILD:-$root/build}

# One compiler for each core, as far as there are 1.5 GB of memory for each.
job_count() {
    local by_memory
    by_memory=$(awk '/^MemTotal/ { print int($2 / 1500000) }' /proc/meminfo)
    echo "${KDT_JOBS:-$((by_memory < 1 ? 1 : by_memory < $(nproc) ? by_memory : $(nproc)))}"
}

# packages_for PURPOSE...: prints their lines of packages.txt, a package to a line.
packages_for() {
    awk -v wanted=" $* " 'index(wanted, " " $1 " ") { for (i = 2; i <= NF; i++) print $i }' \
        "$root/tools/packages.txt"
}

# install_packages PURPOSE...: installs what is missing, or says what to install.
install_packages() {
    local package missing=() as_root=()
    for package in $(packages_for "$@"); do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if ! grep -qs '^ID=debian' /etc/os-release; then
        echo "This is not Debian, so nothing is installed for you. If the build fails, install"
        echo "your system's equivalents of: ${missing[*]}"
        return 0
    fi
    [ "$(id -u)" -eq 0 ] || as_root=(sudo)
    echo "Installing: ${missing[*]}"
    if ! "${as_root[@]}" apt-get update -qq ||
        ! "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
            apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null; then
        echo "The packages could not be installed. As root, run:" >&2
        echo "    apt-get install ${missing[*]}" >&2
        return 1
    fi
}

# Puts ONNX Runtime where kdt looks for it. Debian 12 has no package, so the library is taken from
# Microsoft's Python wheel, in a version that has no uploader of telemetry. Without it networks still
# run, more slowly.
install_onnx_runtime() {
    local cache=${XDG_CACHE_HOME:-$HOME/.cache}/kdt version=1.24.2 wheel
    [ ! -e "$cache/libonnxruntime.so" ] || return 0
    echo "Installing: ONNX Runtime $version, in $cache"
    mkdir -p "$cache"
    wheel=$(mktemp -d -p "$cache")
    if { python3 -m pip --version >/dev/null 2>&1 || install_packages runtime; } &&
        python3 -m pip download --quiet --no-deps --only-binary :all: --python-version 3.11 \
            --dest "$wheel" "onnxruntime==$version" &&
        python3 -m zipfile --extract "$wheel"/*.whl "$wheel"; then
        mv "$wheel/onnxruntime/LICENSE" "$cache/onnxruntime-LICENSE"
        mv "$wheel/onnxruntime/capi/libonnxruntime.so.$version" "$cache/libonnxruntime.so"
    else
        echo "ONNX Runtime could not be installed, so --model will be several times slower." >&2
    fi
    rm -rf "$wheel"
}

# Puts mediamtx on the PATH, from conda-forge if micromamba is there. Debian has no RTSP server that
# is a single program, and without one that test is skipped.
install_rtsp_server() {
    local folder=${XDG_CACHE_HOME:-$HOME/.cache}/kdt/mediamtx
    export PATH=$PATH:$folder/bin
    if ! command -v mediamtx >/dev/null && command -v micromamba >/dev/null; then
        echo "Installing: mediamtx, in $folder"
        micromamba create --yes --quiet --prefix "$folder" --channel conda-forge mediamtx ||
            echo "mediamtx could not be installed, so the RTSP test will be skipped." >&2
    fi
}

# Puts ESLint and TypeScript in the cache, at the versions of tools/lint/package-lock.json, and sets
# page_linters to their node_modules.
install_page_linters() {
    local folder lock=$root/tools/lint/package-lock.json
    folder=${XDG_CACHE_HOME:-$HOME/.cache}/kdt/page-linters-$(sha256sum <"$lock" | cut -c1-16)
    page_linters=$folder/node_modules
    # npm writes this file last.
    [ ! -e "$page_linters/.package-lock.json" ] || return 0
    command -v npm >/dev/null || install_packages node
    echo "Installing: ESLint and TypeScript, in $folder"
    mkdir -p "$folder"
    cp "$root/tools/lint/package.json" "$lock" "$folder"
    npm ci --prefix "$folder" --ignore-scripts --no-audit --no-fund --loglevel error >/dev/null
}

# Puts the player's JavaScript libraries in the cache, at the versions of
# tools/player/package-lock.json, and sets player_libraries to their node_modules.
install_player_libraries() {
    local folder lock=$root/tools/player/package-lock.json
    folder=${XDG_CACHE_HOME:-$HOME/.cache}/kdt/player-libraries-$(sha256sum <"$lock" | cut -c1-16)
    player_libraries=$folder/node_modules
    [ ! -e "$player_libraries/.package-lock.json" ] || return 0
    command -v npm >/dev/null || install_packages node
    echo "Installing: Mediabunny and pako, in $folder"
    mkdir -p "$folder"
    cp "$root/tools/player/package.json" "$lock" "$folder"
    npm ci --prefix "$folder" --ignore-scripts --no-audit --no-fund --loglevel error >/dev/null
}

# Puts what builds the player where CMake looks for it. Debian 12's Emscripten is too old, so that
# comes from conda-forge, and takes 2 GB. Without it all the rest is built.
install_player_tools() {
    local version=4.0.9 folder
    folder=${XDG_CACHE_HOME:-$HOME/.cache}/kdt/emscripten-$version
    if [ ! -e "$folder/bin/em++" ] && command -v micromamba >/dev/null; then
        echo "Installing: Emscripten $version, in $folder"
        micromamba create --yes --quiet --prefix "$folder" --channel conda-forge \
            "emscripten=$version" || echo "Emscripten could not be installed." >&2
    elif [ ! -e "$folder/bin/em++" ] && ! command -v em++ >/dev/null; then
        echo "kdt player needs Emscripten, which is installed with micromamba. To get that, see" >&2
        echo "https://mamba.readthedocs.io/en/latest/installation/micromamba-installation.html" >&2
    fi
    [ -e "$folder/bin/em++" ] || command -v em++ >/dev/null || return 0
    PATH=$PATH:$folder/bin install_player_libraries ||
        echo "The player's libraries could not be installed, so it will be left out." >&2
}

# Puts the packages of tools/python/requirements.txt in a virtual environment in the cache, and sets
# python_tools to its folder of programs.
install_python_tools() {
    local folder pins=$root/tools/python/requirements.txt
    install_packages python
    folder=${XDG_CACHE_HOME:-$HOME/.cache}/kdt/python-$(python3 -VV | cat - "$pins" | sha256sum | cut -c1-16)
    python_tools=$folder/bin
    [ ! -e "$folder/complete" ] || return 0
    echo "Installing: the Python package's tools, in $folder"
    python3 -m venv --clear "$folder" &&
        "$python_tools/python" -m pip install --quiet --disable-pip-version-check -r "$pins" &&
        touch "$folder/complete"
}

# configure_python FOLDER: adds the Python module to a build.
configure_python() {
    install_python_tools
    configure "$1" -DKDT_BUILD_PYTHON=ON -DPython_EXECUTABLE="$python_tools/python"
}

# configure FOLDER [CMAKE_OPTION...]: keeps the generator of a folder that exists.
configure() {
    local folder=$1 generator=()
    shift
    if [ ! -e "$folder/CMakeCache.txt" ] && command -v ninja >/dev/null; then
        generator=(-G Ninja)
    fi
    cmake -S "$root" -B "$folder" "${generator[@]}" --log-level=WARNING "$@"
}

# compile FOLDER [TARGET...]
compile() {
    cmake --build "$1" --parallel "$(job_count)" ${2:+--target "${@:2}"}
}

# run_tests FOLDER [CTEST_OPTION...]
run_tests() {
    ctest --test-dir "$1" --parallel "$(job_count)" --output-on-failure --no-tests=error "${@:2}"
}

# configure_sanitized FOLDER: AddressSanitizer and UndefinedBehaviorSanitizer, with the coverage
# counters that the fuzzers need, so that one build serves the tests and the fuzzers.
configure_sanitized() {
    # The checks that are left out are the slowest to compile, and AddressSanitizer catches the
    # accesses that they would.
    local flags=(-O1 -gline-tables-only "-fsanitize=address,undefined,fuzzer-no-link"
        "-fno-sanitize=null,object-size,pointer-overflow,vptr"
        -fno-sanitize-recover=all -fno-sanitize-coverage=stack-depth -D_GLIBCXX_ASSERTIONS)
    configure "$1" -DCMAKE_CXX_COMPILER=clang++-19 -DCMAKE_BUILD_TYPE=Sanitized \
        -DCMAKE_CXX_FLAGS="${flags[*]}" -DKDT_INSTALL=OFF
}
