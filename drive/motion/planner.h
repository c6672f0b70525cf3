/* Plans one axis from any position, speed and acceleration, in bounded time, and plays the plan a tick at a time. */
#pragma once

#include "drive/base/position.h"
#include "drive/motion/plan.h"

#include <stdbool.h>

/* Magnitudes. Acceleration raises the speed's magnitude and deceleration lowers it; both must be above zero. */
typedef struct {
    float speed_rps;
    float acceleration_rps2;
    float deceleration_rps2;
    float jerk_rps3; /* 0 for a trapezoid */
} PlannerLimits;

typedef enum { PLANNER_NO_GOAL, PLANNER_POSITION_GOAL, PLANNER_VELOCITY_GOAL } PlannerGoal;

/* A zeroed Planner is at rest at 0, and done. Read `now`, and change it only with planner_reset; the rest is private.
 */
typedef struct {
    Motion now;

    Position target;
    float final_velocity_rps;
    PlannerLimits limits;
    PlannerGoal goal;
    Plan plan;
    float leg_ticks; /* left of the current leg */
    /* What rounding has left out of each running sum. One tick of a slow ramp can be less than a float's last bit. */
    float position_carry_counts;
    float velocity_carry_rps;
    float acceleration_carry_rps2;
    float leg_carry_ticks;
} Planner;

/* Drops the plan and carries on from `motion` at its velocity, until the next plan. */
void planner_reset(Planner *planner, const Motion *motion);
/* Comes to rest exactly on `target`, up to 2^30 turns away. The speed limit must be above zero. */
void planner_move_to(Planner *planner, Position target, const PlannerLimits *limits);
/* Reaches exactly this velocity and keeps it for ever; 0 stops. Ignores the speed limit. */
void planner_run_at(Planner *planner, float velocity_rps, const PlannerLimits *limits);
/* Advances `now` by one tick. */
void planner_tick(Planner *planner);
/* True once the target or the velocity is reached. */
bool planner_done(const Planner *planner);
/* The signed distance that planner_run_at(0) would cover from `motion`. */
float planner_stopping_distance_rev(const Motion *motion, const PlannerLimits *limits);
