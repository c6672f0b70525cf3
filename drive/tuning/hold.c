/* A controller for a machine of which nothing is known. It takes the raw speed and goes round the torque filters, so it
 * lags too little to excite a resonance, and damps it. Its gain at low frequencies carries 40 rotor inertias. */
#include "drive/control/bounds.h"
#include "drive/tuning/experiment.h"

#define CROSSOVER_HZ 100.0F /* that the quick part alone would have on the bare rotor */
#define CROSSOVER_PER_CURRENT_BANDWIDTH 0.05F
#define SLOW_GAIN 3.5F /* times the quick part's */
#define SLOW_HZ 30.0F
#define POSITION_PER_S 20.0F
#define INTEGRAL_PER_S 15.0F

void hold_follow(Axis *axis, float reference_rps) {
    Tuning *tuning = &axis->tuning;
    Control *control = &axis->control;
    Demand *demand = &axis->demand;
    const float crossover_hz =
        smaller(CROSSOVER_HZ, CROSSOVER_PER_CURRENT_BANDWIDTH * control->settings.current_bandwidth_hz);
    const float a_per_rps = non_negative(TWO_PI * crossover_hz * rotor_a_per_rps2(axis));
    const float error_rps =
        reference_rps + POSITION_PER_S * (tuning->reference_rev - tuning->offset_rev) - tick_speed_rps(axis);

    if (demand->mode != CONTROL_TORQUE) tuning->holding_a = control->feedback.current_command_a;
    if (magnitude(error_rps - tuning->slow_error_rps) > 1e-9F) /* no decay into the denormal numbers */
        tuning->slow_error_rps += TWO_PI * SLOW_HZ * TICK_S * (error_rps - tuning->slow_error_rps);
    tuning->holding_a =
        clamp(tuning->holding_a + (1 + SLOW_GAIN) * INTEGRAL_PER_S * TICK_S * a_per_rps * error_rps,
              demand->torque_min_nm * control->loops.a_per_nm, demand->torque_max_nm * control->loops.a_per_nm);

    demand->mode = CONTROL_TORQUE;
    demand->torque_nm = tuning->holding_a * control->loops.nm_per_a;
    control_inject(control, &(TestSignal){.command_a = a_per_rps * (error_rps + SLOW_GAIN * tuning->slow_error_rps)});
}
