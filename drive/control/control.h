/* Closes the loops of one axis: sensors in, a demand to follow, duties out. */
#pragma once

#include "drive/control/motor.h"
#include "drive/hardware.h"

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
    float current_bandwidth_hz; /* gives the current loop's gains from the motor data... */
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

typedef enum { CONTROL_OFF, CONTROL_TORQUE, CONTROL_VELOCITY, CONTROL_POSITION } ControlMode;

/* A change of mode, or of gain set, is bumpless: the torque carries on from where it was. */
typedef struct {
    uint8_t mode;              /* ControlMode */
    Motion motion;             /* the velocity mode ignores its position */
    float velocity_offset_rps; /* added to the velocity loop's command */
    float torque_nm;           /* the command in the torque mode, and added to it in the others */
    float torque_min_nm, torque_max_nm;
    float speed_limit_rps; /* bounds the velocity command; the torque mode backs off to keep to it */
    uint8_t gain_set;
    bool clear_integrator;
} Demand;

/* Signed in the axis's direction. */
typedef struct {
    Position position;  /* the encoder's, made continuous; an index mark is at each whole turn */
    Position travel;    /* since the last tick */
    float velocity_rps; /* filtered */
    float torque_nm;    /* from the measured current */
    float current_d_a, current_q_a;
    /* The loops' inner values. All are 0 while the control is off. */
    float position_error_rev;
    float velocity_feedforward_rps, velocity_command_rps, velocity_error_rps;
    float integrator_a, current_command_a, torque_command_nm;
    bool speed_limited, torque_limited, voltage_limited;
} Feedback;

typedef struct {
    ControlSettings settings;
    Feedback feedback;
} Control;

/* Background, under the lock: call after any change of `settings`, which may come while the motor runs. */
void control_configure(Control *control);
/* Takes the position from the encoder afresh: at power-up, and after its turn count has been cleared. */
void control_start(Control *control, const AxisSamples *samples);
/* Interrupt: first updates `feedback`, then sets `duty` and `bridge`. */
void control_sense(Control *control, const AxisSamples *samples);
void control_actuate(Control *control, const Demand *demand, const AxisSamples *samples, AxisOutputs *outputs);
