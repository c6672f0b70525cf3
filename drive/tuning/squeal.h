/* Online resonance suppression: listens for a lasting oscillation of the current command, and puts a notch on it. */
#pragma once

#include <stdint.h>

typedef struct {
    float slow_a, sign;
    uint16_t half_cycle_ticks, last_half_cycle_ticks;
    uint16_t half_cycles, ticks; /* of the oscillation so far */
    uint16_t quiet_ticks;        /* since the last notch was placed */
    float heard_hz;              /* until the background has acted */
    float last_hz;
    float placed_hz[2]; /* a notch is ours while it stays there */
    uint8_t attempts;
} Squeal;
