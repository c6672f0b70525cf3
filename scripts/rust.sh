#!/usr/bin/env bash
# Puts a Rust that is new enough first on PATH, if the machine has one. Source this, or give it a command to run.

RUST_MINIMUM=1.85

version_is_new_enough() {
    printf '%s\n' "$RUST_MINIMUM" "$1" | sort --check=quiet --version-sort
}

rust_is_new_enough() {
    version_is_new_enough "$("${1:-cargo}" --version 2>/dev/null | cut -d ' ' -f 2)"
}

if ! rust_is_new_enough; then
    for folder in /usr/bin /usr/lib/rust-*/bin "${HOME:-}/.cargo/bin"; do
        if rust_is_new_enough "$folder/cargo"; then PATH=$folder:$PATH; fi
    done
fi

if [[ ${BASH_SOURCE[0]} == "$0" ]]; then exec "$@"; fi
