#include "drive/motion/ramp.h"

#include "drive/base/maths.h"

#include <stdbool.h>

/* A ramp that would pass its goal by only this share of the change, or of the goal, has met rounding, not a reason to
 * turn back. */
#define CHANGE_TOLERANCE 2e-5F
#define GOAL_TOLERANCE 2.4e-7F
/* A peak this close is already reached. A leg to it would round the acceleration afresh at every replan. */
#define PEAK_TOLERANCE 1e-6F

/* The search for a move measures many stops. Inlining gives it a copy of this code that neither stores nor reverses. */
#define INLINED static inline __attribute__((always_inline))

/* A ramp under construction, mirrored so that it rises. */
typedef struct {
    bool measures_stop; /* only `reach` is wanted, and the goal is 0 */
    RampLeg *next_leg;
    Reach reach;
    float direction;
    float inverse_jerk;
    Rates at;
} Climb;

INLINED void add_leg(Climb *climb, float duration_s, Rates end) {
    if (duration_s > 0) {
        const float direction = climb->direction;
        const float distance_rev = distance_between_rev(climb->at, end, duration_s);
        if (!climb->measures_stop)
            *climb->next_leg++ = (RampLeg){duration_s,
                                           direction * distance_rev,
                                           {direction * end.velocity_rps, direction * end.acceleration_rps2}};
        climb->reach.distance_rev += distance_rev;
        climb->reach.path_rev += magnitude(distance_rev);
    }
    climb->at = end;
}

INLINED void jerk_to(Climb *climb, float acceleration_rps2) {
    const Rates at = climb->at;
    const float duration_s = magnitude(acceleration_rps2 - at.acceleration_rps2) * climb->inverse_jerk;
    const float gain_rps = 0.5F * duration_s * (at.acceleration_rps2 + acceleration_rps2);
    add_leg(climb, duration_s, (Rates){at.velocity_rps + gain_rps, acceleration_rps2});
}

/* Jerks to a peak, holds it if it is the limit, and jerks down to `end`. Neither end's acceleration is negative. */
INLINED void rise_to(Climb *climb, Rates end, float limit_rps2) {
    const float inverse_jerk = climb->inverse_jerk;
    const float first_rps2 = climb->at.acceleration_rps2;
    const float last_rps2 = end.acceleration_rps2;
    /* What the velocity would gain if both ends were extended to zero acceleration. */
    const float span_rps = end.velocity_rps - climb->at.velocity_rps +
                           0.5F * inverse_jerk * (first_rps2 * first_rps2 + last_rps2 * last_rps2);
    const bool reaches_limit = span_rps >= inverse_jerk * limit_rps2 * limit_rps2;
    float peak_rps2 = limit_rps2;
    if (!reaches_limit) {
        peak_rps2 = square_root(larger(span_rps, 0) / inverse_jerk);
        if (magnitude(peak_rps2 - first_rps2) <= PEAK_TOLERANCE * first_rps2) peak_rps2 = first_rps2;
    }
    peak_rps2 = larger(peak_rps2, last_rps2);
    const float easing_s = (peak_rps2 - last_rps2) * inverse_jerk;

    jerk_to(climb, peak_rps2);
    if (reaches_limit) {
        const float held_to_rps = end.velocity_rps - 0.5F * easing_s * (peak_rps2 + last_rps2);
        add_leg(climb, (held_to_rps - climb->at.velocity_rps) / peak_rps2, (Rates){held_to_rps, peak_rps2});
    }
    add_leg(climb, easing_s, end);
}

/* At standstill one limit takes over from the other, so the acceleration there obeys both, if the jerk allows. */
static float reversing_acceleration_rps2(Rates at, float goal_rps, const RampLimits *limits) {
    if (limits->inverse_jerk == 0) return limits->deceleration_rps2;
    const float twice_jerk = 2 / limits->inverse_jerk;
    const float both_rps2 = smaller(limits->acceleration_rps2, limits->deceleration_rps2);
    const float squared = at.acceleration_rps2 * at.acceleration_rps2;
    const float reach = -twice_jerk * at.velocity_rps;
    const float wanted = smaller(both_rps2 * both_rps2, twice_jerk * goal_rps);
    const float least = squared - reach;
    return square_root(least > wanted + CHANGE_TOLERANCE * squared ? least : smaller(wanted, squared + reach));
}

INLINED void climb_to(Climb *climb, Rates start, float velocity_rps, const RampLimits *limits) {
    const float easing_s = magnitude(start.acceleration_rps2) * limits->inverse_jerk;
    const float easing_rps = 0.5F * easing_s * start.acceleration_rps2;
    const float shortfall_rps = velocity_rps - start.velocity_rps - easing_rps;
    const float direction = sign_of(shortfall_rps);
    const float goal_rps = climb->measures_stop ? 0 : direction * velocity_rps;
    climb->direction = direction;
    climb->inverse_jerk = limits->inverse_jerk;
    climb->at = (Rates){direction * start.velocity_rps, direction * start.acceleration_rps2};

    if (shortfall_rps == 0 || direction * easing_rps < 0) {
        const float rounding_rps = CHANGE_TOLERANCE * magnitude(easing_rps) + GOAL_TOLERANCE * magnitude(goal_rps);
        if (magnitude(shortfall_rps) <= rounding_rps) {
            add_leg(climb, easing_s, (Rates){goal_rps, 0});
            return;
        }
    }
    if (climb->at.acceleration_rps2 < 0) {
        /* A stop sheds excess deceleration in the same way, and the search for a move needs a leg to end where the two
         * part. Such a ramp never reverses, so it has legs to spare. */
        const bool keeps_direction = climb->at.velocity_rps + direction * easing_rps > 0 && goal_rps > 0;
        if (keeps_direction && climb->at.acceleration_rps2 < -limits->deceleration_rps2)
            jerk_to(climb, -limits->deceleration_rps2);
        jerk_to(climb, 0);
        if (keeps_direction) climb->at.velocity_rps = larger(climb->at.velocity_rps, 0);
    }
    if (climb->at.velocity_rps < 0 && goal_rps > 0)
        rise_to(climb, (Rates){0, reversing_acceleration_rps2(climb->at, goal_rps, limits)}, limits->deceleration_rps2);
    rise_to(climb, (Rates){goal_rps, 0}, goal_rps > 0 ? limits->acceleration_rps2 : limits->deceleration_rps2);
}

void ramp_to(Ramp *ramp, Rates start, float velocity_rps, const RampLimits *limits) {
    Climb climb = {.next_leg = ramp->legs};
    climb_to(&climb, start, velocity_rps, limits);
    ramp->end = (Rates){velocity_rps, 0};
    ramp->count = (int)(climb.next_leg - ramp->legs);
}

Reach ramp_stop_reach(Rates start, const RampLimits *limits) {
    Climb climb = {.measures_stop = true};
    climb_to(&climb, start, 0, limits);
    return (Reach){climb.direction * climb.reach.distance_rev, climb.reach.path_rev};
}
