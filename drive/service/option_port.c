#include "drive/service/option_port.h"

#include "drive/profile/axis.h"

/* Counts a tick, so that no sum overflows. The rest of a greater jump waits for the next. */
enum { MAX_STEP = 1 << 28 };

static int32_t absolute(int32_t value) {
    return value < 0 ? -value : value;
}

void option_port_start(Axis *axis, const AxisSamples *samples) {
    OptionPort *port = &axis->machine.port;
    if (port->use == PORT_LOAD_ENCODER && port->load_counts == 0) {
        port->use = PORT_UNUSED;
        axis->faults.model_causes |= cause_bit(CAUSE_LOAD_ENCODER_SETTING);
    }
    if (port->use == PORT_LOAD_ENCODER) port->count_scale = UINT64_MAX / (uint32_t)absolute(port->load_counts);
    port->last_count = samples->load_encoder;
    port->position = axis_feedback(axis)->position;
    axis->machine.senses = port->use != PORT_UNUSED;
}

/* A leads B going forward, and Z starts with a rising edge of A. */
static void divide(OptionPort *port, Position position, AxisOutputs *outputs) {
    static const uint8_t quadrature[] = {LINE_A, LINE_A | LINE_B, LINE_B, 0};
    const uint32_t in_turn = (uint32_t)((uint64_t)(uint32_t)position * port->divider_edges >> 32);
    port->edge_count = (uint32_t)(position >> 32) * port->divider_edges + in_turn;
    outputs->divider_count = port->edge_count;
    outputs->divider_index = in_turn < port->index_edges;
    port->lines = (uint8_t)(quadrature[port->edge_count % 4] | (outputs->divider_index ? LINE_Z : 0));
}

/* A mark is known only to the travel of the tick in which it passed. It may be the same one again, from either side. */
static void check_index(OptionPort *port, int32_t step, bool passed) {
    enum { SPARE_COUNTS = 2 };
    port->since_index += step;
    const int32_t way = absolute(port->since_index), spacing = (int32_t)port->index_spacing;
    const int32_t slack = port->index_slack + absolute(step) + SPARE_COUNTS;
    const bool early = passed && port->index_seen && way > slack && way < spacing - slack;
    const bool missed = way - slack > spacing;
    if (early || missed) port->index_wrong = true;
    if (!passed && !missed) return;
    port->index_seen = passed;
    port->since_index = 0;
    port->index_slack = absolute(step);
}

/* The position is the motor's, plus the filtered difference: the loop keeps the motor's stiffness, and ends up where
 * the load is. */
static void follow_load(Axis *axis, const AxisSamples *samples) {
    OptionPort *port = &axis->machine.port;
    Feedback *feedback = &axis->control.feedback;
    const int32_t counts = absolute(port->load_counts), jump = (int32_t)(samples->load_encoder - port->last_count);
    const int32_t counted = jump > MAX_STEP ? MAX_STEP : jump < -MAX_STEP ? -MAX_STEP : jump;
    const int32_t step = (port->load_counts < 0) != axis->control.reversed ? -counted : counted;
    port->last_count += (uint32_t)counted;
    if (port->index_spacing > 0) check_index(port, step, samples->load_encoder_index);

    port->count_in_turn += step;
    const int32_t turns = port->count_in_turn / counts - (port->count_in_turn % counts < 0);
    port->turns += turns;
    port->count_in_turn -= turns * counts;
    const Position load_travel =
        port->turns * POSITION_TURN + (Position)((uint32_t)port->count_in_turn * port->count_scale >> 32);
    port->motor_travel = position_add(port->motor_travel, feedback->travel);
    if (samples->load_encoder_present) port->difference = position_sub(load_travel, port->motor_travel);

    const float lag_rev = position_to_rev(position_sub(port->difference, port->correction));
    const float share = smaller(TWO_PI * port->blend_hz * TICK_S, 1);
    port->correction = position_add(port->correction, position_from_rev(share * lag_rev));
    port->position = feedback->position = position_add(feedback->position, port->correction);
}

void option_port_tick(Axis *axis, const AxisSamples *samples, AxisOutputs *outputs) {
    if (axis->machine.port.use == PORT_DIVIDER)
        divide(&axis->machine.port, axis_feedback(axis)->position, outputs);
    else
        follow_load(axis, samples);
}

void option_port_restore_position(Axis *axis) {
    axis->control.feedback.position = axis->machine.port.position;
}

void option_port_supervise(Axis *axis, const AxisSamples *samples) {
    OptionPort *port = &axis->machine.port;
    if (!power_drives_motor(&axis->power)) port->difference_at_rest = port->difference;
    const float deviation_rev = magnitude(option_port_deviation_rev(port)), units = axis->gear.units_per_rev;
    machine_watch(axis, CAUSE_LOAD_ENCODER_LOST, !samples->load_encoder_present, (Evidence){0, 0});
    machine_watch(axis, CAUSE_LOAD_DEVIATION, deviation_rev > port->max_deviation_rev,
                  (Evidence){deviation_rev * units, port->max_deviation_rev * units});
    machine_watch(axis, CAUSE_LOAD_INDEX, port->index_wrong, (Evidence){0, 0});
    if (!samples->load_encoder_present || port->index_wrong) axis->homing.homed = false;
    if (!samples->load_encoder_present) {
        port->index_seen = false;
        port->since_index = 0;
    }
    port->index_wrong = false;
}
