#include "drive/profile/modes.h"

#include "drive/base/bytes.h"
#include "drive/profile/axis.h"
#include "drive/profile/ramps.h"

static void come_to_rest(Axis *axis) {
    ramps_plan_stop(axis, STOP_ON_PROFILE_RAMP);
}

static void stay_at_rest(Axis *axis) {
    limits_brake_planner(axis);
    modes_follow_planner(axis);
}

static const ModeOfOperation no_mode = {MODE_NONE, CONTROL_POSITION, come_to_rest, NULL, stay_at_rest, NULL};

static const ModeOfOperation *const modes[] = {
    &profile_position_mode, &profile_velocity_mode, &profile_torque_mode, &homing_mode,
    &cyclic_position_mode,  &cyclic_velocity_mode,  &cyclic_torque_mode,  &interpolated_position_mode,
};

static const ModeOfOperation *find_mode(const Axis *axis, int8_t mode) {
    const ModeOfOperation *own = axis->traits->machine_functions ? machine_mode(axis, mode) : NULL;
    if (own) return own;
    for (size_t n = 0; n < COUNT_OF(modes); n++)
        if (modes[n]->mode == mode) return modes[n];
    return &no_mode;
}

static int8_t wanted_mode(const Axis *axis) {
    if (axis->machine.jog.state != JOG_OFF) return MODE_JOG;
    if (homing_runs_by_itself(axis)) return MODE_HOMING;
    if (input_is_assigned(&axis->inputs, INPUT_MODE_BIT_0) || input_is_assigned(&axis->inputs, INPUT_MODE_BIT_1))
        return axis->traits->input_modes[inputs_number(&axis->inputs, INPUT_MODE_BIT_0)];
    return axis->settings.mode;
}

static void enter_mode(Axis *axis, bool was_held) {
    Demand *demand = &axis->demand;
    const Feedback *feedback = axis_feedback(axis);
    const ModeOfOperation *mode = find_mode(axis, axis->mode);
    /* Between position modes the demand carries on, lag and all. Otherwise the truth is the only common ground. */
    if (demand->mode != CONTROL_POSITION || mode->control != CONTROL_POSITION)
        demand->motion.position = feedback->position;
    demand->motion.velocity_rps = was_held || axis_at_standstill(axis) ? 0 : feedback->velocity_rps;
    demand->motion.acceleration_rps2 = 0;
    demand->velocity_offset_rps = 0;
    demand->torque_nm = mode->control == CONTROL_TORQUE ? feedback->torque_command_nm : 0;
    demand->mode = mode->control;
    demand->source = (uint8_t)mode->mode;
    planner_reset(&axis->planner, &demand->motion);
    axis->limits.soft_holding = false;
    axis->running_mode = mode;
    mode->enter(axis);
    windows_restart(axis);
}

void modes_command(Axis *axis, bool start) {
    const bool running = power_runs_mode(&axis->power);
    const int8_t mode = wanted_mode(axis);
    /* While the brake opened: what moves then is the load settling, and no motion to carry on. */
    const bool was_held = !axis->running_mode && axis->demand.mode == CONTROL_POSITION;
    if (axis->running_mode && (!running || mode != axis->mode || find_mode(axis, mode) != axis->running_mode)) {
        if (axis->mode == MODE_HOMING) homing_interrupt(axis);
        const bool changes = running && mode != axis->mode && axis->mode != MODE_JOG;
        if (changes && axis->traits->starts_on_mode_change && (axis->power.controlword & CONTROL_START)) start = true;
        axis->running_mode = NULL;
    }
    if (mode != axis->mode) {
        axis_report(axis, (Event){EVENT_MODE, .values = {(uint32_t)axis->mode, (uint32_t)mode}});
        axis->mode = mode;
    }
    if (!running) {
        if (start && mode == MODE_HOMING) homing_start_disabled(axis);
        return;
    }
    if (!axis->running_mode) enter_mode(axis, was_held);
    if (axis->running_mode->command) axis->running_mode->command(axis, start);
}

void modes_tick(Axis *axis) {
    axis->running_mode->tick(axis);
}

uint16_t modes_status(const Axis *axis) {
    if (!power_runs_mode(&axis->power))
        return axis->mode == MODE_HOMING && axis->homing.attained ? homing_mode.status(axis) : 0;
    return axis->running_mode->status ? axis->running_mode->status(axis) : 0;
}

bool modes_halted(const Axis *axis) {
    const unsigned by_the_book = MODE_BIT(MODE_PROFILE_POSITION) | MODE_BIT(MODE_PROFILE_VELOCITY) |
                                 MODE_BIT(MODE_PROFILE_TORQUE) | MODE_BIT(MODE_HOMING);
    const unsigned halt_modes = axis->traits->halt_modes ? axis->traits->halt_modes : by_the_book;
    return (axis->power.controlword & CONTROL_HALT) && axis->mode > 0 && (halt_modes & MODE_BIT(axis->mode));
}

void modes_follow_planner(Axis *axis) {
    planner_tick(&axis->planner);
    axis->demand.motion = axis->planner.now;
}

void modes_demand_torque(Axis *axis, float torque_nm) {
    Demand *demand = &axis->demand;
    const float velocity_rps = axis_feedback(axis)->velocity_rps;
    const bool pushes_in = torque_nm != 0 && limits_switch_blocks(&axis->limits, torque_nm);
    const bool coasts_in = !axis_at_standstill(axis) && limits_switch_blocks(&axis->limits, velocity_rps);
    if ((pushes_in || coasts_in) && !axis->traits->torque_modes_ignore_limits) {
        const float top_rps = sign_of(pushes_in ? torque_nm : velocity_rps) * demand->speed_limit_rps;
        demand->mode = CONTROL_VELOCITY;
        demand->motion.velocity_rps = limits_bound_by_switches(&axis->limits, top_rps);
        demand->torque_nm = 0;
    } else {
        demand->mode = CONTROL_TORQUE;
        demand->motion.velocity_rps = velocity_rps;
        demand->torque_nm = torque_nm;
    }
}
