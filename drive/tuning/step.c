/* A step of the position demand, under the user's own loops. */
#include "drive/tuning/experiment.h"

enum { QUIET_MS = 300 };
#define SETTLED 0.01F

Verdict step_tick(Axis *axis) {
    Tuning *tuning = &axis->tuning;
    const TuningSettings *settings = &tuning->settings;
    const bool stepped = tuning->ticks >= TICKS_IN_MS(QUIET_MS);
    control_inject(&axis->control, NULL);
    axis->demand.mode = CONTROL_POSITION;
    axis->demand.torque_nm = 0;
    axis->demand.motion = (Motion){position_add(tuning->origin, position_from_rev(stepped ? settings->step_rev : 0))};
    tuning->reference_rev = tuning->offset_rev;
    if (!stepped) return VERDICT_NONE;

    const uint32_t ticks = tuning->ticks - TICKS_IN_MS(QUIET_MS), sample = ticks / settings->step_ticks;
    const float share = tuning->offset_rev / settings->step_rev;
    if (sample >= STEP_SAMPLES) {
        /* An oscillation also passes through the window, so it must have stayed there for a while. */
        tuning->found.settling_s =
            tuning->unsettled_ticks < ticks - ticks / 8 ? (float)tuning->unsettled_ticks * TICK_S : -1;
        return VERDICT_DONE;
    }
    if (magnitude(share - 1) > SETTLED) tuning->unsettled_ticks = ticks + 1;
    if (ticks % settings->step_ticks == 0)
        tuning->record[sample] = (int16_t)round_to_i32(clamp(share * STEP_FULL_SCALE, -INT16_MAX, INT16_MAX));
    return VERDICT_NONE;
}
