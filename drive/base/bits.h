/* Runs of bits in byte buffers, counted from the lowest bit of the first byte. */
#pragma once

#include "drive/base/bytes.h"

static inline void copy_bits(uint8_t *to, unsigned to_bit, const uint8_t *from, unsigned from_bit, unsigned count) {
    if ((to_bit | from_bit | count) % 8 == 0) {
        copy_bytes(to + to_bit / 8, from + from_bit / 8, count / 8);
        return;
    }
    for (; count > 0; count--, to_bit++, from_bit++) {
        const unsigned bit = (unsigned)from[from_bit / 8] >> from_bit % 8 & 1U;
        to[to_bit / 8] = (uint8_t)((to[to_bit / 8] & ~(1U << to_bit % 8)) | bit << to_bit % 8);
    }
}
