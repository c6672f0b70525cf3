/* What the experiments share; private to drive/tuning. Each X_tick runs once a tick with `ticks` counting from 0, and
 * returns VERDICT_NONE until it has finished. */
#pragma once

#include "drive/profile/axis.h"

#include <stddef.h>

typedef enum {
    STAGE_OPENING, /* the brake */
    STAGE_RUNNING,
    STAGE_RETURNING,
    STAGE_SETTLING,
    STAGE_CLOSING,
    STAGE_ENDED, /* and waits for the background */
} Stage;

#define TICKS_IN_MS(ms) ((uint32_t)(ms)*TICKS_PER_MS)

/* Under the lock. The outcome says if it was refused. */
void experiment_start(Axis *axis, Experiment experiment, bool while_enabled, bool adopts);
void experiment_stop(Axis *axis);
void experiment_actuate(Axis *axis, const AxisSamples *samples, AxisOutputs *outputs);

/* Demands that the shaft follow `reference_rev`, with gains that suit any load and ignore the user's. */
void hold_follow(Axis *axis, float reference_rps);

Verdict shake_tick(Axis *axis);
/* Background. */
Verdict shake_conclude(Axis *axis, Verdict outcome);
Verdict step_tick(Axis *axis);

/* False if the setup makes no sense. */
bool sweep_begin(Axis *axis);
Verdict sweep_tick(Axis *axis);
/* After the loops have run. */
void sweep_listen(Axis *axis);
/* Background. */
void sweep_find_resonance(Tuning *tuning);

/* These two set the duties themselves. */
Verdict winding_tick(Axis *axis, const AxisSamples *samples, AxisOutputs *outputs);
Verdict commutation_tick(Axis *axis, const AxisSamples *samples, AxisOutputs *outputs);

void squeal_listen(Axis *axis);
/* Background, under the lock. */
void squeal_suppress(Axis *axis);

/* Under the lock: writes the object that is bound to a signal, as nearly as its range allows. */
void tuning_assign(Axis *axis, unsigned signal, unsigned element, float value);

static inline float rated_current_a(const Axis *axis) {
    return SQRT_2 * axis->control.settings.motor.rated_current_arms;
}

/* The current that accelerates the bare rotor. */
static inline float rotor_a_per_rps2(const Axis *axis) {
    return TWO_PI * axis->control.settings.motor.rotor_inertia_kgm2 * axis->control.loops.a_per_nm;
}

static inline float tick_speed_rps(const Axis *axis) {
    const float shaft_rps = axis->control.encoder.tick_speed_rps;
    return axis->control.reversed ? -shaft_rps : shaft_rps;
}
