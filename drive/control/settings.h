/* What a user can tune in the control of one axis. */
#pragma once

#include "drive/control/motor.h"

#include <stdbool.h>

typedef struct {
    float position_per_s;
    float velocity_a_per_rps;
    float velocity_integral_per_s; /* 1 / integral time */
    float integral_limit_a;
} GainSet;

enum { GAIN_SETS = 4 };

/* Objects are bound to these fields. Any value that an object's type can hold may arrive, zeros included. */
typedef struct {
    MotorData motor;
    uint32_t encoder_counts; /* a turn */
    bool single_turn;        /* drop the encoder's turn count at power-up */
    bool reversed;           /* the axis counts, and is commanded, against the shaft's direction */

    float current_limit_a;
    float current_bandwidth_hz; /* closed loop, -3 dB: gives the gains from the motor data... */
    bool manual_current_gains;  /* ...unless this is set */
    float current_gain_v_per_a, current_integral_per_s;

    GainSet gains[GAIN_SETS];
    float inertia_ratio; /* total over rotor, for torque feed-forward */

    uint8_t velocity_filter_order; /* 0 to 2 */
    float velocity_filter_hz;
    uint8_t torque_filter_order; /* 0 to 2 */
    float torque_filter_hz;      /* 0 for none */

    float velocity_feedforward, velocity_feedforward_hz; /* 1 is all of it */
    float torque_feedforward, torque_feedforward_hz;
} ControlSettings;
