#include "drive/control/control.h"

static float in_axis_direction(const Control *control, float value) {
    return control->reversed ? -value : value;
}

static Position distance_in_axis_direction(const Control *control, Position distance) {
    return control->reversed ? position_sub(0, distance) : distance;
}

static void take_direction(Control *control) {
    control->reversed = control->settings.reversed;
    control->feedback.position = distance_in_axis_direction(control, control->encoder.position);
}

void control_configure(Control *control) {
    const ControlSettings *settings = &control->settings;
    low_pass_tune(&control->velocity_filter, settings->velocity_filter_order, settings->velocity_filter_hz);
    loops_configure(&control->loops, settings);
    foc_configure(&control->foc, settings);
    if (control->loops.mode == CONTROL_OFF) take_direction(control);
}

void control_start(Control *control, const AxisSamples *samples) {
    encoder_start(&control->encoder, samples->encoder, control->settings.single_turn);
    take_direction(control);
    control->feedback.travel = 0;
}

void control_sense(Control *control, const AxisSamples *samples) {
    Encoder *encoder = &control->encoder;
    const Position travel = encoder_track(encoder, samples);
    foc_measure(&control->foc, (Angle)encoder->position, encoder->speed_rps.value, samples->phase_current_a);
    if (control->loops.mode == CONTROL_OFF) control->reversed = control->settings.reversed;

    Feedback *feedback = &control->feedback;
    feedback->position = distance_in_axis_direction(control, encoder->position);
    feedback->travel = distance_in_axis_direction(control, travel);
    feedback->velocity_rps =
        in_axis_direction(control, low_pass_step(&control->velocity_filter, encoder->tick_speed_rps));
    feedback->current_d_a = control->foc.current_a.d;
    feedback->current_q_a = in_axis_direction(control, control->foc.current_a.q);
    feedback->torque_nm = feedback->current_q_a * control->loops.nm_per_a;
}

void control_actuate(Control *control, const Demand *demand, const AxisSamples *samples, AxisOutputs *outputs) {
    Feedback *feedback = &control->feedback;
    if (demand->mode == CONTROL_OFF || encoder_is_blind(&control->encoder)) {
        loops_stop(&control->loops, feedback);
        foc_idle(&control->foc, samples->link_v, outputs->duty);
        feedback->voltage_limited = false;
        outputs->bridge = BRIDGE_OFF;
        return;
    }
    loops_run(&control->loops, demand, in_axis_direction(control, control->foc.shortfall_v), feedback);
    foc_regulate(&control->foc, in_axis_direction(control, feedback->current_command_a), samples->link_v,
                 outputs->duty);
    feedback->voltage_limited = control->foc.shortfall_v != 0;
    outputs->bridge = BRIDGE_SWITCHING;
}
