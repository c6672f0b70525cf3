/* Sine, cosine and the exponential without a maths library. */
#pragma once

#include "drive/base/position.h"

/* 2^32 is a full circle, so angles wrap by themselves. */
typedef uint32_t Angle;

typedef struct {
    float cosine, sine;
} Phasor;

static inline Angle angle_of_turns(float turns) {
    return (Angle)position_from_rev(turns);
}

/* Both parts are within 1e-5. */
static inline Phasor phasor_at(Angle angle) {
    /* Minimax polynomials serve the right half of the circle; the left half is its negative. */
    const float x = (float)(int32_t)(angle << 1) * (TWO_PI * 0x1p-33F);
    const float x2 = x * x;
    const float cosine = 0.9999933F + x2 * (-0.4999125F + x2 * (0.0414877F + x2 * -0.0012712F));
    const float sine = x * (0.9999966F + x2 * (-0.16664824F + x2 * (0.00830629F + x2 * -0.00018363F)));
    const Angle quarter = 1U << 30;
    return (int32_t)(angle + quarter) < 0 ? (Phasor){-cosine, -sine} : (Phasor){cosine, sine};
}

/* For 0 <= turns < 1. */
static inline float sine_of_turns(float turns) {
    return phasor_at((Angle)(turns * 0x1p32F)).sine;
}

/* Within 1e-5 of itself for x from -6 to 6. */
static inline float exponential(float x) {
    const float y = x / 32;
    float power = 1 + y * (1 + y / 2 * (1 + y / 3 * (1 + y / 4 * (1 + y / 5))));
    for (int squarings = 0; squarings < 5; squarings++)
        power *= power;
    return power;
}
