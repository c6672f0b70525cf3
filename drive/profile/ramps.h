/* The planner's limits that the settings give for each kind of motion. */
#pragma once

#include "drive/motion/planner.h"
#include "drive/profile/settings.h"

typedef struct Axis Axis;

/* For the profile modes. A speed or an acceleration may be 0, which the planner does not take. */
PlannerLimits ramps_for_profile(const Axis *axis);
/* Always fit for planner_run_at: a ramp of 0 stops at the torque limit. */
PlannerLimits ramps_for_stop(const Axis *axis, StopAction action);
/* Has the planner come to rest on that ramp, from the motion that it has now. */
void ramps_plan_stop(Axis *axis, StopAction action);
/* The most that a profile may ask for. */
float ramps_top_speed_rps(const Axis *axis);
