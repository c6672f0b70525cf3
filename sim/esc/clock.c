#include "sim/esc/clock.h"

/* A real chip only changes its clock's speed. That cannot serve in lockstep, where a start-up burst of thousands of
 * comparisons takes no time, so each comparison here also removes a bounded share of the error at once. */
static const double PHASE_GAIN = 0.25;
static const double STEP_LIMIT_NS = 1000;
static const double STEP_LIMIT_RATE = 1000e-6; /* above any error of rate, so that long cycles stay in lock */
static const double TRIM_TIME_NS = 100e6;
static const double TRIM_LIMIT = 250e-6;
static const uint64_t LONGEST_INTERVAL_NS = 1000000000;

static double within(double value, double limit) {
    if (value > limit) return limit;
    return value < -limit ? -limit : value;
}

static int64_t round_down(double value) {
    const int64_t whole = (int64_t)value;
    return whole - ((double)whole > value);
}

/* What the clock has gained on simulated time since the anchor. */
static double gain_ns(const LocalClock *clock, uint64_t time_ns) {
    return clock->fraction_ns + (double)(int64_t)(time_ns - clock->anchor_ns) * (clock->crystal_error + clock->trim);
}

static void move_anchor(LocalClock *clock, uint64_t time_ns, double step_ns) {
    const double gained_ns = gain_ns(clock, time_ns) + step_ns;
    const int64_t whole_ns = round_down(gained_ns);
    clock->local_ns += time_ns - clock->anchor_ns + (uint64_t)whole_ns;
    clock->fraction_ns = gained_ns - (double)whole_ns;
    clock->anchor_ns = time_ns;
}

uint64_t local_clock_read(const LocalClock *clock, uint64_t time_ns) {
    return clock->local_ns + (time_ns - clock->anchor_ns) + (uint64_t)round_down(gain_ns(clock, time_ns));
}

uint64_t local_clock_when(const LocalClock *clock, uint64_t local_ns) {
    const int64_t to_go_ns = (int64_t)(local_ns - clock->local_ns);
    const double rate = clock->crystal_error + clock->trim;
    const int64_t gained_ns = round_down(((double)to_go_ns * rate + clock->fraction_ns) / (1 + rate));
    const uint64_t time_ns = clock->anchor_ns + (uint64_t)to_go_ns - (uint64_t)gained_ns;
    return to_go_ns < 0 && (int64_t)time_ns < 0 ? 0 : time_ns;
}

void local_clock_steer(LocalClock *clock, uint64_t time_ns, int32_t ahead_ns) {
    const uint64_t since_ns = time_ns - clock->anchor_ns;
    const double interval_ns = clock->steered && since_ns <= LONGEST_INTERVAL_NS ? (double)since_ns : 0;
    const double step_ns = within(-PHASE_GAIN * ahead_ns, STEP_LIMIT_NS + STEP_LIMIT_RATE * interval_ns);
    move_anchor(clock, time_ns, step_ns);
    /* Steps that keep coming are an error of rate. Those at one instant say nothing of it. */
    if (interval_ns > 0) clock->trim = within(clock->trim + step_ns / (interval_ns + TRIM_TIME_NS), TRIM_LIMIT);
    clock->steered = true;
}

void local_clock_release(LocalClock *clock, uint64_t time_ns) {
    move_anchor(clock, time_ns, 0);
    clock->trim = 0;
    clock->steered = false;
}
