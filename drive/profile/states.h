/* The names that CiA 402 gives to states, modes and bits. */
#pragma once

typedef enum {
    STATE_NOT_READY,
    STATE_SWITCH_ON_DISABLED,
    STATE_READY_TO_SWITCH_ON,
    STATE_SWITCHED_ON,
    STATE_OPERATION_ENABLED,
    STATE_QUICK_STOP_ACTIVE,
    STATE_FAULT_REACTION_ACTIVE,
    STATE_FAULT,
} PowerState;

typedef enum {
    MODE_IMMEDIATE_VELOCITY = -3, /* these two are not the standard's */
    MODE_JOG = -1,
    MODE_NONE = 0,
    MODE_PROFILE_POSITION = 1,
    MODE_PROFILE_VELOCITY = 3,
    MODE_PROFILE_TORQUE = 4,
    MODE_HOMING = 6,
    MODE_INTERPOLATED_POSITION = 7,
    MODE_CYCLIC_POSITION = 8,
    MODE_CYCLIC_VELOCITY = 9,
    MODE_CYCLIC_TORQUE = 10,
} Mode;

typedef enum {
    HOMING_SUCCEEDED,
    HOMING_INTERRUPTED,
    HOMING_NO_METHOD,   /* 6098h is 0 */
    HOMING_NO_SPEED,    /* a homing speed or the acceleration is 0 */
    HOMING_NO_SWITCH,   /* no input has the function that the method needs */
    HOMING_WRONG_LIMIT, /* it met a limit switch that the method does not use */
    HOMING_PUSHED_BACK, /* the load takes more than the hard-stop current */
} HomingResult;

typedef enum {
    CONTROL_SWITCH_ON = 1 << 0,
    CONTROL_ENABLE_VOLTAGE = 1 << 1,
    CONTROL_NO_QUICK_STOP = 1 << 2,
    CONTROL_ENABLE_OPERATION = 1 << 3,
    CONTROL_START = 1 << 4, /* new set-point, or start homing */
    CONTROL_IMMEDIATE = 1 << 5,
    CONTROL_RELATIVE = 1 << 6,
    CONTROL_FAULT_RESET = 1 << 7,
    CONTROL_HALT = 1 << 8,
    CONTROL_BLEND = 1 << 9,
} ControlBit;

typedef enum {
    STATUS_READY_TO_SWITCH_ON = 1 << 0,
    STATUS_SWITCHED_ON = 1 << 1,
    STATUS_OPERATION_ENABLED = 1 << 2,
    STATUS_FAULT = 1 << 3,
    STATUS_VOLTAGE_ENABLED = 1 << 4,
    STATUS_NO_QUICK_STOP = 1 << 5,
    STATUS_SWITCH_ON_DISABLED = 1 << 6,
    STATUS_WARNING = 1 << 7,
    STATUS_REMOTE = 1 << 9,
    STATUS_TARGET_REACHED = 1 << 10,
    STATUS_LIMIT_ACTIVE = 1 << 11,
    STATUS_MODE_BIT_12 = 1 << 12, /* set-point acknowledged, zero speed, homing attained or following the command */
    STATUS_MODE_BIT_13 = 1 << 13, /* following error, or homing error */
} StatusBit;
