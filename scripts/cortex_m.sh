#!/usr/bin/env bash
# Compiles and links C sources for a Cortex-M4F with nothing discarded, prints the sizes, and fails if they use the
# heap, mutable globals, double arithmetic or the C library.
# Usage: scripts/cortex_m.sh OUTPUT_FOLDER SOURCE...
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
output=$1
shift

cpu=(-mcpu=cortex-m4 -mthumb -mfpu=fpv4-sp-d16 -mfloat-abi=hard)
flags=(-std=c11 -O2 -ffreestanding -ffp-contract=off -fno-math-errno -I "$root" -Werror -Wall -Wextra -Wpedantic
    -Wshadow -Wconversion -Wno-missing-field-initializers)

mkdir -p "$output"
objects=()
for source in "$@"; do
    name=${source%.c}
    objects+=("$output/${name//\//-}.o")
    arm-none-eabi-gcc "${cpu[@]}" "${flags[@]}" -c "$source" -o "${objects[-1]}"
done
image=$output/firmware.elf
arm-none-eabi-gcc "${cpu[@]}" -nostartfiles --specs=nosys.specs -Wl,--entry=0 "${objects[@]}" -o "$image"

arm-none-eabi-size "${objects[@]}" "$image" | sed "s|$output/||"

heap='^(malloc|calloc|realloc|free|aligned_alloc|_?sbrk)$'
double='^__aeabi_(c?d[a-z0-9]+|[a-z]+2d)$'
# What the compiler itself may call.
allowed='^(mem(cpy|move|set|cmp)|__aeabi_[a-z0-9]+|__(popcount|clz|ctz|parity|ffs|bswap)[sd]i2)$'

findings=$(arm-none-eabi-nm --print-file-name --portability "${objects[@]}" |
    awk -v heap="$heap" -v double="$double" -v allowed="$allowed" '
        { sub(/.*\//, ""); file = $1; symbol = $2; kind = $3 }
        kind ~ /^[bBdDC]$/ { print file, "mutable global:", symbol }
        kind != "U" { defined[symbol] = 1; next }
        symbol ~ heap { print file, "heap:", symbol; next }
        symbol ~ double { print file, "double arithmetic:", symbol; next }
        symbol !~ allowed { caller[symbol] = file }
        END { for (symbol in caller) if (!(symbol in defined)) print caller[symbol], "C library:", symbol }')

# A cast between a float and a 64-bit integer calls a helper that in turn works in doubles.
if [[ -z $findings ]]; then
    helpers=$(arm-none-eabi-nm --portability "$image" | awk -v double="$double" '$1 ~ double { printf " %s", $1 }')
    [[ -z $helpers ]] || findings="firmware.elf: double arithmetic:$helpers (is there a 64-bit cast of a float?)"
fi

if [[ -n $findings ]]; then
    printf 'The firmware may not use these:\n%s\n' "$findings" >&2
    exit 1
fi
