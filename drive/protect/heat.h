/* A thermal mean: a first-order lag of seconds to hours, stepped every millisecond. */
#pragma once

#include "drive/control/bounds.h"

typedef struct {
    float mean;
    float carry; /* a step can be smaller than the mean's last bit, so what rounding loses goes into the next */
} Heat;

static inline float heat_step(Heat *heat, float input, float time_constant_s) {
    const float step_s = 1e-3F;
    const float shortest_s = 0.1F;
    const float negligible = 1e-12F; /* keeps the mean clear of the denormal numbers, which are slow on a PC */
    const float share = step_s / larger(time_constant_s, shortest_s);
    const float change = share * (clamp(input, negligible, HUGE_VALUE) - heat->mean) + heat->carry;
    const float mean = heat->mean + change;
    heat->carry = change - (mean - heat->mean);
    heat->mean = mean;
    return larger(mean, 0);
}
