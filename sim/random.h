/* A small seeded generator, for choices that must repeat from run to run. */
#pragma once

#include <stdint.h>

/* The top 24 bits of a 64-bit linear congruential generator, with Knuth's constants. */
static inline uint32_t next_random(uint64_t *seed) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(*seed >> 40);
}
