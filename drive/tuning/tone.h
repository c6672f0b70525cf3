/* The part of a signal that is at one frequency, and the arithmetic to express it without a maths library. */
#pragma once

#include "drive/control/phasor.h"

#define DB_PER_NEPER 8.68588964F

static inline void tone_add(Phasor *sum, Phasor tone, float sample) {
    sum->cosine += tone.cosine * sample;
    sum->sine -= tone.sine * sample;
}

static inline float tone_power(Phasor sum) {
    return sum.cosine * sum.cosine + sum.sine * sum.sine;
}

/* From -0.5 to 0.5, within 1e-5. */
float tone_turns(Phasor sum);
/* Natural; within 1e-6 for a positive x. */
float logarithm(float x);
