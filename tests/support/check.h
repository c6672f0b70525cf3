/* cmocka with the headers that it needs first, and the few helpers that every C test wants. */
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

#define assert_near(actual, expected, tolerance)                                                                       \
    do {                                                                                                               \
        const double actual_ = (double)(actual), expected_ = (double)(expected);                                       \
        if (!(fabs(actual_ - expected_) <= (double)(tolerance)))                                                       \
            fail_msg("%s is %.9g, not %.9g within %g", #actual, actual_, expected_, (double)(tolerance));              \
    } while (0)

/* SplitMix64, so that property tests repeat from their seed. */
static inline uint64_t random_bits(uint64_t *seed) {
    uint64_t z = *seed += 0x9E3779B97F4A7C15U;
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBU;
    return z ^ (z >> 31);
}

static inline double random_between(uint64_t *seed, double low, double high) {
    return low + (high - low) * (double)(random_bits(seed) >> 11) * 0x1p-53;
}
