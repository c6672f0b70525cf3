/* Single-precision helpers that compile to a few instructions and need no maths library. */
#pragma once

#include <stdint.h>

#define TWO_PI 6.28318531F
#define SQRT_2 1.41421356F
#define SQRT_3 1.73205081F

static inline float magnitude(float x) {
    return __builtin_fabsf(x);
}

static inline float square_root(float x) {
    return __builtin_sqrtf(x);
}

static inline float smaller(float a, float b) {
    return a < b ? a : b;
}

static inline float larger(float a, float b) {
    return a > b ? a : b;
}

/* NaN comes out as `high`. */
static inline float clamp(float x, float low, float high) {
    return larger(low, smaller(x, high));
}

static inline float sign_of(float x) {
    return x < 0 ? -1.0F : 1.0F;
}

/* Rounds to the nearest, and saturates where a cast would be undefined. */
static inline int32_t round_to_i32(float x) {
    const float largest = 2147483520.0F; /* the last float below 2^31 */
    return (int32_t)clamp(x + (x < 0 ? -0.5F : 0.5F), -largest, largest);
}
