/* The commands and parameters of one axis, in the core's units. Objects are bound to these fields. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    STOP_COAST,
    STOP_ON_PROFILE_RAMP,
    STOP_ON_QUICK_RAMP,
    STOP_AT_TORQUE_LIMIT,
    STOP_AND_STAY = 1 << 2, /* added to one of the others: remain in Quick stop active */
} StopAction;

/* What an enabled axis does when the bus stops being operational. */
typedef enum { BUS_LOSS_FAULTS, BUS_LOSS_IGNORED, BUS_LOSS_DISABLES, BUS_LOSS_QUICK_STOPS } BusLossAction;

typedef enum { RELATIVE_TO_TARGET, RELATIVE_TO_DEMAND, RELATIVE_TO_ACTUAL } RelativeBase;

typedef enum { AUTO_NEVER, AUTO_AT_POWER_UP, AUTO_WHEN_LOST, AUTO_AFTER_RESET } AutoRule;

typedef enum { POLARITY_VELOCITY = 1 << 6, POLARITY_POSITION = 1 << 7 } Polarity;

/* Positions stay in the user's units here, because they wrap at 32 bits. */
typedef struct {
    uint16_t controlword;
    int8_t mode;
    int32_t target_position, position_offset;
    float target_velocity_rps, velocity_offset_rps;
    float target_torque_nm, torque_offset_nm;

    float profile_velocity_rps, acceleration_rps2, deceleration_rps2, quick_stop_rps2;
    float start_speed_rps; /* profiles jump between this and rest */
    float jerk_rps3;
    bool jerk_limited;
    float torque_slope_nm_per_s; /* 0 for a step */
    uint8_t relative_base;       /* RelativeBase */
    uint8_t polarity;            /* Polarity bits */

    float max_profile_velocity_rps, max_motor_speed_rps, torque_mode_speed_rps;
    float max_acceleration_rps2, max_deceleration_rps2;
    float max_torque_nm, positive_torque_nm, negative_torque_nm;

    uint8_t quick_stop_action, shutdown_action, disable_action, halt_action, fault_action; /* StopAction */
    uint8_t bus_loss_action;                                                               /* BusLossAction */

    float following_window_rev, position_window_rev, velocity_window_rps, zero_speed_rps;
    uint32_t following_time_ms, position_time_ms, velocity_time_ms, zero_speed_time_ms;

    uint16_t local_controlword; /* stands in for the master's when an input or a rule enables the axis */
    uint8_t auto_enable;        /* AutoRule */
    bool auto_reset;
    bool enabling_resets; /* a new enabling command also resets a fault */
    uint32_t auto_reset_ms;
} ProfileSettings;
