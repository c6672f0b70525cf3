#include "drive/profile/interpolated_position.h"

#include "drive/profile/axis.h"
#include "drive/profile/ramps.h"

static bool halted(const Axis *axis) {
    return axis->power.controlword & CONTROL_HALT;
}

static void come_to_rest(Axis *axis) {
    axis->interpolated.active = false;
    axis->demand.motion.acceleration_rps2 = 0;
    planner_reset(&axis->planner, &axis->demand.motion);
    ramps_plan_stop(axis, halted(axis) ? (StopAction)axis->settings.halt_action : STOP_ON_PROFILE_RAMP);
}

static void command(Axis *axis, bool start) {
    (void)start;
    InterpolatedPosition *mode = &axis->interpolated;
    if (!(axis->power.controlword & CONTROL_START) || halted(axis) || !mode->buffer_enabled) {
        if (mode->active) come_to_rest(axis);
        return;
    }
    if (!mode->active) cyclic_hold_position(axis);
    if (!mode->active || mode->record != axis->cyclic.commanded) cyclic_take_position(axis, mode->record);
    mode->active = true;
}

static void tick(Axis *axis) {
    if (axis->interpolated.active) {
        cyclic_advance_position(axis);
        return;
    }
    const Position before = axis->demand.motion.position;
    modes_follow_planner(axis);
    if (limits_bound_step(axis, before, &axis->demand.motion)) come_to_rest(axis);
}

static uint16_t status(const Axis *axis) {
    const bool reached =
        halted(axis) ? planner_done(&axis->planner) && axis_at_standstill(axis) : windows_position_reached(axis);
    return (uint16_t)((reached ? STATUS_TARGET_REACHED : 0) | (axis->interpolated.active ? STATUS_MODE_BIT_12 : 0));
}

const ModeOfOperation interpolated_position_mode = {
    MODE_INTERPOLATED_POSITION, CONTROL_POSITION, come_to_rest, command, tick, status};
