/* Homing mode, and homing that an input or a rule starts in any mode. */
#pragma once

#include "drive/profile/homing_methods.h"
#include "drive/service/inputs.h"

typedef enum {
    HOME_READS_OFFSET,
    HOME_READS_MINUS_OFFSET,
    HOME_MOVES_BY_OFFSET, /* and reads 0 there */
} HomeOffsetMode;

typedef enum {
    HOMING_IDLE,
    HOMING_SEARCHING,      /* fast, until the switch is on */
    HOMING_LEAVING,        /* slowly, out over the edge */
    HOMING_ENTERING,       /* slowly, back in over it */
    HOMING_PUSHING,        /* towards a hard stop */
    HOMING_STOPPING,       /* home is where the axis comes to rest */
    HOMING_GOING_TO_INDEX, /* home is the planner's target */
    HOMING_FINISHING,      /* the origin is set, and the axis goes to its place of rest */
} HomingStep;

typedef struct {
    /* Objects are bound to these. */
    int8_t method_number;
    int32_t offset_units;
    uint8_t offset_mode; /* HomeOffsetMode */
    float fast_rps, slow_rps, acceleration_rps2;
    float offset_speed_rps; /* 0 for the slow speed */
    float hard_stop_current_a;
    float mask_zone_rev; /* an index this near after the edge is passed over */
    uint8_t auto_rule;   /* AutoRule */

    HomingMethod method;
    int8_t started_number;
    uint8_t step; /* HomingStep */
    int8_t direction;
    bool turned_round;
    uint16_t pushed_ticks;
    bool by_itself; /* asked for by an input or a rule, and not yet over */
    bool started;   /* in this spell of the mode */
    bool attained, failed;
    bool homed; /* the origin is a home that was found */
} Homing;

void homing_power_up(Axis *axis);
void homing_fault_was_reset(Axis *axis);
void homing_axis_was_enabled(Axis *axis);
void homing_start_by_input(Axis *axis);
/* True while such a run takes the place of the master's mode. */
bool homing_runs_by_itself(const Axis *axis);
/* The methods that need no motion also work on a disabled axis. */
void homing_start_disabled(Axis *axis);
/* The axis is leaving the mode, or is being disabled. */
void homing_interrupt(Axis *axis);
void homing_switch_changed(Axis *axis, InputFunction input, const InputEdge *edge);
/* Narrows the demand's torque limits while the axis feels for a hard stop. */
void homing_limit_torque(Axis *axis);
