/* The quickest move pushes towards the speed limit for a time, then stops as hard as it may. Where it comes to rest
 * grows with that time, so planning is a search in one variable. */
#include "drive/motion/plan.h"

#include "drive/base/maths.h"
#include "drive/hardware.h"

/* How far a plan may miss, as a share of its path; playing it spreads the miss along the way. A stop that is under way
 * or overdue gets the wider margin, so that rounding never makes a new plan push again or overshoot. */
#define SEARCH_TOLERANCE 1e-6F
#define STOP_TOLERANCE 3e-5F
#define HALF_COUNT_REV 0x1p-33F

enum { MAX_SEARCH_STEPS = 10 };

typedef struct {
    const RampLimits *limits;
    float direction;
    Ramp push;
    int whole_legs;   /* of the push, before `last` */
    Rates start;      /* where those legs end */
    float to_go_rev;  /* from there to the target */
    float path_rev;   /* up to there */
    RampLeg last;     /* part of the next leg, or the cruise */
    float beyond_rev; /* how far past the target a stop after `last` ends */
} Move;

static void prepend(Plan *plan, const RampLeg *legs, int count, float *distance_rev, float *path_rev) {
    float distance_after_rev = *distance_rev;
    float path_after_rev = *path_rev;
    PlanLeg *out = &plan->legs[plan->count];
    for (int i = count - 1; i >= 0; i--) {
        *out++ = (PlanLeg){legs[i].duration_s * TICK_HZ, legs[i].end, distance_after_rev, path_after_rev};
        distance_after_rev += legs[i].distance_rev;
        path_after_rev += magnitude(legs[i].distance_rev);
    }
    plan->count = (uint8_t)(plan->count + count);
    *distance_rev = distance_after_rev;
    *path_rev = path_after_rev;
}

/* True if a stop after `last` ends on the target. */
static inline bool lands(Move *move) {
    const Reach stop = ramp_stop_reach(move->last.end, move->limits);
    move->beyond_rev = move->direction * (move->last.distance_rev + stop.distance_rev - move->to_go_rev);
    const float path_rev = move->path_rev + magnitude(move->last.distance_rev) + stop.path_rev;
    return magnitude(move->beyond_rev) <= SEARCH_TOLERANCE * path_rev;
}

/* A positive float's bits are a piecewise linear logarithm, with an exact inverse. */
typedef union {
    float value;
    int32_t log;
} Logarithm;

static int32_t log_of(float value) {
    return (Logarithm){.value = value}.log;
}

static float from_log(int32_t log) {
    return (Logarithm){.log = log}.value;
}

/* The velocity at which easing off at once would end, positive towards the target. */
static float eased_velocity_rps(const Move *move, Rates at) {
    const float easing_s = magnitude(at.acceleration_rps2) * move->limits->inverse_jerk;
    return move->direction * (at.velocity_rps + 0.5F * easing_s * at.acceleration_rps2);
}

/* While the axis still heads away, pushing and stopping are the same thing. Returns for how long. */
static float shared_with_stop_s(const Move *move, float jerk_rps3) {
    const float deficit_rps = -eased_velocity_rps(move, move->start);
    const float jerk = move->direction * jerk_rps3;
    const float acceleration = move->direction * move->start.acceleration_rps2;
    if (deficit_rps <= 0 || jerk < 0) return 0;
    const float gain_rps = deficit_rps / (1 + jerk * move->limits->inverse_jerk);
    const float rate_rps2 = acceleration + square_root(acceleration * acceleration + 2 * jerk * gain_rps);
    return rate_rps2 > 0 ? 2 * gain_rps / rate_rps2 : 0;
}

/* Shortens `last`, which goes too far, until the move lands; without it the move is `short_rev` short. The distance
 * gained is close to a power of the time, over any number of decades, so this is a secant search on logarithms. */
static void cut_last_leg(Move *move, float short_rev) {
    const RampLeg whole = move->last;
    if (move->limits->inverse_jerk == 0) move->start.acceleration_rps2 = whole.end.acceleration_rps2;
    const Rates start = move->start;
    const float jerk_rps3 = (whole.end.acceleration_rps2 - start.acceleration_rps2) / whole.duration_s;
    const float shared_s = smaller(shared_with_stop_s(move, jerk_rps3), whole.duration_s);
    const int32_t wanted = log_of(short_rev);
    int32_t low = 0;
    int32_t high = log_of(whole.duration_s - shared_s);
    int32_t time = high;
    int32_t gain = log_of(short_rev + move->beyond_rev);
    float slope = 1.0F / 3; /* from rest, distance goes with the cube of time */

    for (int step = 0; step < MAX_SEARCH_STEPS; step++) {
        const float change = slope * (float)(wanted - gain);
        const bool inside = change > (float)(low - time) && change < (float)(high - time);
        const int32_t next_time = inside ? time + (int32_t)change : low + (high - low) / 2;

        const float duration_s = shared_s + from_log(next_time);
        const float end_rps2 = start.acceleration_rps2 + jerk_rps3 * duration_s;
        const Rates end = {start.velocity_rps + 0.5F * duration_s * (start.acceleration_rps2 + end_rps2), end_rps2};
        move->last = (RampLeg){duration_s, distance_between_rev(start, end, duration_s), end};
        if (lands(move)) return;

        if (move->beyond_rev > 0)
            high = next_time;
        else
            low = next_time;
        const int32_t next_gain = log_of(larger(0, short_rev + move->beyond_rev));
        if (next_gain != gain) slope = (float)(next_time - time) / (float)(next_gain - gain);
        time = next_time;
        gain = next_gain;
    }
}

/* Takes the push leg by leg until a stop would reach the target, and cruises if none does. */
static void find_switch_to_stop(Move *move, float short_rev) {
    for (; move->whole_legs < move->push.count; move->whole_legs++) {
        move->last = move->push.legs[move->whole_legs];
        if (eased_velocity_rps(move, move->last.end) > 0) {
            if (lands(move)) return;
            if (move->beyond_rev > 0) {
                cut_last_leg(move, short_rev);
                return;
            }
            short_rev = -move->beyond_rev;
        }
        move->start = move->last.end;
        move->to_go_rev -= move->last.distance_rev;
        move->path_rev += magnitude(move->last.distance_rev);
    }
    const Rates cruise = move->push.end;
    const float cruise_rev = move->to_go_rev - ramp_stop_reach(cruise, move->limits).distance_rev;
    move->last = (RampLeg){cruise_rev / cruise.velocity_rps, cruise_rev, cruise};
}

void plan_move(Plan *plan, Rates start, float distance_rev, float speed_rps, const RampLimits *limits) {
    Move move;
    move.whole_legs = 0;
    move.last = (RampLeg){.end = start};

    const Reach at_once = ramp_stop_reach(start, limits);
    const float miss_rev = distance_rev - at_once.distance_rev;
    const bool stopping = plan->count <= plan->stop_count || miss_rev * at_once.distance_rev < 0;
    if (magnitude(miss_rev) > (stopping ? STOP_TOLERANCE : SEARCH_TOLERANCE) * at_once.path_rev + HALF_COUNT_REV) {
        move.limits = limits;
        move.direction = sign_of(miss_rev);
        move.start = start;
        move.to_go_rev = distance_rev;
        move.path_rev = 0;
        ramp_to(&move.push, start, move.direction * speed_rps, limits);
        find_switch_to_stop(&move, magnitude(miss_rev));
    }

    Ramp stop;
    ramp_to(&stop, move.last.end, 0, limits);
    float after_rev = 0;
    float path_rev = 0;
    plan->count = 0;
    plan->stop_count = (uint8_t)stop.count;
    prepend(plan, stop.legs, stop.count, &after_rev, &path_rev);
    prepend(plan, &move.last, move.last.duration_s > 0 ? 1 : 0, &after_rev, &path_rev);
    prepend(plan, move.push.legs, move.whole_legs, &after_rev, &path_rev);
}

void plan_run(Plan *plan, Rates start, float velocity_rps, const RampLimits *limits) {
    Ramp ramp;
    ramp_to(&ramp, start, velocity_rps, limits);
    float after_rev = 0;
    float path_rev = 0;
    plan->count = 0;
    plan->stop_count = 0;
    prepend(plan, ramp.legs, ramp.count, &after_rev, &path_rev);
}
