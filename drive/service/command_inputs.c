#include "drive/service/command_inputs.h"

#include "drive/drive.h"

#include <stddef.h>

#define FULL_SCALE_V 10.0F
#define MS_PER_S 1000.0F

void command_inputs_start(CommandInputs *inputs, const AxisSamples *samples) {
    inputs->last_wire_count = samples->pulse_count;
    inputs->last_bus_count = (uint32_t)inputs->bus_pulses;
    inputs->analogue_v = samples->analogue_v;
}

float command_inputs_share(const CommandInputs *inputs) {
    const float volts = inputs->analogue_v - inputs->offset_v;
    return sign_of(volts) * larger(0, magnitude(volts) - inputs->dead_band_v) / (FULL_SCALE_V - inputs->dead_band_v);
}

static void rest_at(Axis *axis, Position position) {
    CommandInputs *inputs = &axis->machine.command_inputs;
    inputs->base = inputs->target = position;
    inputs->pulses = 0;
    inputs->ticks_left = 0;
    planner_reset(&axis->planner, &(Motion){position, 0, 0});
}

static void follow(Axis *axis, int32_t pulses) {
    CommandInputs *inputs = &axis->machine.command_inputs;
    inputs->pulses += pulses;
    inputs->target = position_add(inputs->base, gear_distance(&axis->gear, inputs->pulses));
    inputs->ticks_left = TICKS_PER_MS;
    planner_reset(&axis->planner, &(Motion){inputs->target, 0, 0}); /* where the position window looks */
    windows_new_target(&axis->windows);
}

/* A value that decays is cut off, since arithmetic on denormal numbers is slow. */
static void smooth(float *value, float sample, float share) {
    const float negligible = 1e-5F;
    *value = magnitude(sample - *value) < negligible ? sample : *value + share * (sample - *value);
}

void command_inputs_supervise(Axis *axis, const AxisSamples *samples) {
    CommandInputs *inputs = &axis->machine.command_inputs;
    const int32_t pulses = (int32_t)(inputs->pulses_by_bus ? (uint32_t)inputs->bus_pulses - inputs->last_bus_count
                                                           : samples->pulse_count - inputs->last_wire_count);
    inputs->last_wire_count = samples->pulse_count;
    inputs->last_bus_count = (uint32_t)inputs->bus_pulses;
    const float share = 1 / (1 + (float)inputs->filter_ms), hz = (float)pulses * MS_PER_S;
    smooth(&inputs->analogue_v, samples->analogue_v, share);
    smooth(&inputs->pulse_hz, hz, share);

    /* A millisecond may hold one pulse more than its share. */
    const bool used = inputs->follows_pulses || inputs->velocity_source == VELOCITY_FROM_PULSES;
    const bool wrong = inputs->pulses_by_bus ? axis->drive->bus.lost : magnitude(hz) > inputs->max_pulse_hz + MS_PER_S;
    machine_watch(axis, CAUSE_PULSE_INPUT, used && wrong,
                  inputs->pulses_by_bus ? (Evidence){0, 0} : (Evidence){magnitude(hz), inputs->max_pulse_hz});
    if (pulses != 0 && power_runs_mode(&axis->power) && axis->running_mode == &pulse_position_mode &&
        !modes_halted(axis))
        follow(axis, pulses);
}

static void enter(Axis *axis) {
    rest_at(axis, axis->demand.motion.position);
}

/* Spreads each millisecond's pulses over the next. Those that a limit holds back are dropped. */
static void tick(Axis *axis) {
    CommandInputs *inputs = &axis->machine.command_inputs;
    Motion *motion = &axis->demand.motion;
    const Position from = motion->position;
    const float step_rev =
        inputs->ticks_left ? position_to_rev(position_sub(inputs->target, from)) / (float)inputs->ticks_left-- : 0;
    *motion = (Motion){inputs->ticks_left ? position_add(from, position_from_rev(step_rev)) : inputs->target,
                       step_rev * TICK_HZ, 0};
    if (step_rev != 0 && limits_bound_step(axis, from, motion)) {
        const Position wanted = inputs->target;
        const uint8_t ticks_left = inputs->ticks_left;
        rest_at(axis, motion->position);
        /* A stop at a switch has a ramp, which the rest of the millisecond must keep to. */
        if (motion->position != from && ticks_left > 0) {
            inputs->target = wanted;
            inputs->ticks_left = ticks_left;
        }
    }
}

static uint16_t status(const Axis *axis) {
    return windows_position_reached(axis) ? STATUS_TARGET_REACHED : 0;
}

const ModeOfOperation pulse_position_mode = {MODE_PROFILE_POSITION, CONTROL_POSITION, enter, NULL, tick, status};
