/* How the control reads and drives a motor that is no servo. A model names its driver in its settings, so a firmware
 * holds the code of its own kind of motor alone. For drive/control. */
#pragma once

#include "drive/control/bounds.h"
#include "drive/control/control.h"

typedef struct MotorDriver {
    /* `off` lets the settings act that must wait for the control to be off. */
    void (*configure)(Control *control, bool off);
    void (*start)(Control *control, const AxisSamples *samples);
    void (*sense)(Control *control, const AxisSamples *samples);
    /* NULL for three phases, which are driven as a servo's are. */
    void (*actuate)(Control *control, const Demand *demand, float link_v, AxisOutputs *outputs);
} MotorDriver;

static inline float in_axis_direction(const Control *control, float value) {
    return control->reversed ? -value : value;
}

static inline Position distance_in_axis_direction(const Control *control, Position distance) {
    return control->reversed ? position_sub(0, distance) : distance;
}

static inline Position shaft_position(const Control *control) {
    return control_uses_encoder(control) ? control->encoder.position : control->stepper.indexer.position;
}

static inline uint8_t idle_bridge(const Demand *demand) {
    return demand->mode == CONTROL_OFF && demand->short_windings ? BRIDGE_SHORTED : BRIDGE_OFF;
}

SPECIALISED void report_motion(Control *control, Position position, Position travel, float speed_rps, Dq current_a) {
    Feedback *feedback = &control->feedback;
    feedback->position = distance_in_axis_direction(control, position);
    feedback->travel = distance_in_axis_direction(control, travel);
    feedback->velocity_rps = in_axis_direction(control, low_pass_step(&control->velocity_filter, speed_rps));
    feedback->current_d_a = current_a.d;
    feedback->current_q_a = in_axis_direction(control, current_a.q);
    feedback->torque_nm = feedback->current_q_a * control->loops.nm_per_a;
}
