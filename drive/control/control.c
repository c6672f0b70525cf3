#include "drive/control/control.h"

#include "drive/control/motor_driver.h"

/* The corner of the speed that commutation uses. */
#define SERVO_SPEED_FILTER_HZ 1000.0F

static bool is_off(const Control *control) {
    return control->loops.mode == CONTROL_OFF && control->stepper.mode == CONTROL_OFF;
}

static void take_direction(Control *control) {
    control->reversed = control->settings.reversed;
    control->feedback.position = distance_in_axis_direction(control, shaft_position(control));
}

/* Those that change what the position means, and so wait until the control is off. */
static void take_waiting_settings(Control *control) {
    if (control->settings.driver) control->settings.driver->configure(control, true);
    take_direction(control);
    control->settings_waiting = false;
}

void control_configure(Control *control) {
    const ControlSettings *settings = &control->settings;
    low_pass_tune(&control->velocity_filter, settings->velocity_filter_order, settings->velocity_filter_hz);
    command_filter_tune(&control->command_filter, settings->command_filter_s);
    shaper_configure(&control->shaper, &settings->shaping);
    loops_configure(&control->loops, settings);
    foc_configure(&control->foc, settings);
    if (settings->driver) settings->driver->configure(control, false);
    control->settings_waiting = true;
    control->plain_servo = false;
    if (is_off(control)) take_waiting_settings(control);
}

void control_start(Control *control, const AxisSamples *samples) {
    const ControlSettings *settings = &control->settings;
    if (settings->driver) {
        settings->driver->start(control, samples);
    } else {
        encoder_start(&control->encoder, samples->encoder, settings->single_turn);
        low_pass_tune(&control->encoder.speed_rps, 1, SERVO_SPEED_FILTER_HZ);
    }
    take_direction(control);
    control->feedback.travel = 0;
}

FLATTENED OUT_OF_LINE static void sense_servo(Control *control, const AxisSamples *samples) {
    Encoder *encoder = &control->encoder;
    const Position travel = encoder_follow(encoder, samples->encoder, samples->alarms);
    const float speed_rps = low_pass_step(&encoder->speed_rps, encoder->tick_speed_rps);
    foc_measure(&control->foc, (Angle)encoder->position * control->foc.pole_pairs + control->foc.offset, speed_rps,
                samples->phase_current_a);
    report_motion(control, encoder->position, travel, encoder->tick_speed_rps, control->foc.current_a);
}

OUT_OF_LINE static void sense_any(Control *control, const AxisSamples *samples) {
    if (control->settings_waiting && is_off(control)) take_waiting_settings(control);
    const MotorDriver *driver = control->settings.driver;
    const bool direction_waits = control->reversed != control->settings.reversed;
    control->plain_servo = !driver && !direction_waits && !command_filter_acts(&control->command_filter) &&
                           !control->shaper.acts && control->foc.max_weakening_a == 0;
    if (driver)
        driver->sense(control, samples);
    else
        sense_servo(control, samples);
}

void control_sense(Control *control, const AxisSamples *samples) {
    if (control->plain_servo)
        sense_servo(control, samples);
    else
        sense_any(control, samples);
}

OUT_OF_LINE static void idle_three_phases(Control *control, const Demand *demand, float link_v, AxisOutputs *outputs) {
    loops_stop(&control->loops, &control->feedback);
    foc_idle(&control->foc, link_v, outputs->duty);
    control->feedback.voltage_limited = false;
    outputs->bridge = idle_bridge(demand);
}

SPECIALISED void actuate_three_phases(Control *control, const Demand *demand, const AxisSamples *samples,
                                      AxisOutputs *outputs) {
    Feedback *feedback = &control->feedback;
    if (demand->mode == CONTROL_OFF || encoder_is_blind(&control->encoder)) {
        idle_three_phases(control, demand, samples->link_v, outputs);
        return;
    }
    loops_run(&control->loops, demand, in_axis_direction(control, control->foc.shortfall_v), feedback);
    foc_regulate(&control->foc, in_axis_direction(control, feedback->current_command_a), samples->link_v,
                 outputs->duty);
    feedback->voltage_limited = control->foc.shortfall_v != 0;
    outputs->bridge = BRIDGE_SWITCHING;
}

static void weaken_field(Control *control) {
    foc_weaken_field(&control->foc);
    const float limit_a = non_negative(control->settings.current_limit_a), d_a = control->foc.command_d_a;
    loops_limit_current(&control->loops, square_root(limit_a * limit_a - d_a * d_a));
}

OUT_OF_LINE static void actuate_any(Control *control, const Demand *demand, const AxisSamples *samples,
                                    AxisOutputs *outputs) {
    if (command_filter_acts(&control->command_filter)) demand = command_filter_step(&control->command_filter, demand);
    if (control->shaper.acts) demand = shaper_step(&control->shaper, &control->settings.shaping, demand);
    if (control->foc.max_weakening_a > 0) weaken_field(control);
    const MotorDriver *driver = control->settings.driver;
    if (driver && driver->actuate)
        driver->actuate(control, demand, samples->link_v, outputs);
    else
        actuate_three_phases(control, demand, samples, outputs);
}

void control_actuate(Control *control, const Demand *demand, const AxisSamples *samples, AxisOutputs *outputs) {
    if (control->plain_servo)
        actuate_three_phases(control, demand, samples, outputs);
    else
        actuate_any(control, demand, samples, outputs);
}
