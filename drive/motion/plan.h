/* A whole plan: the legs that the planner plays. */
#pragma once

#include "drive/motion/ramp.h"

#include <stdbool.h>
#include <stdint.h>

enum { PLAN_MAX_LEGS = RAMP_MAX_LEGS + STOP_MAX_LEGS };

typedef struct {
    float ticks;
    Rates end;
    float distance_after_rev; /* from the end of this leg to the end of the plan */
    float path_after_rev;     /* the same, with both directions counted as positive */
} PlanLeg;

/* The legs are stored last first, so that a plan is played by counting down. */
typedef struct {
    PlanLeg legs[PLAN_MAX_LEGS];
    uint8_t count;
    uint8_t stop_count; /* how many legs form the final stop of a move */
} Plan;

/* Both replace what is left of `plan`. */
void plan_move(Plan *plan, Rates start, float distance_rev, float speed_rps, const RampLimits *limits);
void plan_run(Plan *plan, Rates start, float velocity_rps, const RampLimits *limits);
