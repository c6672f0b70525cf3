/* Ready ControlSettings for typical motors, the same that the plant simulates. Every figure is assumed. Each macro is a
 * list of designated initialisers, to which a model adds the fields named in its comment:
 *
 *     static const ControlSettings control = {NEMA23_CONTROL, .encoder_counts = 4000, .stepper.run_current_a = 1}; */
#pragma once

#include "drive/control/settings.h"

extern const struct MotorDriver stepper_driver, hub_driver;

/* For Kit.motor. */
#define NEMA23_MOTOR "nema23"
#define HUB_MOTOR "hub-6.5in"

/* Open loop. Add the encoder's fields, and those of `stepper` that are not here, by objects or initialisers. */
#define NEMA23_CONTROL                                                                                                 \
    .motor = {50, 0.7F, 2e-3F, 0.3F * SQRT_2, 3e-5F, 3, 50, MOTOR_STEPPER}, .driver = &stepper_driver,                 \
    .current_limit_a = 8, .current_bandwidth_hz = 1500, .gains = {{.position_per_s = 50}}, .inertia_ratio = 3,         \
    .velocity_filter_order = 2, .velocity_filter_hz = 30, .stepper.microsteps = 256, .stepper.max_lead_deg = 90,       \
    .stepper.lead_gain = 1

/* Complete. Tuned for a wheel that carries 10 kg, and stable with the wheel in the air. */
#define HUB_CONTROL                                                                                                    \
    .motor = {15, 0.2F, 0.4e-3F, 0.73F, 0.01F, 15 / SQRT_2, 1000 / 60.0F, MOTOR_HUB}, .driver = &hub_driver,           \
    .encoder_counts = 4096, .fitted_encoder_counts = 4096, .incremental_encoder = true, .current_limit_a = 30,         \
    .current_bandwidth_hz = 1000, .gains = {{10, 35, 10, 30}}, .inertia_ratio = 8, .velocity_filter_order = 2,         \
    .velocity_filter_hz = 150, .torque_filter_order = 1, .torque_filter_hz = 300, .velocity_feedforward = 1,           \
    .velocity_feedforward_hz = 100, .torque_feedforward = 1, .torque_feedforward_hz = 100
