#include "drive/motion/planner.h"

#include "drive/base/inlining.h"
#include "drive/hardware.h"

/* Inputs are held within these, far outside any machine's, so that no product overflows a float. */
#define LEAST_LIMIT 1e-12F
#define TOP_SPEED_RPS 1e6F
#define TOP_ACCELERATION_RPS2 1e12F
#define TOP_JERK_RPS3 1e18F

#define COUNTS_PER_REV 0x1p32F
#define LAST_BIT 0x1p-23F
/* Further from the target than this, a difference of positions may have wrapped. */
#define LONGEST_PATH_REV 0x1.8p30F

static Rates rates_of(const Motion *motion) {
    return (Rates){motion->velocity_rps, motion->acceleration_rps2};
}

static Motion bounded_motion(const Motion *motion) {
    return (Motion){motion->position, clamp(motion->velocity_rps, -TOP_SPEED_RPS, TOP_SPEED_RPS),
                    clamp(motion->acceleration_rps2, -TOP_ACCELERATION_RPS2, TOP_ACCELERATION_RPS2)};
}

static RampLimits ramp_limits(const PlannerLimits *limits, const Motion *from) {
    RampLimits bounded = {clamp(limits->acceleration_rps2, LEAST_LIMIT, TOP_ACCELERATION_RPS2),
                          clamp(limits->deceleration_rps2, LEAST_LIMIT, TOP_ACCELERATION_RPS2), 0};
    if (limits->jerk_rps3 > 0) {
        /* Easing off the present acceleration must not itself add more than the top speed. */
        const float needed_rps3 = from->acceleration_rps2 * from->acceleration_rps2 * (0.5F / TOP_SPEED_RPS);
        bounded.inverse_jerk = 1 / larger(needed_rps3, clamp(limits->jerk_rps3, LEAST_LIMIT, TOP_JERK_RPS3));
    }
    return bounded;
}

static bool same_limits(const PlannerLimits *a, const PlannerLimits *b) {
    return a->speed_rps == b->speed_rps && a->acceleration_rps2 == b->acceleration_rps2 &&
           a->deceleration_rps2 == b->deceleration_rps2 && a->jerk_rps3 == b->jerk_rps3;
}

/* Kahan's sum. */
static inline void accumulate(float *sum, float *carry, float change) {
    const float owed = change + *carry;
    const float total = *sum + owed;
    *carry = owed - (total - *sum);
    *sum = total;
}

static inline float to_target_rev(const Planner *planner) {
    return position_to_rev(position_sub(planner->target, planner->now.position)) -
           planner->position_carry_counts * (1 / COUNTS_PER_REV);
}

static inline void travel(Planner *planner, float distance_rev) {
    const float counts = distance_rev * COUNTS_PER_REV + planner->position_carry_counts;
    Position step;
    if (magnitude(counts) < 0x1p31F) {
        const int32_t whole = (int32_t)counts;
        planner->position_carry_counts = counts - (float)whole;
        step = whole;
    } else {
        step = position_from_rev(distance_rev);
    }
    planner->now.position = position_add(planner->now.position, step);
}

static void settle_at(Planner *planner, float velocity_rps) {
    planner->now.velocity_rps = velocity_rps;
    planner->now.acceleration_rps2 = 0;
    planner->velocity_carry_rps = 0;
    planner->acceleration_carry_rps2 = 0;
}

/* Starts the next leg, or ends the plan exactly on its goal. */
static inline void begin_leg(Planner *planner) {
    if (planner->plan.count > 0) {
        planner->leg_ticks = planner->plan.legs[planner->plan.count - 1].ticks;
        planner->leg_carry_ticks = 0;
        return;
    }
    settle_at(planner, planner->final_velocity_rps);
    if (planner->goal == PLANNER_POSITION_GOAL) {
        planner->now.position = planner->target;
        planner->position_carry_counts = 0;
    }
}

/* By how much the velocity would miss the end of the leg, unless that is only the rounding of the end itself. */
static inline float velocity_miss_rps(const Planner *planner, const PlanLeg *leg, float gain_rps) {
    const float miss_rps = leg->end.velocity_rps - planner->now.velocity_rps - planner->velocity_carry_rps - gain_rps;
    return magnitude(miss_rps) > LAST_BIT * magnitude(leg->end.velocity_rps) ? miss_rps : 0;
}

/* A trapezoid's acceleration steps. */
static inline Rates rates_in_leg(const Planner *planner, const PlanLeg *leg) {
    return (Rates){planner->now.velocity_rps,
                   planner->limits.jerk_rps3 > 0 ? planner->now.acceleration_rps2 : leg->end.acceleration_rps2};
}

/* Plays the rest of the current leg, and returns the distance. */
static inline float finish_leg(Planner *planner, const PlanLeg *leg) {
    const Rates start = rates_in_leg(planner, leg);
    const float duration_s = planner->leg_ticks * TICK_S;
    const float gain_rps = 0.5F * duration_s * (start.acceleration_rps2 + leg->end.acceleration_rps2);
    const float miss_rps = velocity_miss_rps(planner, leg, gain_rps);
    planner->now.acceleration_rps2 = leg->end.acceleration_rps2;
    planner->acceleration_carry_rps2 = 0;
    if (miss_rps == 0 && leg->end.acceleration_rps2 != 0) {
        accumulate(&planner->now.velocity_rps, &planner->velocity_carry_rps, gain_rps);
    } else {
        planner->now.velocity_rps = leg->end.velocity_rps;
        planner->velocity_carry_rps = 0;
    }
    return distance_between_rev(start, leg->end, duration_s);
}

/* Plays less than the rest of the current leg, and returns the distance. Acceleration and velocity each close their
 * share of the gap to the leg's end, so rounding errors die out with the gap and leave no jump. */
static inline float play_leg(Planner *planner, const PlanLeg *leg, float ticks) {
    Motion *now = &planner->now;
    const Rates start = rates_in_leg(planner, leg);
    const float share = ticks / planner->leg_ticks;
    const float sum_rps2 = start.acceleration_rps2 + leg->end.acceleration_rps2;
    const float duration_s = ticks * TICK_S;

    if (sum_rps2 == 0) {
        settle_at(planner, leg->end.velocity_rps);
    } else {
        const float gap_rps2 = leg->end.acceleration_rps2 - start.acceleration_rps2 - planner->acceleration_carry_rps2;
        now->acceleration_rps2 = start.acceleration_rps2;
        accumulate(&now->acceleration_rps2, &planner->acceleration_carry_rps2, share * gap_rps2);

        const float gain_rps = 0.5F * TICK_S * planner->leg_ticks * sum_rps2;
        const float gap_rps = gain_rps + velocity_miss_rps(planner, leg, gain_rps);
        const float velocity_share = share * (start.acceleration_rps2 + now->acceleration_rps2) / sum_rps2;
        accumulate(&now->velocity_rps, &planner->velocity_carry_rps, velocity_share * gap_rps);
    }
    accumulate(&planner->leg_ticks, &planner->leg_carry_ticks, -ticks);
    return distance_between_rev(start, rates_of(now), duration_s);
}

/* This step's share of the distance by which the rest of the plan would miss the target. */
static inline float correction_rev(const Planner *planner, const PlanLeg *leg, float step_rev) {
    const float leg_rev = distance_between_rev(rates_of(&planner->now), leg->end, planner->leg_ticks * TICK_S);
    const float path_rev = magnitude(step_rev) + magnitude(leg_rev) + leg->path_after_rev;
    if (path_rev == 0 || path_rev > LONGEST_PATH_REV) return 0;
    const float miss_rev = to_target_rev(planner) - (step_rev + leg_rev + leg->distance_after_rev);
    return miss_rev * (magnitude(step_rev) / path_rev);
}

FLATTENED OUT_OF_LINE void planner_tick(Planner *planner) {
    float ticks = 1;
    float step_rev = 0;
    if (planner->plan.count == 0) planner->now.acceleration_rps2 = 0;
    while (planner->plan.count > 0) {
        const PlanLeg *leg = &planner->plan.legs[planner->plan.count - 1];
        if (planner->leg_ticks > ticks) {
            step_rev += play_leg(planner, leg, ticks);
            if (planner->goal == PLANNER_POSITION_GOAL) step_rev += correction_rev(planner, leg, step_rev);
            travel(planner, step_rev);
            return;
        }
        ticks -= planner->leg_ticks;
        step_rev += finish_leg(planner, leg);
        planner->plan.count--;
        begin_leg(planner);
    }
    if (planner->goal != PLANNER_POSITION_GOAL) travel(planner, step_rev + planner->now.velocity_rps * ticks * TICK_S);
}

void planner_reset(Planner *planner, const Motion *motion) {
    const Motion now = bounded_motion(motion);
    settle_at(planner, now.velocity_rps);
    planner->now = now;
    planner->position_carry_counts = 0;
    planner->goal = PLANNER_NO_GOAL;
    planner->plan.count = 0;
}

void planner_move_to(Planner *planner, Position target, const PlannerLimits *limits) {
    if (planner->goal == PLANNER_POSITION_GOAL && planner->target == target && same_limits(&planner->limits, limits))
        return;
    planner->goal = PLANNER_POSITION_GOAL;
    planner->target = target;
    planner->final_velocity_rps = 0;
    planner->limits = *limits;
    const RampLimits bounded = ramp_limits(limits, &planner->now);
    const float speed_rps = clamp(limits->speed_rps, LEAST_LIMIT, TOP_SPEED_RPS);
    plan_move(&planner->plan, rates_of(&planner->now), to_target_rev(planner), speed_rps, &bounded);
    begin_leg(planner);
}

void planner_run_at(Planner *planner, float velocity_rps, const PlannerLimits *limits) {
    const float final_rps = clamp(velocity_rps, -TOP_SPEED_RPS, TOP_SPEED_RPS);
    if (planner->goal == PLANNER_VELOCITY_GOAL && planner->final_velocity_rps == final_rps &&
        same_limits(&planner->limits, limits))
        return;
    planner->goal = PLANNER_VELOCITY_GOAL;
    planner->final_velocity_rps = final_rps;
    planner->limits = *limits;
    const RampLimits bounded = ramp_limits(limits, &planner->now);
    plan_run(&planner->plan, rates_of(&planner->now), final_rps, &bounded);
    begin_leg(planner);
}

bool planner_done(const Planner *planner) {
    return planner->plan.count == 0;
}

float planner_stopping_distance_rev(const Motion *motion, const PlannerLimits *limits) {
    const Motion from = bounded_motion(motion);
    const RampLimits bounded = ramp_limits(limits, &from);
    return ramp_stop_reach(rates_of(&from), &bounded).distance_rev;
}
