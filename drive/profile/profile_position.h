/* Profile position mode: one set-point in progress, and one that waits. */
#pragma once

#include "drive/motion/planner.h"

typedef struct {
    Position target;
    PlannerLimits limits;
    float speed_rps; /* as asked for; the speed limits may change during the move */
    bool clamped;    /* to a software limit */
} SetPoint;

typedef struct {
    SetPoint current, next;
    bool moving;  /* `current` has not been reached */
    bool waiting; /* `next` is taken */
    bool blend;   /* pass `current` at speed on the way to `next` */
    bool acknowledged;
    bool halted;
    bool braking;          /* at the torque limit */
    bool abandoned;        /* the last set-point could not be reached: a limit switch, or a profile of 0 */
    float blend_direction; /* 0 unless the planner already heads for `next` */
    float cut_direction;   /* 0 unless the plan runs past `current`, to be cut off there at the start speed */
    bool started;          /* a set-point has been taken in this spell of the mode */
    bool has_last_target;
    int64_t last_target_units; /* relative moves add to this, so that they lose nothing to rounding */
    bool turning_back;         /* at a limit switch, before going on to a target behind */
} ProfilePosition;
