#include "drive/service/machine.h"

#include "drive/profile/axis.h"

#include <stddef.h>

void machine_start(Axis *axis, const AxisSamples *samples) {
    command_inputs_start(&axis->machine.command_inputs, samples);
    option_port_start(axis, samples);
    tasks_power_up(&axis->machine.tasks);
}

OUT_OF_LINE void machine_sense(Axis *axis, const AxisSamples *samples, AxisOutputs *outputs) {
    if (axis->machine.port.use != PORT_UNUSED) option_port_tick(axis, samples, outputs);
    if (axis->machine.braking.shorts) braking_tick(axis);
}

void machine_supervise(Axis *axis, const AxisSamples *samples) {
    command_inputs_supervise(axis, samples);
    if (axis->machine.port.use == PORT_LOAD_ENCODER) option_port_supervise(axis, samples);
    if (axis->machine.jog.state != JOG_OFF) jog_supervise(axis);
    tasks_supervise(axis);
    standstill_supervise(axis);
    braking_supervise(axis);
    axis->machine.senses = axis->machine.port.use != PORT_UNUSED || axis->machine.braking.shorts;
}

void machine_command(Axis *axis) {
    if (axis->machine.port.use == PORT_LOAD_ENCODER) option_port_restore_position(axis);
    jog_command(axis);
    tasks_command(axis);
}

const ModeOfOperation *machine_mode(const Axis *axis, int8_t mode) {
    if (mode == MODE_JOG) return &jog_mode;
    if (mode == MODE_IMMEDIATE_VELOCITY) return &profile_velocity_mode;
    if (mode != MODE_PROFILE_POSITION) return NULL;
    if (tasks_run_in(&axis->machine.tasks, mode)) return &task_mode;
    return axis->machine.command_inputs.follows_pulses ? &pulse_position_mode : NULL;
}

void machine_choose_velocity(const Axis *axis, float *velocity_rps, PlannerLimits *limits) {
    const CommandInputs *inputs = &axis->machine.command_inputs;
    if (axis->mode == MODE_IMMEDIATE_VELOCITY) {
        const float within_a_tick_rps2 = 1e7F;
        *velocity_rps = inputs->immediate_rps;
        *limits = (PlannerLimits){.acceleration_rps2 = within_a_tick_rps2, .deceleration_rps2 = within_a_tick_rps2};
    }
    if (tasks_run_in(&axis->machine.tasks, axis->mode))
        *velocity_rps = tasks_velocity_rps(axis, limits);
    else if (inputs->velocity_source == VELOCITY_FROM_ANALOGUE)
        *velocity_rps = command_inputs_share(inputs) * inputs->full_scale_rps;
    else if (inputs->velocity_source == VELOCITY_FROM_PULSES)
        *velocity_rps = inputs->pulse_hz / axis->gear.units_per_rev;
}

void machine_watch(Axis *axis, FaultCause cause, bool stands, Evidence evidence) {
    CauseSet *causes = &axis->faults.model_causes;
    *causes = stands ? *causes | cause_bit(cause) : *causes & ~cause_bit(cause);
    if (stands) faults_raise_cause(axis, cause, evidence);
}
