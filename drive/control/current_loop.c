#include "drive/control/current_loop.h"

#include "drive/control/phasor.h"
#include "drive/hardware.h"

/* The most that the delay allows with under 3 dB of peaking. */
#define MAX_BANDWIDTH_HZ 2800.0F
#define MIN_BANDWIDTH_HZ 1.0F

/* The regulator's zero cancels the winding's pole, which leaves the closed loop K / (z^2 - z + K). This is the K that
 * puts the true current, which runs in nearly straight lines between the samples, 3 dB down at the bandwidth. */
static float loop_gain_for(float bandwidth_hz) {
    const float half_turns = 0.5F * clamp(bandwidth_hz, MIN_BANDWIDTH_HZ, MAX_BANDWIDTH_HZ) * TICK_S;
    const float half_sine = sine_of_turns(half_turns);
    const float sinc = half_sine / (TWO_PI * half_turns);
    const float excess = 2 * sinc * sinc * sinc * sinc - 1; /* 1 / gain^2 - 1, at the samples */
    const float lag = sine_of_turns(3 * half_turns);
    return 2 * half_sine / (lag + square_root(lag * lag + excess));
}

CurrentGains current_gains_for(const ControlSettings *settings) {
    if (settings->manual_current_gains)
        return (CurrentGains){non_negative(settings->current_gain_v_per_a),
                              smaller(non_negative(settings->current_integral_per_s) * TICK_S, 1)};
    /* Over one period the winding acts as this resistance, and the share R of it is lost from its current. */
    const float resistance_ohm = non_negative(settings->motor.resistance_ohm);
    const float step_ohm = non_negative(settings->motor.inductance_h) * TICK_HZ + 0.5F * resistance_ohm;
    const float bandwidth_hz = settings->current_bandwidth_hz;
    return (CurrentGains){bandwidth_hz > 0 ? non_negative(loop_gain_for(bandwidth_hz) * step_ohm) : 0,
                          smaller(quotient(resistance_ohm, step_ohm), 1)};
}
