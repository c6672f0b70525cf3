/* A first-order low-pass on the demanded motion. It delays the position by the time constant, and loses none of it. */
#pragma once

#include "drive/control/signals.h"

typedef struct {
    float time_constant_s, pull; /* 0 for no filter */
    uint8_t mode;
    Position last_position;
    float travel_rps; /* the filtered rate of the demanded position; the lag is this times the time constant */
    float velocity_rps;
    float handover_rev; /* what a change of mode or time constant would have stepped the position by. It fades away */
    Demand filtered;
} CommandFilter;

void command_filter_tune(CommandFilter *filter, float time_constant_s);
/* Every tick while `command_filter_acts`. A change of mode starts it from the demand. */
const Demand *command_filter_step(CommandFilter *filter, const Demand *demand);

static inline bool command_filter_acts(const CommandFilter *filter) {
    return filter->pull != 0;
}
