#include "drive/control/command_filter.h"

#include "drive/control/bounds.h"
#include "drive/hardware.h"

#define LONGEST_S 10.0F
#define HANDOVER_PER_S 20.0F
#define NEGLIGIBLE 1e-9F

void command_filter_tune(CommandFilter *filter, float time_constant_s) {
    const float new_s = smaller(non_negative(time_constant_s), LONGEST_S);
    if (new_s == filter->time_constant_s) return;
    if (!command_filter_acts(filter)) filter->mode = CONTROL_OFF;
    filter->handover_rev += (new_s - filter->time_constant_s) * filter->travel_rps;
    filter->time_constant_s = new_s;
    filter->pull = TICK_S / (new_s + TICK_S);
}

static float approach(float value, float target, float share) {
    return magnitude(target - value) < NEGLIGIBLE ? target : value + share * (target - value);
}

const Demand *command_filter_step(CommandFilter *filter, const Demand *demand) {
    const float velocity_rps = finite_value(demand->motion.velocity_rps);
    if (demand->mode == filter->mode) {
        const float travel_rev = position_to_rev(position_sub(demand->motion.position, filter->last_position));
        filter->travel_rps = approach(filter->travel_rps, travel_rev * TICK_HZ, filter->pull);
        filter->velocity_rps = approach(filter->velocity_rps, velocity_rps, filter->pull);
        filter->handover_rev = approach(filter->handover_rev, 0, HANDOVER_PER_S * TICK_S);
    } else {
        filter->travel_rps = filter->velocity_rps = velocity_rps;
        filter->handover_rev = filter->time_constant_s * velocity_rps;
    }
    filter->mode = demand->mode;
    filter->last_position = demand->motion.position;

    const float lag_rev = filter->time_constant_s * filter->travel_rps - filter->handover_rev;
    filter->filtered = *demand;
    filter->filtered.motion.position = position_sub(demand->motion.position, position_from_rev(lag_rev));
    filter->filtered.motion.velocity_rps = filter->velocity_rps;
    /* Once a filter that was taken away has handed over, it costs no more time. */
    if (filter->time_constant_s == 0 && filter->handover_rev == 0) filter->pull = 0;
    return &filter->filtered;
}
