/* A low-pass filter of order 0, 1 or 2 (Butterworth) at the tick rate. Its state is the output and the output's slope,
 * so the gain at rest is exactly 1 and retuning makes no jump. */
#pragma once

#include "drive/base/maths.h"

typedef struct {
    float pull;    /* how much of the gap to the input goes into the slope */
    float inertia; /* how much of the slope lasts to the next tick */
    float value, slope;
} LowPass;

/* `corner_hz` is the -3 dB point. Order 0, or a corner of 0 or beyond half the tick rate, passes everything. */
void low_pass_tune(LowPass *filter, unsigned order, float corner_hz);

static inline void low_pass_reset(LowPass *filter, float value) {
    filter->value = value;
    filter->slope = 0;
}

static inline float low_pass_step(LowPass *filter, float input) {
    /* An endless decay would end among the denormal numbers, which are slow on a PC. */
    const float negligible = 1e-12F;
    const float gap = input - filter->value;
    if (magnitude(gap) < negligible) {
        low_pass_reset(filter, input);
        return input;
    }
    filter->slope = filter->inertia * filter->slope + filter->pull * gap;
    filter->value += filter->slope;
    return filter->value;
}
