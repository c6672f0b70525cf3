/* The cyclic synchronous modes, which spread each set-point over one cycle of the bus. */
#pragma once

#include "drive/base/position.h"

#include <stdbool.h>

typedef struct Axis Axis;

typedef struct {
    /* Objects are bound to these: the period of 60C2h is value x 10^exponent seconds. */
    uint8_t period_value;
    int8_t period_exponent;
    bool period_chosen; /* the master has written it */

    uint32_t sync_period_ns; /* 0 without a shared clock */
    uint32_t last_arrival_ticks;
    uint16_t intervals_ticks[3]; /* between the last arrivals */

    uint16_t remaining_ticks;
    bool halted;    /* the planner has the motion */
    bool held_back; /* by a limit */
    /* Position. */
    bool following;       /* a set-point has been taken since the mode began */
    int32_t commanded;    /* target and offset, as last taken */
    int64_t target_units; /* the same, counted on past 32 bits */
    Position target, step;
    Motion motion;
    /* Velocity or torque. */
    float value, target_value, value_step;
} Cyclic;

/* The period in 60C2h, or 0 unless the master has written it; and the one at which outputs really come. */
float cyclic_chosen_period_ticks(const Cyclic *cyclic);
float cyclic_measured_period_ticks(const Cyclic *cyclic);
/* Call for each cycle's outputs, in any mode, so that the period is known before it is needed. */
void cyclic_note_arrival(Cyclic *cyclic, uint32_t now_ticks, uint32_t sync_period_ns);

/* The position interpolator: start from the demand as it is, head for a set-point, and move the demand by one tick. */
void cyclic_hold_position(Axis *axis);
void cyclic_take_position(Axis *axis, int32_t units);
void cyclic_advance_position(Axis *axis);
