#include "drive/control/control.h"

#include "drive/control/bounds.h"

/* The corners of the speed that commutation uses. A coarse encoder's needs more smoothing. */
#define SERVO_SPEED_FILTER_HZ 1000.0F
#define COUNTER_SPEED_FILTER_HZ 200.0F

/* Inlined, such a function would make a servo save registers for it. */
#define OFF_THE_SERVO_PATH __attribute__((noinline))

static float in_axis_direction(const Control *control, float value) {
    return control->reversed ? -value : value;
}

static Position distance_in_axis_direction(const Control *control, Position distance) {
    return control->reversed ? position_sub(0, distance) : distance;
}

static bool is_stepper(const Control *control) {
    return control->settings.motor.kind == MOTOR_STEPPER;
}

static bool is_off(const Control *control) {
    return control->loops.mode == CONTROL_OFF && control->stepper.mode == CONTROL_OFF;
}

static Position shaft_position(const Control *control) {
    return control_uses_encoder(control) ? control->encoder.position : control->stepper.indexer.position;
}

static void take_direction(Control *control) {
    control->reversed = control->settings.reversed;
    control->feedback.position = distance_in_axis_direction(control, shaft_position(control));
}

/* Those that change what the position means, and so wait until the control is off. */
static void take_waiting_settings(Control *control) {
    const ControlSettings *settings = &control->settings;
    const bool used_encoder = control_uses_encoder(control);
    const Position position = shaft_position(control);
    const bool recounted = counter_configure(&control->counter, settings);
    if (recounted) control->halls.fixed = false;
    if (is_stepper(control)) {
        stepper_configure(&control->stepper, settings, true);
        if (used_encoder != control_uses_encoder(control) || (used_encoder && recounted))
            stepper_start(&control->stepper, settings, position);
    }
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
    halls_configure(&control->halls, settings);
    if (is_stepper(control)) stepper_configure(&control->stepper, settings, false);
    control->settings_waiting = true;
    control->plain_servo = false;
    if (is_off(control)) take_waiting_settings(control);
}

void control_start(Control *control, const AxisSamples *samples) {
    const ControlSettings *settings = &control->settings;
    Encoder *encoder = &control->encoder;
    if (settings->motor.kind == MOTOR_SERVO) {
        encoder_start(encoder, samples->encoder, settings->single_turn);
        low_pass_tune(&encoder->speed_rps, 1, SERVO_SPEED_FILTER_HZ);
    } else {
        encoder_start(encoder, counter_reading(&control->counter, samples->encoder), settings->single_turn);
        low_pass_tune(&encoder->speed_rps, 2, COUNTER_SPEED_FILTER_HZ);
    }
    if (is_stepper(control)) stepper_start(&control->stepper, settings, encoder->position);
    take_direction(control);
    control->feedback.travel = 0;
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

static void sense_stepper(Control *control, const AxisSamples *samples) {
    Stepper *stepper = &control->stepper;
    Position travel = counter_track(&control->counter, &control->encoder, samples);
    float speed_rps = control->encoder.tick_speed_rps;
    if (!stepper_uses_encoder(stepper)) {
        travel =
            position_sub(stepper->indexer.position, distance_in_axis_direction(control, control->feedback.position));
        speed_rps = position_to_rev(travel) * TICK_HZ;
    }
    coils_measure(&stepper->coils, samples->phase_current_a);
    report_motion(control, shaft_position(control), travel, speed_rps, coils_rotor_current_a(&stepper->coils));
}

static void sense_hub(Control *control, const AxisSamples *samples) {
    Encoder *encoder = &control->encoder;
    const Position travel = counter_track(&control->counter, encoder, samples);
    const Angle angle = halls_track(&control->halls, samples->halls, encoder, travel);
    foc_measure(&control->foc, angle, encoder->speed_rps.value, samples->phase_current_a);
    report_motion(control, encoder->position, travel, encoder->tick_speed_rps, control->foc.current_a);
}

SPECIALISED void sense_servo(Control *control, const AxisSamples *samples) {
    Encoder *encoder = &control->encoder;
    const Position travel = encoder_follow(encoder, samples->encoder, samples->alarms);
    const float speed_rps = low_pass_step(&encoder->speed_rps, encoder->tick_speed_rps);
    foc_measure(&control->foc, (Angle)encoder->position * control->foc.pole_pairs + control->foc.offset, speed_rps,
                samples->phase_current_a);
    report_motion(control, encoder->position, travel, encoder->tick_speed_rps, control->foc.current_a);
}

OFF_THE_SERVO_PATH static void sense_any(Control *control, const AxisSamples *samples) {
    if (control->settings_waiting && is_off(control)) take_waiting_settings(control);
    const bool servo = control->settings.motor.kind == MOTOR_SERVO;
    const bool direction_waits = control->reversed != control->settings.reversed;
    control->plain_servo = servo && !direction_waits && !command_filter_acts(&control->command_filter) &&
                           !control->shaper.acts && control->foc.max_weakening_a == 0;
    if (servo)
        sense_servo(control, samples);
    else if (is_stepper(control))
        sense_stepper(control, samples);
    else
        sense_hub(control, samples);
}

void control_sense(Control *control, const AxisSamples *samples) {
    if (control->plain_servo)
        sense_servo(control, samples);
    else
        sense_any(control, samples);
}

static uint8_t idle_bridge(const Demand *demand) {
    return demand->mode == CONTROL_OFF && demand->short_windings ? BRIDGE_SHORTED : BRIDGE_OFF;
}

static void actuate_stepper(Control *control, const Demand *demand, float link_v, AxisOutputs *outputs) {
    Stepper *stepper = &control->stepper;
    Feedback *feedback = &control->feedback;
    const float wanted_rps = finite_value(demand->motion.velocity_rps + demand->velocity_offset_rps);
    const float limit_rps = non_negative(demand->speed_limit_rps);
    const bool off =
        demand->mode == CONTROL_OFF || (stepper_uses_encoder(stepper) && encoder_is_blind(&control->encoder));
    if (off) {
        stepper_stop(stepper, &control->encoder, outputs->duty);
    } else {
        const Motion motion = {distance_in_axis_direction(control, demand->motion.position),
                               demand->mode == CONTROL_TORQUE ? 0 : in_axis_direction(control, wanted_rps)};
        stepper_run(stepper, demand->mode, motion, limit_rps, &control->encoder, link_v, outputs->duty);
    }
    outputs->bridge = off ? idle_bridge(demand) : BRIDGE_SWITCHING;
    feedback->position_error_rev = stepper->mode == CONTROL_POSITION
                                       ? position_to_rev(position_sub(demand->motion.position, feedback->position))
                                       : 0;
    feedback->velocity_command_rps = off ? 0 : in_axis_direction(control, stepper->indexer.velocity_rps);
    feedback->velocity_error_rps = off ? 0 : feedback->velocity_command_rps - feedback->velocity_rps;
    feedback->current_command_a = stepper->current_a;
    feedback->speed_limited = !off && magnitude(wanted_rps) > limit_rps;
    feedback->torque_limited = stepper->held_back;
    feedback->voltage_limited = stepper->coils.voltage_limited;
}

static void actuate_three_phases(Control *control, const Demand *demand, const AxisSamples *samples,
                                 AxisOutputs *outputs) {
    Feedback *feedback = &control->feedback;
    if (demand->mode == CONTROL_OFF || encoder_is_blind(&control->encoder)) {
        loops_stop(&control->loops, feedback);
        foc_idle(&control->foc, samples->link_v, outputs->duty);
        feedback->voltage_limited = false;
        outputs->bridge = idle_bridge(demand);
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

OFF_THE_SERVO_PATH static void actuate_any(Control *control, const Demand *demand, const AxisSamples *samples,
                                           AxisOutputs *outputs) {
    if (command_filter_acts(&control->command_filter)) demand = command_filter_step(&control->command_filter, demand);
    if (control->shaper.acts) demand = shaper_step(&control->shaper, &control->settings.shaping, demand);
    if (control->foc.max_weakening_a > 0) weaken_field(control);
    if (is_stepper(control))
        actuate_stepper(control, demand, samples->link_v, outputs);
    else
        actuate_three_phases(control, demand, samples, outputs);
}

void control_actuate(Control *control, const Demand *demand, const AxisSamples *samples, AxisOutputs *outputs) {
    if (control->plain_servo)
        actuate_three_phases(control, demand, samples, outputs);
    else
        actuate_any(control, demand, samples, outputs);
}
