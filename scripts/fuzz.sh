#!/usr/bin/env bash
# Runs libFuzzer targets from their seeds, two at a time: briefly and with a fixed seed, or each for FUZZ_SECONDS.
# Logs, findings and the inputs that long runs have kept go to BUILD_FOLDER/runs. docs/fuzzing.md has the rest.
# Usage: scripts/fuzz.sh BUILD_FOLDER [TARGET...]
set -euo pipefail
cd "$(dirname "$0")/.."

build=$1
shift

# About two seconds of each.
short_runs() {
    case $1 in
    slcan) echo 5000 ;;
    capture | host_files | mailbox) echo 2000 ;;
    coe | firmware | foe | rig_file | store) echo 1200 ;;
    import | web) echo 400 ;;
    *) echo 600 ;;
    esac
}

fuzz() {
    local name=$1 folder=$build/runs/$1 program=$build/tests/fuzz/fuzz_$1
    local flags=(-max_len=8192 -timeout=120 -entropic=0 -print_funcs=0 -print_final_stats=1 "-artifact_prefix=$folder/") corpus
    [[ -x $program ]] || { echo "fuzz: there is no target '$name'" >&2 && return 1; }
    [[ ! -f tests/fuzz/$name.dict ]] || flags+=("-dict=tests/fuzz/$name.dict")
    if [[ ${FUZZ_SECONDS:-} ]]; then
        flags+=("-max_total_time=$FUZZ_SECONDS")
        corpus=$folder/corpus
    else
        flags+=(-seed=1 -reload=0 "-runs=$(short_runs "$name")")
        corpus=$folder/short
        rm -rf "$corpus"
    fi
    # libFuzzer adds to the first folder that it is given, and only reads the seeds.
    mkdir -p "$corpus"
    if "$program" "${flags[@]}" "$corpus" "tests/fuzz/seeds/$name" >"$folder/log" 2>&1; then
        sed -n "s/^#\([0-9]*\)\sDONE *cov: \([0-9]*\).*/$name: \1 runs, \2 edges/p" "$folder/log"
        return
    fi
    grep -vE '^#[0-9]+\s' "$folder/log" >&2
    echo "fuzz: $name failed; to see it again, run $program on the file that is named above" >&2
    return 1
}

if (($# == 0)); then
    for source in tests/fuzz/fuzz_*.c; do
        source=${source#tests/fuzz/fuzz_}
        set -- "$@" "${source%.c}"
    done
fi

export -f fuzz short_runs
export build UBSAN_OPTIONS=${UBSAN_OPTIONS:-print_stacktrace=1}
# shellcheck disable=SC2016
printf '%s\n' "$@" | xargs -P 2 -n 1 bash -c 'fuzz "$0"'
