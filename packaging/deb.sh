#!/bin/sh
# Builds the Debian package into a folder.
# Usage: packaging/deb.sh FOLDER
set -eu
umask 022
cmake -S "$(dirname "$0")/.." -B "$1" -DCMAKE_INSTALL_PREFIX=/usr -DCMAKE_BUILD_TYPE=Release \
    -DCMAKE_C_FLAGS_RELEASE="-O2 -DNDEBUG" --log-level=WARNING >/dev/null
cmake --build "$1"
cd "$1"
cpack
