/* Performs a rig file's events at their times. */
#pragma once

#include "host/report/log.h"
#include "host/run/rig_plan.h"
#include "sim/rig/rig.h"

typedef struct {
    const RigPlan *plan;
    Rig *rig;
    Log *log;
    size_t next;
} Timeline;

/* Performs them all at once on a rig that is then thrown away, to find those that could never work. */
bool timeline_rehearse(const RigPlan *plan, Rig *rig, Failure *failure);
/* Performs those that are due already. The timeline must not move afterwards. */
void timeline_start(Timeline *timeline, const RigPlan *plan, Rig *rig, Log *log);
