/* Currents that the velocity loop is given in advance, so that it need not first make an error to find them. They come
 * from the demand alone, and so cannot unsettle the loop. */
#pragma once

#include "drive/control/settings.h"

typedef struct {
    float estimated_friction_a[2]; /* for travel forward and backward; both positive */

    /* From the settings and the estimate. */
    float friction_a[2], start_a;
    uint16_t start_ticks;

    uint16_t rest_ticks, boost_ticks;
    float boost_a;
    float lagging_rps; /* the part of the speed that the position gain has to make */
} Compensation;

void compensation_configure(Compensation *compensation, const ControlSettings *settings);

static inline bool compensation_acts(const Compensation *compensation) {
    return compensation->friction_a[0] > 0 || compensation->friction_a[1] > 0 || compensation->start_a > 0;
}

/* For an axis that enters a mode, with the arguments of compensation_step. */
void compensation_restart(Compensation *compensation, float demanded_rps, float open_loop_rps);
/* The axis is asked for `demanded_rps`, of which `open_loop_rps` goes straight to the velocity loop. `position_per_s`
 * is 0 outside the position mode. */
float compensation_step(Compensation *compensation, float demanded_rps, float open_loop_rps, float position_per_s);
