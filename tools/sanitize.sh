#!/usr/bin/env bash
# usage: tools/sanitize.sh [SUITE...]
#
# Runs the test suites that are named, such as core or codec, or else all of them, under
# AddressSanitizer and UndefinedBehaviorSanitizer, and then under ThreadSanitizer the tests that
# run the threads of the graph, the encoder and the overlay.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

# With the usual status of 1, a finding would pass for the error that a test expects.
export ASAN_OPTIONS=exitcode=99 UBSAN_OPTIONS=exitcode=99:print_stacktrace=1
export LSAN_OPTIONS="exitcode=99:print_suppressions=0:suppressions='$root/tests/leaks.supp'"

install_packages library build test fuzz
configure_sanitized "$build-sanitized"
compile "$build-sanitized" "${@/#/test_}"
run_tests "$build-sanitized" -R "^($(IFS='|' && echo "${*:-.*}")):"

configure "$build-threads" -DCMAKE_CXX_COMPILER=clang++-19 -DCMAKE_BUILD_TYPE=Sanitized \
    -DCMAKE_CXX_FLAGS="-O1 -gline-tables-only -fsanitize=thread" -DKDT_INSTALL=OFF
compile "$build-threads" test_core test_codec test_traffic_commands
TSAN_OPTIONS=exitcode=99:halt_on_error=1 run_tests "$build-threads" \
    -R '^core:|^(codec|traffic_commands):.*(threads|each segment|answers again|live overlay)'
