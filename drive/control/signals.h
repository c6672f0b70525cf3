/* What goes into the control each tick, and what comes out. */
#pragma once

#include "drive/base/position.h"

#include <stdbool.h>

typedef enum { CONTROL_OFF, CONTROL_TORQUE, CONTROL_VELOCITY, CONTROL_POSITION } ControlMode;

/* The source of a demand that holds or stops the axis. It starts from where the shaft is, with no lag to make up. */
enum { NO_SOURCE };

/* A change of mode, or of gain set, is bumpless: the torque carries on from where it was. */
typedef struct {
    uint8_t mode;              /* ControlMode */
    Motion motion;             /* the velocity mode ignores its position */
    float velocity_offset_rps; /* added to the velocity loop's command */
    float torque_nm;           /* the command in the torque mode, and added to it in the others */
    float torque_min_nm, torque_max_nm;
    float speed_limit_rps; /* bounds the velocity command; the torque mode backs off to keep to it */
    uint8_t gain_set;
    uint8_t source; /* names whoever sets the demand: a new one's torque offset is bumpless too */
    bool clear_integrator;
    bool short_windings; /* while the mode is CONTROL_OFF, which brakes the motor */
} Demand;

/* Test signals, which add to the loops' own. Signs are the axis's. */
typedef struct {
    float velocity_rps; /* to the velocity command, before the speed limit */
    float loop_a;       /* to the velocity loop's output, or the torque command: before the limits and filters */
    float command_a;    /* to the current command: after the filters, and before the limits act again */
} TestSignal;

/* Signed in the axis's direction. */
typedef struct {
    Position position;  /* the encoder's, made continuous, or an open-loop stepper's commanded one */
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
