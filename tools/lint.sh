#!/usr/bin/env bash
# usage: tools/lint.sh [FILE...]
#
# Checks the files, or the whole project, with clang-format, clang-tidy, shellcheck, ruff, mypy,
# ESLint and TypeScript; it installs the last four. A header is tidied through its sources, and
# any page's script has all of them checked. Needs a configured build folder.
#
#   KDT_BUILD       the build folder (default: build)
#   KDT_LINT_CACHE  where clean results are remembered (default: ~/.cache/kdt/lint)
#   KDT_JOBS        how many files to tidy at once (default: one for each core)
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

build=$(realpath -m "$build")
cache=${KDT_LINT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/kdt/lint}

plugin_source=$root/tools/lint/skip_system_headers.cpp
plugin=$cache/$(cat "$plugin_source" <(clang-tidy-19 --version) | sha256sum | cut -c1-16).so
# With its default budget for each function, the analyser spends minutes inside the libraries.
tidy_options=(--quiet "--load=$plugin" --extra-arg=-Wno-unknown-warning-option
    --extra-arg={-Xclang,-analyzer-config,-Xclang,max-nodes=8000})

build_plugin() {
    [ ! -e "$plugin" ] || return 0
    clang++-19 -shared -fPIC -isystem /usr/lib/llvm-19/include "$plugin_source" -o "$plugin.$$"
    mv "$plugin.$$" "$plugin"
}

# precompile_libraries [FLAG...]: prints the file's name.
precompile_libraries() {
    local file command=(clang++-19 -std=c++20 -O2 -DNDEBUG -DFMT_SHARED "$@" -x c++-header
        "$root/tools/lint/libraries.h")
    file=$cache/$(cat <("${command[@]}" -E -dD) <(clang++-19 --version) | sha256sum | cut -c1-16).pch
    if [ ! -e "$file" ]; then
        "${command[@]}" -fpch-instantiate-templates -o "$file.$$" && mv "$file.$$" "$file" || return 1
    fi
    echo "$file"
}

# Prints all that decides a source's result, without the checkout's own path: the tool, its
# settings, the flags, the project's files that it includes, and the preprocessed libraries.
tidy_inputs() {
    local source=$1 command flags
    command=$(jq -r --arg file "$root/$source" \
        'first(.[] | select(.file == $file)) | .command' "$build/compile_commands.json")
    [ -n "$command" ] || return 1
    mapfile -t flags < <(xargs -n1 printf '%s\n' <<<"${command% -o *}" | grep -E '^(-[DIUfm]|-std|-isystem|/)' | tail -n +2)
    clang-tidy-19 --dump-config "$source" -- | grep -v '^User:'
    clang-tidy-19 --version | grep version
    printf '%s\n' "${flags[@]}"
    clang++-19 "${flags[@]}" -w -E -P -MMD -MF "$2" "$source"
    # Comments and unused macros matter too, and the preprocessor drops them.
    sed -e 's/^[^ ]*://' -e 's/\\$//' "$2" | xargs cat
}

tidy() {
    local source=$1 scratch key output libraries=$KDT_LINT_LIBRARIES
    scratch=$(mktemp)
    if ! key=$(tidy_inputs "$source" "$scratch" | sed -e "s|$build||g" -e "s|$root||g" | sha256sum); then
        rm -f "$scratch"
        echo "$source: not in $build/compile_commands.json, or it does not preprocess" >&2
        return 1
    fi
    rm -f "$scratch"
    [ ! -e "$cache/${key%% *}" ] || return 0
    [[ $source != tests/*_test.cpp ]] || libraries=$KDT_LINT_TEST_LIBRARIES
    # Validation would refuse it for a source with another level of optimisation.
    if ! output=$(clang-tidy-19 -p "$build" "${tidy_options[@]}" \
        --extra-arg={-include-pch,"$libraries",-Xclang,-fno-validate-pch} "$source" 2>&1); then
        grep -v ' generated\.$' <<<"$output" >&2
        return 1
    fi
    touch "$cache/${key%% *}"
}

lint_pages() {
    local page failed=0
    install_page_linters || return 1
    NODE_PATH=$page_linters "$page_linters/.bin/eslint" --max-warnings 0 \
        --config tools/lint/eslint.config.cjs tools/pages tools/player || failed=1
    # Each page is a program of its own: the helpers, and then its scripts.
    for page in $(find tools/pages -name '*.js' -printf '%f\n' | sed 's/[-.].*//' | sort -u); do
        [ "$page" != page ] || continue
        "$page_linters/.bin/tsc" --allowJs --checkJs --noEmit --skipLibCheck --target es2023 \
            --typeRoots tools/pages tools/pages/{page,"$page"}[-.]*js || failed=1
    done
    install_player_libraries || return 1
    "$page_linters/.bin/tsc" --allowJs --checkJs --noEmit --skipLibCheck --target es2023 \
        --lib es2023,webworker,esnext.disposable --typeRoots tools/player \
        "$player_libraries/mediabunny/dist/mediabunny.d.ts" tools/player/*.{js,d.ts} || failed=1
    return $failed
}

# The package is typed as a whole, whichever files are given.
lint_python() {
    local failed=0
    install_python_tools || return 1
    "$python_tools/ruff" check --quiet --no-cache "$@" || failed=1
    "$python_tools/ruff" format --quiet --no-cache --diff "$@" || failed=1
    "$python_tools/mypy" --cache-dir "$build/mypy" --no-error-summary tools || failed=1
    return $failed
}

if [ "${1:-}" = --tidy-one ]; then
    tidy "$2"
    exit
fi

if [ $# -gt 0 ]; then
    mapfile -t files < <(realpath --relative-to="$root" -- "$@")
    cd "$root"
else
    cd "$root"
    mapfile -t files < <(find .ci codec pipeline samples tests tools tracking -type f | sort)
fi
code=() sources=() scripts=() pages=()
python=()
for file in "${files[@]}"; do
    case $file in
        *.h | tools/lint/*.cpp) code+=("$file") ;;
        *.cpp) code+=("$file") sources+=("$file") ;;
        *.py | *.pyi) python+=("$file") ;;
        *.sh | *.sbatch | .ci/run) scripts+=("$file") ;;
        tools/pages/*.js | tools/player/*.js | tools/player/*.ts) pages+=("$file") ;;
    esac
done

status=0
# The build keeps each src/ private, unless an include climbs out of its folder.
if [ ${#code[@]} -gt 0 ] && grep -n '^#include ["<].*\.\./' "${code[@]}" >&2; then status=1; fi
[ ${#code[@]} -eq 0 ] || clang-format-19 --dry-run --Werror "${code[@]}" || status=1
[ ${#scripts[@]} -eq 0 ] || shellcheck --external-sources "${scripts[@]}" || status=1
[ ${#pages[@]} -eq 0 ] || lint_pages || status=1
[ ${#python[@]} -eq 0 ] || lint_python "${python[@]}" || status=1
if [ ${#sources[@]} -gt 0 ]; then
    mkdir -p "$cache"
    build_plugin
    KDT_LINT_LIBRARIES=$(precompile_libraries)
    KDT_LINT_TEST_LIBRARIES=$(precompile_libraries -DKDT_FOR_TESTS)
    export KDT_LINT_LIBRARIES KDT_LINT_TEST_LIBRARIES
    printf '%s\0' "${sources[@]}" |
        KDT_BUILD=$build xargs -0 -n1 -P "${KDT_JOBS:-$(nproc)}" tools/lint.sh --tidy-one || status=1
fi
[ $status -ne 0 ] || echo "lint: $((${#code[@]} + ${#scripts[@]} + ${#pages[@]} + ${#python[@]})) files are clean"
exit $status
