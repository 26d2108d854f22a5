#!/usr/bin/env bash
# usage: tools/fuzz.sh SECONDS [TARGET...]
#
# Runs each libFuzzer target of tests/fuzz, or those named, for that long under AddressSanitizer and
# UndefinedBehaviorSanitizer. Its corpus, log and findings stay in build-sanitized/fuzz/TARGET.
# With 0 seconds it only replays the corpus, which always gives the same result.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

seconds=${1:?usage: tools/fuzz.sh SECONDS [TARGET...]}
shift
[ $# -gt 0 ] || set -- boxes container decoder scene stored_tracks table tracks y4m
length=-max_total_time=$seconds
[ "$seconds" -gt 0 ] || length=-runs=0
sanitized=$build-sanitized

install_packages library build test fuzz
configure_sanitized "$sanitized"
compile "$sanitized" "${@/#/fuzz_}"

for target; do
    work=$sanitized/fuzz/$target
    mkdir -p "$work/corpus"
    if [ "$target" = decoder ]; then
        "$sanitized/bin/make_decoder_seeds" "$work/corpus"
    else
        cp "$root/tests/fuzz/seeds/$target"/* "$work/corpus"
    fi
    if ! "$sanitized/bin/fuzz_$target" "$work/corpus" "$length" -timeout=60 \
        -max_len=8192 -malloc_limit_mb=256 -artifact_prefix="$work/" >"$work/log" 2>&1; then
        tail -n 60 "$work/log"
        exit 1
    fi
    echo "fuzz_$target: $(tail -n 1 "$work/log"), no finding"
done
