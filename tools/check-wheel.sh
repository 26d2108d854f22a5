#!/usr/bin/env bash
# usage: tools/check-wheel.sh
#
# Installs the Python package as its users would, from a wheel and from the repository's address,
# each in a new virtual environment outside the checkout, and runs the README's example there.
# It is quick only if the build folder was compiled through ccache, as .ci/run does it.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

install_packages library build package ci
install_python_tools
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH

# ccache knows a compilation again only by the same compiler and options, and relative paths.
setting() { sed -n "s/^$1:[A-Z]*=//p" "$build/CMakeCache.txt"; }
CXX=$(setting CMAKE_CXX_COMPILER)
# pip's own copy of nanobind is the same version, but has a new path each time.
CMAKE_ARGS="-DKDT_WERROR=$(setting KDT_WERROR) -Dnanobind_DIR=$("$python_tools/python" -m nanobind --cmake_dir)"
CMAKE_BUILD_PARALLEL_LEVEL=$(job_count)
export CXX CMAKE_ARGS CMAKE_BUILD_PARALLEL_LEVEL CMAKE_CXX_COMPILER_LAUNCHER=ccache CCACHE_NOHASHDIR=1
export PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1

# install_and_run FOLDER WHAT
install_and_run() (
    mkdir "$1"
    cd "$1"
    python3 -m venv venv
    # pip makes its clone in TMPDIR.
    TMPDIR=$work CCACHE_BASEDIR=$work venv/bin/pip install \
        --constraint "$root/tools/python/requirements.txt" "$2"
    venv/bin/kdt sample -o junction.mp4 --size 480x270 --duration 12 --fps 10 --quiet
    awk '/^```$/ { inside = 0 } inside; /^```python$/ { inside = 1 }' "$root/README.md" >example.py
    venv/bin/python -W error example.py | grep -F crossing
    "$python_tools/mypy" --strict --python-executable venv/bin/python --no-error-summary example.py
)

echo "A wheel runs the README's example"
# With the tools that the build folder has, ccache knows the bindings too.
CCACHE_BASEDIR=$root "$python_tools/python" -m pip wheel --no-deps --no-build-isolation \
    --wheel-dir wheels "$root"
install_and_run from-wheel "$work"/wheels/kdt-*.whl

echo "So does an install from the repository's address"
install_and_run from-git "git+file://$root@$(git -C "$root" rev-parse HEAD)"
