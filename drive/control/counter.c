#include "drive/control/counter.h"

#include "drive/control/bounds.h"

/* A shaft that turns back over the same edge has no known speed: this keeps only its direction. */
#define CREEP_REV 0x1p-40F
/* Counts that come quicker than this are timed together. */
#define AVERAGING_TICKS 32.0F

bool counter_configure(Counter *counter, const ControlSettings *settings) {
    const bool changed = counter->reversed != settings->encoder_reversed || counter->counts != settings->encoder_counts;
    counter->reversed = settings->encoder_reversed;
    counter->counts = settings->encoder_counts;
    const bool comparable = settings->fitted_encoder_counts > 0 && counter->counts > 0;
    counter->fitted_counts = comparable ? settings->fitted_encoder_counts : counter->counts;
    counter->count_rev = quotient(1, (float)counter->counts);
    return changed;
}

/* The board's counts, taken for the wrong share of a turn. */
static Position rescaled(const Counter *counter, Position sample) {
    const uint64_t half = (uint64_t)1 << 31;
    const int64_t counts = (sample >> 32) * (int64_t)counter->fitted_counts +
                           (int64_t)(((uint32_t)sample * (uint64_t)counter->fitted_counts + half) >> 32);
    int64_t turns = counts / counter->counts, rest = counts % counter->counts;
    if (rest < 0) {
        turns--;
        rest += counter->counts;
    }
    return (Position)(((uint64_t)turns << 32) + (((uint64_t)rest << 32) + counter->counts - 1) / counter->counts);
}

Position counter_reading(const Counter *counter, Position sample) {
    const Position reading = counter->reversed ? position_sub(0, sample) : sample;
    return counter->fitted_counts == counter->counts ? reading : rescaled(counter, reading);
}

/* At a count the shaft is known to be just past an edge. From there it is taken to go on at its last speed, but never
 * out of the count: so the estimate is smooth at a steady speed, and never more than a count wrong. */
static float smooth_travel_rev(Counter *counter, float counted_rev) {
    const float half_rev = 0.5F * counter->count_rev;
    const float before_rev = counter->beyond_rev;
    counter_count_quiet(counter, 1);
    if (counted_rev == 0) {
        counter->beyond_rev = bounded(before_rev + counter->step_rev, half_rev);
        return counter->beyond_rev - before_rev;
    }
    const float ticks = (float)counter->quiet_ticks, direction = sign_of(counted_rev);
    if (counted_rev * counter->step_rev < 0)
        counter->step_rev = direction * CREEP_REV;
    else
        counter->step_rev += (counted_rev - counter->step_rev * ticks) / larger(ticks, AVERAGING_TICKS);
    counter->quiet_ticks = 0;
    /* The edge came within this tick. */
    const float past_edge_rev = direction * (before_rev + counter->step_rev - counted_rev) + half_rev;
    const float most_rev = smaller(magnitude(counter->step_rev), counter->count_rev);
    counter->beyond_rev = direction * (clamp(past_edge_rev, 0, most_rev) - half_rev);
    return counted_rev + counter->beyond_rev - before_rev;
}

Position counter_track(Counter *counter, Encoder *encoder, const AxisSamples *samples) {
    const Position travel = encoder_follow(encoder, counter_reading(counter, samples->encoder), samples->alarms);
    if (encoder->bad_replies == 0) {
        const bool jumped = travel < -ENCODER_MAX_TRAVEL || travel >= ENCODER_MAX_TRAVEL;
        encoder->tick_speed_rps = smooth_travel_rev(counter, jumped ? 0 : position_to_rev(travel)) * TICK_HZ;
    }
    low_pass_step(&encoder->speed_rps, encoder->tick_speed_rps);
    return travel;
}
