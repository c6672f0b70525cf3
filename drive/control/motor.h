/* The motor as the firmware believes it to be. Currents are peak values unless the name says rms. */
#pragma once

#include "drive/base/maths.h"

#include <stdint.h>

typedef struct {
    uint16_t pole_pairs;
    float resistance_ohm; /* of one phase */
    float inductance_h;   /* of one phase */
    float torque_nm_per_arms;
    float rotor_inertia_kgm2;
    float rated_current_arms;
    float max_speed_rps;
} MotorData;

static inline float motor_rated_torque_nm(const MotorData *motor) {
    return motor->torque_nm_per_arms * motor->rated_current_arms;
}

static inline float motor_torque_nm_per_a(const MotorData *motor) {
    return motor->torque_nm_per_arms / SQRT_2;
}
