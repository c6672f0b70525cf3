#include "drive/profile/axis.h"

#include "drive/base/bytes.h"
#include "drive/base/inlining.h"
#include "drive/drive.h"

void axis_init(Axis *axis, Drive *drive, unsigned number) {
    const float unlimited = 1e9F;
    fill_bytes(axis, 0, sizeof *axis);
    axis->drive = drive;
    axis->traits = &drive->setup.model->profile;
    axis->number = (uint8_t)number;
    axis->gear = (Gear){.motor_revs = 1, .shaft_revs = 1, .feed_units = 1, .feed_revs = 1, .units_per_rev = 1};
    if (drive->setup.model->control) axis->control.settings = *drive->setup.model->control;
    axis->limits.soft_enabled = true;
    axis->limits.switch_action = STOP_ON_QUICK_RAMP;
    axis->probes.sources[1] = PROBE_SOURCE_INPUT_2;
    axis->settings = (ProfileSettings){
        .max_profile_velocity_rps = unlimited,
        .max_motor_speed_rps = unlimited,
        .torque_mode_speed_rps = unlimited,
        .max_acceleration_rps2 = unlimited,
        .max_deceleration_rps2 = unlimited,
        .max_torque_nm = unlimited,
        .positive_torque_nm = unlimited,
        .negative_torque_nm = unlimited,
        .halt_action = STOP_ON_PROFILE_RAMP,
        .following_window_rev = unlimited,
        .velocity_window_rps = 0.05F,
        .zero_speed_rps = 0.1F,
        .local_controlword =
            CONTROL_SWITCH_ON | CONTROL_ENABLE_VOLTAGE | CONTROL_NO_QUICK_STOP | CONTROL_ENABLE_OPERATION,
    };
}

void axis_start(Axis *axis, const AxisSamples *samples) {
    control_start(&axis->control, samples);
    axis->encoder = samples->encoder;
    axis->protect.link_v = samples->link_v;
    axis->protect.temperature_c = samples->temperature_c;
    axis->demand.motion.position = axis_feedback(axis)->position;
    axis->cyclic.period_chosen = false; /* the power-up value is no choice of the master's */
    axis->mistakes.target_position = axis->settings.target_position;
    power_start(axis);
    homing_power_up(axis);
    if (axis->traits->machine_functions) machine_start(axis, samples);
    inputs_start(axis, samples);
    limits_configure(axis);
    faults_follow_causes(axis);
    axis_command(axis);
}

static void update_demand_limits(Axis *axis) {
    const ProfileSettings *settings = &axis->settings;
    Demand *demand = &axis->demand;
    const float forward_nm = larger(0, smaller(settings->max_torque_nm, settings->positive_torque_nm));
    const float backward_nm = larger(0, smaller(settings->max_torque_nm, settings->negative_torque_nm));
    const bool inverted = axis_torque_sign(axis) < 0;
    demand->torque_max_nm = inverted ? backward_nm : forward_nm;
    demand->torque_min_nm = inverted ? -forward_nm : -backward_nm;
    homing_limit_torque(axis);

    demand->speed_limit_rps = smaller(settings->max_motor_speed_rps, axis->control.settings.motor.max_speed_rps);
    if (axis->mode == MODE_PROFILE_TORQUE || axis->mode == MODE_CYCLIC_TORQUE)
        demand->speed_limit_rps = smaller(demand->speed_limit_rps, settings->torque_mode_speed_rps);
    const bool by_inputs =
        input_is_assigned(&axis->inputs, INPUT_GAIN_BIT_0) || input_is_assigned(&axis->inputs, INPUT_GAIN_BIT_1);
    demand->gain_set = control_choose_gain_set(&axis->control, demand,
                                               by_inputs ? (int)inputs_number(&axis->inputs, INPUT_GAIN_BIT_0) : -1);
    demand->clear_integrator = input_is_active(&axis->inputs, INPUT_CLEAR_INTEGRATOR);
}

/* Turning the position round under a running loop would be a jump, so it waits until the motor is free. */
static void follow_position_polarity(Axis *axis) {
    const bool reversed = ((axis->settings.polarity & POLARITY_POSITION) != 0) != (axis_torque_sign(axis) < 0);
    if (reversed == axis->gear.reversed || power_drives_motor(&axis->power)) return;
    axis->gear.reversed = reversed;
    limits_configure(axis);
}

void axis_command(Axis *axis) {
    const ModelHooks *hooks = &axis->drive->setup.model->hooks;
    if (hooks->command) hooks->command(axis->drive, axis->number);
    if (axis->traits->machine_functions) machine_command(axis);
    follow_position_polarity(axis);
    const uint16_t rising_bits = power_command(axis);
    modes_command(axis, (rising_bits & CONTROL_START) != 0);
    update_demand_limits(axis);
    probes_command(axis);
    if (axis->scope.command) scope_command(axis);
    mistakes_check_commands(axis, (rising_bits & CONTROL_START) != 0);
}

OUT_OF_LINE static void supervise(Axis *axis, Supervision part, const AxisSamples *samples,
                                  const AxisOutputs *outputs) {
    const StageRatings *ratings = &axis->drive->setup.model->ratings;
    switch (part) {
    case SUPERVISE_READINGS: protect_supervise_readings(&axis->protect, ratings, &axis->control); break;
    case SUPERVISE_CURRENTS:
        protect_supervise_currents(&axis->protect, ratings, &axis->control, outputs->bridge == BRIDGE_SWITCHING);
        break;
    case SUPERVISE_MOTION:
        faults_follow_causes(axis);
        windows_supervise(axis);
        gear_follow(&axis->gear, axis_feedback(axis)->position);
        tuning_supervise(axis);
        break;
    case SUPERVISE_COMMANDS:
        power_supervise(axis);
        if (axis->traits->machine_functions) machine_supervise(axis, samples);
        axis_command(axis);
        break;
    default:
        mistakes_supervise(axis);
        outputs_supervise(axis);
        break;
    }
}

OUT_OF_LINE static void serve_encoder_command(Axis *axis, const AxisSamples *samples) {
    enum { TICKS_TO_CLEAR = 2 };
    if (axis->encoder_restart_in > 0 && --axis->encoder_restart_in == 0) {
        control_start(&axis->control, samples);
        axis_set_origin(axis, 0, 0);
        axis->homing.homed = false;
    }
    if (axis->encoder_command & ENCODER_CLEAR_TURNS) axis->encoder_restart_in = TICKS_TO_CLEAR;
    axis->encoder_command = 0;
}

/* The simulator leaves out ticks that change nothing: sim/rig/rest.c must know of any new part that counts them. */
OUT_OF_LINE void axis_tick(Axis *axis, const AxisSamples *samples, AxisOutputs *outputs) {
    axis->encoder = samples->encoder;
    outputs->encoder_command = axis->encoder_command;
    if (axis->encoder_command | axis->encoder_restart_in) serve_encoder_command(axis, samples);
    control_sense(&axis->control, samples);
    if (axis->machine.senses) machine_sense(axis, samples, outputs);
    protect_tick(&axis->protect, &axis->drive->setup.model->ratings, &axis->control, samples, outputs);
    if (axis->protect.causes != axis->faults.detected) faults_follow_causes(axis);
    inputs_tick(axis, samples);
    if (probes_in_use(&axis->probes)) probes_tick(axis, samples);
    const unsigned part = axis_supervision_part(axis->drive->ticks);
    if (part < SUPERVISING_TICKS) supervise(axis, (Supervision)part, samples, outputs);

    if (axis->limits.braking) limits_tick(axis);
    if (power_runs_mode(&axis->power))
        modes_tick(axis);
    else
        power_tick(axis);
    if (axis->demand.mode != CONTROL_POSITION) axis->demand.motion.position = axis_feedback(axis)->position;
    if (axis->tuning.busy)
        tuning_actuate(axis, samples, outputs);
    else if (axis->machine.standstill.locked)
        standstill_actuate(axis, samples, outputs);
    else
        control_actuate(&axis->control, &axis->demand, samples, outputs);
    outputs_tick(axis, outputs);
    if (axis->scope.running) scope_tick(axis);
}

void axis_set_origin(Axis *axis, Position position, int64_t units) {
    const Position cyclic_target = gear_to_position(&axis->gear, axis->cyclic.target_units);
    gear_set_origin(&axis->gear, position, units);
    axis->cyclic.target_units = gear_to_units(&axis->gear, cyclic_target);
    axis->profile_position.has_last_target = false;
    limits_configure(axis);
}

void axis_report(const Axis *axis, Event event) {
    event.axis = (uint8_t)(axis->number + 1);
    drive_report(axis->drive, event);
}
