/* The motor as the firmware believes it to be. Currents are peak values unless the name says rms. */
#pragma once

#include "drive/base/maths.h"

#include <stdint.h>

typedef enum {
    MOTOR_SERVO,   /* three phases, and an encoder that tells the rotor's angle */
    MOTOR_STEPPER, /* two coils */
    MOTOR_HUB,     /* three phases, Hall sensors and an incremental encoder */
} MotorKind;

typedef struct {
    uint16_t pole_pairs;  /* a stepper's teeth: a quarter of its full steps a turn */
    float resistance_ohm; /* of one phase */
    float inductance_h;   /* of one phase */
    float torque_nm_per_arms;
    float rotor_inertia_kgm2;
    float rated_current_arms;
    float max_speed_rps;
    uint8_t kind; /* MotorKind; fixed from power-up */
} MotorData;

static inline float motor_rated_torque_nm(const MotorData *motor) {
    return motor->torque_nm_per_arms * motor->rated_current_arms;
}

static inline float motor_torque_nm_per_a(const MotorData *motor) {
    return motor->torque_nm_per_arms / SQRT_2;
}
