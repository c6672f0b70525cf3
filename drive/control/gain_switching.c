#include "drive/control/control.h"

/* The switched gains stay until the speed is this many times what let them in, so that they do not chatter. */
#define AT_REST_RPS 0.1F
#define HYSTERESIS 3.0F

static bool wants_switched_gains(const Control *control, const Demand *demand) {
    const ControlSettings *settings = &control->settings;
    const bool demand_rests =
        demand->mode == CONTROL_TORQUE || (demand->motion.velocity_rps == 0 && demand->velocity_offset_rps == 0);
    if (!demand_rests) return false;
    if (settings->gain_switching == SWITCH_AT_REST)
        return magnitude(control->feedback.velocity_rps) < (control->gains_switched ? HYSTERESIS : 1) * AT_REST_RPS;
    const float error_rev = control->feedback.position_error_rev + control->shaper.lag_rev;
    return demand->mode == CONTROL_POSITION && magnitude(error_rev) < settings->switching_error_rev;
}

uint8_t control_choose_gain_set(Control *control, const Demand *demand, int by_inputs) {
    const ControlSettings *settings = &control->settings;
    const uint8_t usual = settings->use_stiffness ? STIFFNESS_SET : 0;
    if (settings->gain_switching == SWITCH_BY_INPUTS) return (uint8_t)(by_inputs < 0 ? usual : by_inputs % GAIN_SETS);
    control->gains_switched = wants_switched_gains(control, demand);
    return (uint8_t)(control->gains_switched ? settings->switched_gain_set % GAIN_SETS : usual);
}
