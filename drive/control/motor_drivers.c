#include "drive/control/motor_driver.h"
#include "drive/control/presets.h"

/* The corner of the speed that commutation uses. A coarse encoder's needs more smoothing than a servo's. */
#define COUNTER_SPEED_FILTER_HZ 200.0F

static void start_counting(Control *control, const AxisSamples *samples) {
    encoder_start(&control->encoder, counter_reading(&control->counter, samples->encoder),
                  control->settings.single_turn);
    low_pass_tune(&control->encoder.speed_rps, 2, COUNTER_SPEED_FILTER_HZ);
}

static void configure_hub(Control *control, bool off) {
    halls_configure(&control->halls, &control->settings);
    if (off && counter_configure(&control->counter, &control->settings)) control->halls.fixed = false;
}

static void sense_hub(Control *control, const AxisSamples *samples) {
    Encoder *encoder = &control->encoder;
    const Position travel = counter_track(&control->counter, encoder, samples);
    const Angle angle = halls_track(&control->halls, samples->halls, encoder, travel);
    foc_measure(&control->foc, angle, encoder->speed_rps.value, samples->phase_current_a);
    report_motion(control, encoder->position, travel, encoder->tick_speed_rps, control->foc.current_a);
}

const MotorDriver hub_driver = {configure_hub, start_counting, sense_hub};

static void configure_stepper(Control *control, bool off) {
    const ControlSettings *settings = &control->settings;
    const bool used_encoder = control_uses_encoder(control);
    const Position position = shaft_position(control);
    const bool recounted = off && counter_configure(&control->counter, settings);
    stepper_configure(&control->stepper, settings, off);
    if (used_encoder != control_uses_encoder(control) || (used_encoder && recounted))
        stepper_start(&control->stepper, settings, position);
}

static void start_stepper(Control *control, const AxisSamples *samples) {
    start_counting(control, samples);
    stepper_start(&control->stepper, &control->settings, control->encoder.position);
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

const MotorDriver stepper_driver = {configure_stepper, start_stepper, sense_stepper, actuate_stepper};
