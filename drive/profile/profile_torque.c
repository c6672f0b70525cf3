/* Profile torque mode. */
#include "drive/base/bytes.h"
#include "drive/profile/axis.h"
#include "drive/profile/ramps.h"

static float target_nm(const Axis *axis) {
    if (modes_halted(axis)) return 0;
    const CommandInputs *inputs = &axis->machine.command_inputs;
    const float wanted_nm = inputs->analogue_torque ? command_inputs_share(inputs) * inputs->full_scale_nm
                                                    : axis->settings.target_torque_nm;
    return clamp(axis_torque_sign(axis) * wanted_nm, axis->demand.torque_min_nm, axis->demand.torque_max_nm);
}

static void enter(Axis *axis) {
    axis->profile_torque_nm = axis->demand.torque_nm;
    axis->profile_torque_braking = false;
}

/* This mode's own ramp is the torque slope. The other halt options brake the motor, as they do in any mode. */
static void command(Axis *axis, bool start) {
    (void)start;
    const Feedback *feedback = axis_feedback(axis);
    const StopAction action = (StopAction)axis->settings.halt_action;
    const bool braking = modes_halted(axis) && action != STOP_ON_PROFILE_RAMP;
    if (braking == axis->profile_torque_braking) return;
    axis->profile_torque_braking = braking;
    axis->profile_torque_nm = feedback->torque_command_nm;
    if (!braking) return;
    axis->demand.mode = CONTROL_VELOCITY;
    axis->demand.torque_nm = 0;
    planner_reset(&axis->planner, &(Motion){feedback->position, feedback->velocity_rps, 0});
    ramps_plan_stop(axis, action);
}

static void tick(Axis *axis) {
    if (axis->profile_torque_braking) {
        modes_follow_planner(axis);
        return;
    }
    const float step_nm = axis->settings.torque_slope_nm_per_s * TICK_S;
    const float from_nm = axis->profile_torque_nm;
    axis->profile_torque_nm =
        step_nm > 0 ? clamp(target_nm(axis), from_nm - step_nm, from_nm + step_nm) : target_nm(axis);
    modes_demand_torque(axis, axis->profile_torque_nm);
}

static uint16_t status(const Axis *axis) {
    const bool reached = modes_halted(axis) ? axis_at_standstill(axis) : axis->profile_torque_nm == target_nm(axis);
    return reached ? STATUS_TARGET_REACHED : 0;
}

const ModeOfOperation profile_torque_mode = {MODE_PROFILE_TORQUE, CONTROL_TORQUE, enter, command, tick, status};
