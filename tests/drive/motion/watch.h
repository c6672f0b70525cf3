/* Plays a planner and records, in double precision, the worst that it does from tick to tick. */
#pragma once

#include "drive/hardware.h"
#include "drive/motion/planner.h"

#include <math.h>

#define TICK_SECONDS (1.0 / TICK_HZ)
#define COUNT_REV 0x1p-32
#define FLOAT_STEP 0x1p-23

/* Differences are net of their resolution: 2 counts of position, 2 last bits of a float. */
typedef struct {
    double ticks;
    double speed_rps;
    double step_speed_rps; /* from positions */
    double acceleration_rps2;
    double deceleration_rps2;
    double step_acceleration_rps2; /* from velocities */
    double step_deceleration_rps2;
    double jerk_rps3;        /* from accelerations */
    double slip_rps;         /* positions against the reported velocities, beyond what the limits explain */
    double lowest_rev;       /* from the target */
    double highest_rev;      /* from the target */
    double last_outside_s;   /* when a limit was last exceeded */
    double thrust_reversals; /* changes in the sign of the acceleration */
    double thrust_sign;
} Watch;

/* Unlike fmax, keeps a NaN. */
static inline void keep_largest(double *largest, double value) {
    if (value > *largest || isnan(value)) *largest = value;
}

static inline double change_per_second(double before, double after) {
    return (fabs(after - before) - 2 * FLOAT_STEP * (fabs(before) + fabs(after))) * TICK_HZ;
}

static inline void watch_tick(Watch *watch, Planner *planner, Position target, const PlannerLimits *limits) {
    const Motion before = planner->now;
    planner_tick(planner);
    const double v0 = before.velocity_rps;
    const double v1 = planner->now.velocity_rps;
    const double a1 = planner->now.acceleration_rps2;
    const double step_rps = (double)position_sub(planner->now.position, before.position) * COUNT_REV * TICK_HZ;
    const double resolution_rps = 2 * COUNT_REV * TICK_HZ;
    watch->ticks++;

    keep_largest(&watch->speed_rps, fabs(v1));
    keep_largest(&watch->step_speed_rps, fabs(step_rps) - resolution_rps);
    keep_largest(a1 * v1 > 0 ? &watch->acceleration_rps2 : &watch->deceleration_rps2, v1 == 0 ? 0 : fabs(a1));
    if (v0 * v1 >= 0)
        keep_largest(fabs(v1) > fabs(v0) ? &watch->step_acceleration_rps2 : &watch->step_deceleration_rps2,
                     change_per_second(v0, v1));
    keep_largest(&watch->jerk_rps3, change_per_second(before.acceleration_rps2, a1));

    const double hardest_rps2 =
        limits->acceleration_rps2 > limits->deceleration_rps2 ? limits->acceleration_rps2 : limits->deceleration_rps2;
    const double bend_rps =
        limits->jerk_rps3 > 0 ? limits->jerk_rps3 * TICK_SECONDS * TICK_SECONDS / 12 : hardest_rps2 * TICK_SECONDS / 4;
    keep_largest(&watch->slip_rps, fabs(step_rps - (v0 + v1) / 2) - bend_rps - resolution_rps);

    const double offset_rev = (double)position_sub(planner->now.position, target) * COUNT_REV;
    if (offset_rev < watch->lowest_rev) watch->lowest_rev = offset_rev;
    keep_largest(&watch->highest_rev, offset_rev);

    const double limit_rps2 = a1 * v1 > 0 ? limits->acceleration_rps2 : limits->deceleration_rps2;
    if (fabs(v1) > limits->speed_rps * 1.00001 || (v1 != 0 && fabs(a1) > limit_rps2 * 1.00001))
        watch->last_outside_s = watch->ticks * TICK_SECONDS;
    if (a1 * watch->thrust_sign < 0) watch->thrust_reversals++;
    if (a1 != 0) watch->thrust_sign = a1 > 0 ? 1 : -1;
}

/* Moves to `target`, planning afresh every `replan_ticks` (0 for once), and gives up after `most_ticks`. */
static inline Watch watch_move(Planner *planner, Position target, const PlannerLimits *limits, long replan_ticks,
                               long most_ticks) {
    Watch watch = {0};
    planner_move_to(planner, target, limits);
    for (long tick = 1; tick <= most_ticks && !planner_done(planner); tick++) {
        watch_tick(&watch, planner, target, limits);
        if (replan_ticks > 0 && tick % replan_ticks == 0) {
            /* A repeated request keeps its plan, so ask for something else in between. */
            PlannerLimits other = *limits;
            other.speed_rps = nextafterf(other.speed_rps, 0);
            planner_move_to(planner, target, &other);
            planner_move_to(planner, target, limits);
        }
    }
    return watch;
}

static inline bool rests_on(const Planner *planner, Position target) {
    return planner_done(planner) && planner->now.position == target && planner->now.velocity_rps == 0 &&
           planner->now.acceleration_rps2 == 0;
}
