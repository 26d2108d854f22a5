#!/usr/bin/env bash
# usage: tools/sanitize.sh [SUITE...]
#
# Runs the test suites that are named, such as core or codec, or else all of them, under
# AddressSanitizer and UndefinedBehaviorSanitizer, and then the graph's tests under ThreadSanitizer.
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

clang++-19 -std=c++20 -gline-tables-only -fsanitize=thread -I "$root/pipeline/include" \
    "$root"/{pipeline/src/core/graph.cpp,tests/pipeline/core/graph_test.cpp,tests/support/main.cpp} \
    -o "$build-sanitized/test_graph_threads"
"$build-sanitized/test_graph_threads"
