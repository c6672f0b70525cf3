#!/usr/bin/env bash
# Installs what the named jobs need and this machine lacks: system packages with apt, Python packages into .venv.
# Usage: scripts/install.sh build|demo|deb|test|fuzz|bench|lint|cortex-m|firmware|vcan...
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/rust.sh
source scripts/rust.sh

python=${PYTHON:-python3}
missing=()
requirements=()
rust_tools=()
apt_updated=false

fail() {
    echo "install: $*" >&2
    exit 1
}

has() { command -v "$1"; }

# need PACKAGE CHECK...: the package is wanted unless the check passes.
need() {
    "${@:2}" >/dev/null 2>&1 || [[ " ${missing[*]} " == *" $1 "* ]] || missing+=("$1")
}

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# apt_ready WANTED: refreshes the package lists, or says what the user must install instead.
apt_ready() {
    has apt-get >/dev/null || fail "this system has no apt-get; install its equivalents of: $1"
    ((EUID == 0)) || has sudo >/dev/null || fail "there is no sudo; as root, run: apt-get install $1"
    $apt_updated || as_root apt-get update -qq || echo "install: going on with the package lists as they are" >&2
    apt_updated=true
}

install_missing() {
    ((${#missing[@]})) || return 0
    echo "Installing ${missing[*]}" >&2
    apt_ready "${missing[*]}"
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq -y --no-install-recommends -o DPkg::Lock::Timeout=120 "${missing[@]}" >/dev/null ||
        fail "apt-get could not install ${missing[*]}"
    missing=()
}

has_header() { echo "#include <$1>" | "${CC:-cc}" -E -; }
has_libfuzzer() {
    echo 'int LLVMFuzzerTestOneInput(const char *data, long size) { return 0; }' |
        clang -x c -fsanitize=fuzzer,address,undefined -o /dev/null -
}
has_arm_c_library() { [[ -f $(arm-none-eabi-gcc -print-file-name=libc.a) ]]; }

need_build() {
    need gcc has "${CC:-cc}"
    need libc6-dev has_header stdio.h
    need cmake has cmake
    need ninja-build has ninja
    need pkg-config has pkg-config
    need nodejs has node
    need npm has npm
    need libcivetweb-dev has_header civetweb.h
    need libinih-dev pkg-config --exists inih
    need libjansson-dev pkg-config --exists jansson
    need libmnl-dev pkg-config --exists libmnl
    need libxml2-dev pkg-config --exists libxml-2.0
    need libyaml-dev pkg-config --exists yaml-0.1
}

need_python() {
    need python3-venv "$python" -c 'import ensurepip'
    need ca-certificates test -d /etc/ssl/certs
    requirements+=("$1")
}

need_deb() {
    need dpkg-dev has dpkg-shlibdeps
    need file has file
}

need_cortex_m() {
    need gcc-arm-none-eabi has arm-none-eabi-gcc
    need libnewlib-arm-none-eabi has_arm_c_library
}

# The runtime's package carries Clang's version in its name, and until Ubuntu 22.04 it came with Clang itself.
install_libfuzzer() {
    has_libfuzzer >/dev/null 2>&1 && return
    missing=("libclang-rt-$(clang -dumpversion | cut -d . -f 1)-dev")
    install_missing
}

# Debian names its newer Rust NAME-web, and Ubuntu NAME-VERSION.
install_rust() {
    local tool version wanted=false
    for tool in "${rust_tools[@]}"; do
        rust_is_new_enough && cargo "$tool" --help >/dev/null 2>&1 || wanted=true
    done
    $wanted || return 0
    if rust_is_new_enough && has rustup >/dev/null; then
        rustup component add clippy rustfmt
        return
    fi

    apt_ready "cargo $RUST_MINIMUM or later, with clippy and rustfmt"
    local plain packages
    plain=$(apt-cache policy cargo | sed -n 's/^ *Candidate: \([0-9.]*\).*/\1/p')
    version=$(apt-cache search --names-only '^cargo-1\.[0-9]+$' | sed 's/^cargo-\([0-9.]*\).*/\1/' | sort -V | tail -n 1)
    if version_is_new_enough "$plain"; then
        packages=(cargo rustc rust-clippy rustfmt)
    elif apt-cache show cargo-web >/dev/null 2>&1; then
        packages=(cargo-web rustc-web rust-web-clippy rustfmt-web)
    elif version_is_new_enough "$version"; then
        packages=("cargo-$version" "rustc-$version" "rust-$version-clippy" "rustfmt-$version")
    else
        fail "this system packages no Rust $RUST_MINIMUM or later; install one with rustup"
    fi
    [[ ${rust_tools[*]} == *clippy* ]] || packages=("${packages[@]:0:2}")
    missing=("${packages[@]}")
    install_missing
}

# A copy of the lists in .venv records what is installed there.
install_python() {
    local list=requirements/$1.txt stamp=.venv/installed-$1.txt
    .venv/bin/python -c 'import pip' 2>/dev/null || "$python" -m venv --clear .venv
    cat requirements/*.txt | cmp -s - "$stamp" && return
    echo "Installing the Python packages of $list into .venv" >&2
    local pip=(.venv/bin/python -m pip install --quiet --disable-pip-version-check --no-compile -r "$list")
    if ! "${pip[@]}" --only-binary :all: --no-binary empy; then # empy is pure Python, and has no wheel
        echo "Building from source those that have no wheel for this machine" >&2
        need g++ has c++
        need python3-dev "$python-config" --includes
        install_missing
        "${pip[@]}"
    fi
    cat requirements/*.txt >"$stamp"
}

for job in "$@"; do
    case $job in
    build) need_build ;;
    cortex-m) need_cortex_m ;;
    vcan)
        need qemu-system-x86 has qemu-system-x86_64
        need busybox-static test -e /usr/share/doc/busybox-static
        need python3 test -x /usr/bin/python3
        ;;
    firmware)
        need_build
        need_cortex_m
        need python3 has python3
        need qemu-system-arm has qemu-system-arm
        ;;
    demo)
        need_build
        need_python demo
        ;;
    deb)
        need_build
        need_deb
        ;;
    test)
        need_build
        need_deb
        need ccache has ccache
        need chromium has chromium
        need git has git
        need groff-base has groff
        need locales test -f /usr/share/i18n/locales/de_DE
        need_cortex_m
        need_python test
        need libcmocka-dev pkg-config --exists cmocka
        need libxml2-utils has xmllint
        need iproute2 has ip
        need util-linux has setpriv
        need tshark has tshark
        need strace has strace
        need mbpoll has mbpoll
        need qemu-system-arm has qemu-system-arm
        need can-utils has candump
        rust_tools+=(build)
        ;;
    fuzz)
        need_build
        need clang has clang
        need llvm has llvm-symbolizer
        ;;
    bench) need time test -x /usr/bin/time ;;
    lint)
        need_build
        need_python lint
        need git has git
        need libcmocka-dev pkg-config --exists cmocka
        need shellcheck has shellcheck
        rust_tools+=(clippy fmt)
        ;;
    *) fail "unknown job '$job'; choose from build, demo, deb, test, fuzz, bench, lint, cortex-m, firmware and vcan" ;;
    esac
done

install_missing
[[ " $* " != *" fuzz "* ]] || install_libfuzzer
install_rust
for name in "${requirements[@]}"; do install_python "$name"; done
