/* Limit switches and software limits. Both only hold back motion towards them, so an axis can always back off. */
#pragma once

#include "drive/base/position.h"

#include <stdbool.h>

typedef struct Axis Axis;

enum { SIDE_NEGATIVE, SIDE_POSITIVE, SIDES };

typedef struct {
    /* Objects are bound to these. */
    uint8_t switch_action; /* StopAction, or STOP_COAST to run on */
    bool soft_enabled;
    int32_t soft_units[SIDES];

    bool soft_set; /* enabled, and the minimum is below the maximum */
    Position soft_ends[SIDES];
    bool soft_holding; /* a software limit is changing what was commanded */
    bool on_switch[SIDES];
    float allowed_rps[SIDES]; /* towards an active switch: falls to 0 on the stop's ramp */
    bool braking;             /* one of those may be above 0 */
} Limits;

/* Call when the software limits, the gearing or the origin have changed. */
void limits_configure(Axis *axis);
/* Call when the inputs have changed. */
void limits_follow_switches(Axis *axis);
/* Each tick while `braking`. */
void limits_tick(Axis *axis);

/* One for each kind of mode. The two that return a bool say whether they changed `motion`. */
Position limits_bound_target(const Axis *axis, Position target);
bool limits_bound_step(Axis *axis, Position from, Motion *motion);
bool limits_bound_velocity(Axis *axis, Motion *motion);
/* Puts the planner on the switch's ramp if a gentler one would carry the axis through a switch, and says so. */
bool limits_brake_planner(Axis *axis);
float limits_bound_by_switches(const Limits *limits, float velocity_rps);

/* True while a software limit holds the command back, or the axis is beyond one. */
bool limits_soft_active(const Axis *axis);

static inline bool limits_any_switch(const Limits *limits) {
    return limits->on_switch[SIDE_NEGATIVE] || limits->on_switch[SIDE_POSITIVE];
}

static inline bool limits_switch_blocks(const Limits *limits, float direction) {
    return limits->on_switch[direction > 0 ? SIDE_POSITIVE : SIDE_NEGATIVE];
}
