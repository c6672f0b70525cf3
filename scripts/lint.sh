#!/usr/bin/env bash
# Runs every linter, even after one has failed, or with `format` rewrites the sources. `make lint` and `make format`
# first install the tools and configure the build whose compile commands clang-tidy reads.
# Usage: scripts/lint.sh check BUILD_FOLDER | format
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/rust.sh
source scripts/rust.sh
PATH=$PWD/.venv/bin:$PATH

# each PATTERN... -- COMMAND...: runs xargs COMMAND on the project's files that match, committed or not.
# The fuzzers' seeds are odd on purpose, and are left out.
each() {
    local patterns=() file
    while [[ $1 != -- ]]; do
        patterns+=("$1")
        shift
    done
    git ls-files -z --cached --others --exclude-standard -- "${patterns[@]}" ':!tests/fuzz/seeds/' |
        while IFS= read -r -d '' file; do [[ ! -e $file ]] || printf '%s\0' "$file"; done |
        xargs -0 --no-run-if-empty "${@:2}"
}

# page SCRIPT: runs a script of studio/package.json, with the tools that its lock file names.
page() {
    [[ -x studio/node_modules/.bin/eslint && studio/node_modules/.package-lock.json -nt studio/package-lock.json ]] ||
        npm --prefix studio ci --include=dev --silent || return
    npm --prefix studio run --silent "$1"
}

if [[ $1 == format ]]; then
    page format
    each '*.c' '*.h' -- clang-format -i
    ruff check --quiet --select I --fix
    ruff format --quiet
    each '*Cargo.toml' -- -n 1 cargo fmt --manifest-path
    exit
fi

failed=()
check() {
    echo "== $1"
    "${@:2}" || failed+=("$1")
}

# Compiler warnings are the build's job. clang-tidy counts aloud those that it hides.
# That build has no fuzzers, which need Clang, so their flags are given here.
tidy() {
    local command=(clang-tidy --quiet --extra-arg=-Wno-error) status=0 flags
    read -ra flags <<<"-std=c11 -D_GNU_SOURCE -DFUZZ_DEVICES=\"devices\" -I. $(pkg-config --cflags jansson libxml-2.0)"
    {
        each '*.c' ':!tests/fuzz/' -- -n 1 -P "$(nproc)" "${command[@]}" -p "$1" || status=$?
        each 'tests/fuzz/*.c' -- -I {} -P "$(nproc)" "${command[@]}" {} -- "${flags[@]}" && ((status == 0))
    } 2>&1 | sed '/ generated\.$/d'
}

check clang-format each '*.c' '*.h' -- clang-format --dry-run --Werror
check clang-tidy tidy "$2"
check "ruff check" ruff check --quiet
check "ruff format" ruff format --quiet --check
check mypy each '*.py' ':!tests/' -- mypy --strict
check rustfmt each '*Cargo.toml' -- -n 1 cargo fmt --check --manifest-path
check clippy each '*Cargo.toml' -- -I {} cargo clippy --quiet --locked --all-targets --manifest-path {} -- -D warnings
check "tsc, eslint and prettier" page lint
check shellcheck each '*.sh' '*.bash' .ci/run -- shellcheck --external-sources

if ((${#failed[@]})); then
    printf 'lint: %s failed\n' "${failed[@]}" >&2
    exit 1
fi
