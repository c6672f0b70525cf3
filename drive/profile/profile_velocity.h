/* Profile velocity mode. */
#pragma once

#include "drive/motion/planner.h"

typedef struct {
    bool planned; /* the planner is on its way to this velocity, with these limits */
    float velocity_rps;
    PlannerLimits limits;
} ProfileVelocity;
