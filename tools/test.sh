#!/usr/bin/env bash
# usage: tools/test.sh [CTEST_OPTION...]
#
# Installs what is missing, builds everything and runs the tests. For some of them: -R media.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

install_packages library build test browser
install_onnx_runtime
install_rtsp_server
install_player_tools
configure "$build" -DKDT_BUILD_TESTS=ON
configure_python "$build"
compile "$build"
run_tests "$build" "$@"
