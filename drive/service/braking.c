#include "drive/service/braking.h"

#include "drive/profile/axis.h"

/* The current rises over this band below the chopper's lower level, so the motor takes what it can first. */
#define BAND_V 20.0F
#define MIN_GENERATING_RPS 1.0F
/* The share of the current limit by which the torque may grow before the d current next makes way for it. */
#define TORQUE_HEADROOM 0.125F

static float virtual_current_a(const Axis *axis) {
    const Braking *braking = &axis->machine.braking;
    const Feedback *feedback = axis_feedback(axis);
    if (braking->virtual_off || braking->virtual_current_a == 0) return 0;
    if (feedback->velocity_rps * feedback->current_q_a >= 0 || magnitude(feedback->velocity_rps) < MIN_GENERATING_RPS)
        return 0;
    const float chopper_v = axis->protect.settings.chopper_off_v;
    const float full_v = chopper_v > 0 ? chopper_v : axis->protect.safe_v - BAND_V;
    return braking->virtual_current_a * clamp(1 - (full_v - axis->protect.link_v) / BAND_V, 0, 1);
}

/* What one axis's current leaves for the other's. */
static float room_a(float limit_a, float used_a) {
    return square_root(larger(0, limit_a * limit_a - used_a * used_a));
}

/* Current on the d axis makes heat and no torque. It is negative, which also lowers the voltage that the motor needs.
 */
static void heat_windings(Axis *axis) {
    Braking *braking = &axis->machine.braking;
    Foc *foc = &axis->control.foc;
    const float wanted_a = larger(braking->heating_a, virtual_current_a(axis));
    if (wanted_a == 0 && !braking->injects) return;
    braking->injects = wanted_a > 0;
    const float limit_a = axis->control.settings.current_limit_a;
    const float d_a = -smaller(wanted_a, room_a(limit_a, magnitude(foc->command_a) + TORQUE_HEADROOM * limit_a));
    foc->command_d_a = foc->max_weakening_a > 0 ? smaller(foc->command_d_a, d_a) : d_a;
    loops_limit_current(&axis->control.loops, room_a(limit_a, foc->command_d_a));
}

static bool wants_short(const Axis *axis) {
    const Braking *braking = &axis->machine.braking;
    if (braking->dynamic_missing || power_drives_motor(&axis->power)) return false;
    const bool wanted = braking->dynamic_rule == SHORT_WHEN_FREE ||
                        (braking->dynamic_rule == SHORT_IN_FAULT && axis->faults.first) ||
                        (braking->dynamic_rule == SHORT_UNTIL_ENABLED && !braking->was_enabled);
    return wanted && !faults_has_cause(axis, CAUSE_SHORT_CIRCUIT) && !faults_has_cause(axis, CAUSE_OVERCURRENT);
}

void braking_supervise(Axis *axis) {
    Braking *braking = &axis->machine.braking;
    braking->was_enabled |= power_drives_motor(&axis->power);
    braking->shorts = wants_short(axis);
    if (!braking->shorts) axis->demand.short_windings = false;
    heat_windings(axis);
}

/* At speed a plain short would carry more than the stage may, so it opens for a tick whenever it does. */
void braking_tick(Axis *axis) {
    const Feedback *feedback = axis_feedback(axis);
    const float limit_a = axis->control.settings.current_limit_a;
    axis->demand.short_windings =
        feedback->current_d_a * feedback->current_d_a + feedback->current_q_a * feedback->current_q_a <
        limit_a * limit_a;
}
