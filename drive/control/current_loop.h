/* What the current loops of three-phase and two-phase motors share. */
#pragma once

#include "drive/control/bounds.h"
#include "drive/control/settings.h"

/* Duties act from one period after the sample to two. */
#define DUTY_DELAY_TICKS 1.5F

typedef struct {
    float d, q;
} Dq;

typedef struct {
    float v_per_a;
    float integral_per_tick;
} CurrentGains;

CurrentGains current_gains_for(const ControlSettings *settings);

static inline bool link_is_usable(float link_v) {
    const float lowest_v = 1;
    return link_v >= lowest_v && link_v <= HUGE_VALUE;
}
