/* A move that the drive itself commands, for jogging and for the task table. It obeys the halt and the limits. */
#pragma once

#include "drive/motion/planner.h"

typedef struct Axis Axis;

typedef struct {
    Position target;
    PlannerLimits limits;
    bool going; /* to `target`, or there */
    bool halted;
    bool blocked; /* a limit, or a ramp of 0, keeps it from the target that was asked for */
} OwnMove;

/* These two and the last serve as a ModeOfOperation's. */
void own_move_enter(Axis *axis);
void own_move_tick(Axis *axis);
void own_move_follow_halt(Axis *axis);
void own_move_to(Axis *axis, Position target, const PlannerLimits *limits);
/* On the move's own ramp. */
void own_move_stop(Axis *axis);
bool own_move_arrived(const Axis *axis);
/* The demand and the shaft are both at rest, so another mode can take over and stay in place. */
bool own_move_at_rest(const Axis *axis);
