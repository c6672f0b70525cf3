#include "drive/service/standstill.h"

#include "drive/control/bounds.h"
#include "drive/profile/axis.h"

enum { REST_MS = 50 };
#define FADE_PER_MS 0.005F
/* In electrical turns. The field pulls hardest at a quarter, so the loops take over well before it slips. */
#define MAX_LAG_TURNS 0.125F

static bool positions(const Axis *axis) {
    return power_runs_mode(&axis->power) && axis->demand.mode == CONTROL_POSITION && !axis->tuning.busy;
}

static float lag_rev(const Axis *axis) {
    return magnitude(position_to_rev(position_sub(axis->demand.motion.position, axis_feedback(axis)->position)));
}

static bool is_near(const Axis *axis, float share) {
    return lag_rev(axis) * (float)axis->control.foc.pole_pairs < share * MAX_LAG_TURNS;
}

static void lock(Axis *axis) {
    Standstill *standstill = &axis->machine.standstill;
    standstill->locked = true;
    standstill->angle = axis->control.foc.angle;
    standstill->position = axis->demand.motion.position;
    standstill->current_a = standstill->start_current_a;
    standstill->integrator_a = axis_feedback(axis)->integrator_a;
    standstill->load_a = axis_feedback(axis)->current_command_a;
}

void standstill_supervise(Axis *axis) {
    Standstill *standstill = &axis->machine.standstill;
    if (!standstill->at_rest && !standstill->while_homing && !standstill->locked) return;
    standstill->homing = standstill->while_homing && axis->homing.step != HOMING_IDLE;
    if (!standstill->homing) standstill->slipped = false;
    if (standstill->locked && axis->tuning.busy) {
        standstill->locked = false;
        axis->control.foc.command_d_a = 0;
    }
    if (standstill->locked) {
        const float wanted_a = standstill->homing ? standstill->start_current_a : standstill->hold_current_a;
        standstill->current_a += (standstill->homing ? 1 : FADE_PER_MS) * (wanted_a - standstill->current_a);
        return;
    }
    const bool rests = standstill->at_rest && positions(axis) && axis_at_standstill(axis) && is_near(axis, 0.5F) &&
                       axis->demand.motion.position == standstill->position &&
                       lag_rev(axis) <= axis->settings.position_window_rev;
    standstill->position = axis->demand.motion.position;
    standstill->rested_ms = rests ? (uint8_t)(standstill->rested_ms + 1) : 0;
    if (standstill->rested_ms >= REST_MS || (standstill->homing && !standstill->slipped && positions(axis))) lock(axis);
}

static void unlock(Axis *axis, const AxisSamples *samples, AxisOutputs *outputs) {
    Standstill *standstill = &axis->machine.standstill;
    standstill->locked = false;
    standstill->slipped = standstill->homing;
    standstill->rested_ms = 0;
    control_actuate(&axis->control, &(Demand){.mode = CONTROL_OFF, .motion = axis->demand.motion}, samples, outputs);
    if (axis->demand.mode != CONTROL_OFF) axis->control.feedback.integrator_a = standstill->integrator_a;
}

OUT_OF_LINE void standstill_actuate(Axis *axis, const AxisSamples *samples, AxisOutputs *outputs) {
    const Standstill *standstill = &axis->machine.standstill;
    Control *control = &axis->control;
    const Demand *demand = &axis->demand;
    const Angle travel = (Angle)position_sub(demand->motion.position, standstill->position) * control->foc.pole_pairs;
    const bool wanted = standstill->homing || (standstill->at_rest && demand->motion.position == standstill->position);
    if (!wanted || !positions(axis) || !is_near(axis, 1) || encoder_is_blind(&control->encoder)) {
        unlock(axis, samples, outputs);
        return;
    }
    const float a_per_nm = control->loops.a_per_nm, limit_a = non_negative(control->settings.current_limit_a);
    const float min_a = demand->torque_min_nm * a_per_nm, max_a = demand->torque_max_nm * a_per_nm;
    const float load_a = bounded(clamp(standstill->load_a, min_a, max_a), limit_a);
    const float room_a = smaller(smaller(max_a, -min_a), square_root(limit_a * limit_a - load_a * load_a));
    const Dq current_a = {smaller(standstill->current_a, room_a), control->reversed ? -load_a : load_a};
    control_force_current(control, control->reversed ? standstill->angle - travel : standstill->angle + travel,
                          current_a, samples, outputs);
    control->foc.command_d_a = current_a.d; /* the check for an open phase expects it */
    control->feedback.current_command_a = load_a;
    control->feedback.torque_command_nm = load_a * control->loops.nm_per_a;
}
