#include "drive/control/shaper.h"

#include "drive/control/bounds.h"
#include "drive/control/phasor.h"
#include "drive/hardware.h"

#define LOWEST_HZ 1.0F
#define HIGHEST_HZ 500.0F
/* An end-vibration filter's zeros have a typical arm's damping, and its poles this much for each unit of strength. */
#define ARM_DAMPING 0.02F
#define DAMPING_PER_STRENGTH 0.1F
/* A filter that is on alone takes both sections, with this share of the damping in each. The double zero still cuts
 * when a soft servo has moved the arm's frequency. */
#define DOUBLED_DAMPING 0.7F
#define MOST_SHAPER_DAMPING 0.5F
/* An axis that comes in at speed gives up this share of it, until it has built up the lag. */
#define HANDOVER_SHARE 0.05F
/* A cyclic master's velocity comes in steps, whose acceleration must be spread out. */
#define ACCELERATION_HZ 200.0F
/* Under a count of a 23-bit encoder. */
#define AT_REST_REV 1e-7F

enum { LONGEST_AVERAGE_TICKS = 2048, BOTH_FILTERS = 3 };

static void tune_vibration_filter(LagFilter *filter, const VibrationSettings *settings, float share) {
    const float turns = clamp(settings->hz, LOWEST_HZ, HIGHEST_HZ) * TICK_S;
    const float damping = share * DAMPING_PER_STRENGTH * (float)(settings->strength > 0 ? settings->strength : 1);
    const float poles = 2 * damping * TWO_PI * turns, zeros = 2 * ARM_DAMPING * TWO_PI * turns;
    const float half_sine = sine_of_turns(0.5F * turns);
    LowPass *low_pass = &filter->travel_rev;
    low_pass->inertia = 1 / (1 + poles);
    low_pass->pull = 4 * half_sine * half_sine * low_pass->inertia * square_root(1 + zeros);
    filter->delay_ticks = (poles - zeros) * low_pass->inertia / low_pass->pull;
}

static void tune_input_shaper(InputShaper *shaper, const ShapingSettings *settings) {
    shaper->half_period_ticks = 0;
    if (settings->shaper == SHAPER_OFF) return;
    shaper->half_period_ticks = (uint16_t)(0.5F * TICK_HZ / clamp(settings->shaper_hz, LOWEST_HZ, HIGHEST_HZ) + 0.5F);
    const float damping = smaller(non_negative(settings->shaper_damping), MOST_SHAPER_DAMPING);
    /* The second impulse is as much smaller as the ringing of the first has decayed. */
    const float later = 1 / (1 + exponential(0.5F * TWO_PI * damping / square_root(1 - damping * damping)));
    const bool twice = settings->shaper == SHAPER_ZVD;
    shaper->shares[0] = twice ? 2 * later * (1 - later) : later;
    shaper->shares[1] = twice ? later * later : 0;
}

static void take_settings(Shaper *shaper, const ShapingSettings *settings) {
    const unsigned average_ticks = settings->average_ticks > 1 ? settings->average_ticks : 0;
    shaper->average.ticks = (uint16_t)(average_ticks < LONGEST_AVERAGE_TICKS ? average_ticks : LONGEST_AVERAGE_TICKS);
    tune_input_shaper(&shaper->input_shaper, settings);
    const float low_pass_ticks = larger(settings->low_pass_ticks, 1);
    shaper->filters[0] = (LagFilter){low_pass_ticks - 1, {.pull = 1 / low_pass_ticks}};
    shaper->acts = average_ticks > 0 || settings->shaper != SHAPER_OFF || low_pass_ticks > 1;
    const unsigned chosen = settings->vibration_filters & BOTH_FILTERS;
    const bool alone = chosen != BOTH_FILTERS;
    for (unsigned n = 0; n < VIBRATION_FILTERS; n++) {
        shaper->filters[1 + n].delay_ticks = 0;
        if (!chosen) continue;
        tune_vibration_filter(&shaper->filters[1 + n], &settings->vibration[alone ? chosen - 1 : n],
                              alone ? DOUBLED_DAMPING : 1);
        shaper->acts = true;
    }
    shaper->settings_waiting = shaper->running = false;
    shaper->lag_rev = 0;
}

static bool at_rest(const Shaper *shaper) {
    return !shaper->running ||
           (magnitude(shaper->stages_lag_rev) < AT_REST_REV && magnitude(shaper->velocity_rps) < AT_REST_REV * TICK_HZ);
}

void shaper_configure(Shaper *shaper, const ShapingSettings *settings) {
    shaper->settings_waiting = true;
    if (at_rest(shaper)) take_settings(shaper, settings);
}

/* Each stage takes a tick's travel and leaves its own there, and returns how far it lags. */
static float step_average(MovingAverage *average, Position *travel) {
    const int32_t newest = travel_log_step(&average->past, *travel);
    const float share = 1 / (float)average->ticks;
    average->window += (Position)newest - travel_log_at(&average->past, average->oldest);
    average->lag_ticks += (Position)newest * average->ticks - average->window;
    *travel = position_from_rev(share * position_to_rev(average->window));
    return position_to_rev(average->past.pending) + share * position_to_rev(average->lag_ticks);
}

static float step_input_shaper(InputShaper *shaper, Position travel, float *travel_rev) {
    const int32_t newest = travel_log_step(&shaper->past, travel);
    float lag_rev = position_to_rev(shaper->past.pending);
    *travel_rev = position_to_rev(newest);
    for (unsigned n = 0; n < 2 && shaper->shares[n] > 0; n++) {
        const Position put_off = (Position)newest - travel_log_at(&shaper->past, shaper->taps[n]);
        shaper->windows[n] += put_off;
        lag_rev += shaper->shares[n] * position_to_rev(shaper->windows[n]);
        *travel_rev -= shaper->shares[n] * position_to_rev(put_off);
    }
    return lag_rev;
}

static float step_lag_filter(LagFilter *filter, float *travel_rev) {
    const float lag_rev = filter->delay_ticks * low_pass_step(&filter->travel_rev, *travel_rev);
    *travel_rev -= filter->delay_ticks * filter->travel_rev.slope;
    return lag_rev;
}

/* Returns the shaped velocity. */
static float step_stages(Shaper *shaper, Position travel) {
    float lag_rev = shaper->average.ticks > 0 ? step_average(&shaper->average, &travel) : 0;
    float travel_rev = position_to_rev(travel);
    if (shaper->input_shaper.half_period_ticks > 0)
        lag_rev += step_input_shaper(&shaper->input_shaper, travel, &travel_rev);
    for (unsigned n = 0; n <= VIBRATION_FILTERS; n++)
        if (shaper->filters[n].delay_ticks > 0) lag_rev += step_lag_filter(&shaper->filters[n], &travel_rev);
    shaper->stages_lag_rev = lag_rev;
    return travel_rev * TICK_HZ;
}

/* As if the demand had always moved as it does now. */
static void start(Shaper *shaper, const Motion *motion) {
    const int32_t travel = bounded_travel(position_from_rev(finite_value(motion->velocity_rps) * TICK_S));
    MovingAverage *average = &shaper->average;
    InputShaper *input = &shaper->input_shaper;
    uint32_t block_ticks = 1;
    if (average->ticks > 0) {
        travel_log_reset(&average->past, average->ticks, travel);
        average->oldest = travel_log_tap(&average->past, average->ticks);
        average->window = (Position)travel * average->ticks;
        average->lag_ticks = (Position)travel * (average->ticks * (average->ticks - 1) / 2);
    }
    if (input->half_period_ticks > 0) {
        const uint32_t half_ticks = input->half_period_ticks;
        travel_log_reset(&input->past, input->shares[1] > 0 ? 2 * half_ticks : half_ticks, travel);
        for (unsigned n = 0; n < 2; n++) {
            input->taps[n] = travel_log_tap(&input->past, (n + 1) * half_ticks);
            input->windows[n] = (Position)travel * (Position)(n + 1) * half_ticks;
        }
        block_ticks = input->past.block_ticks;
    }
    for (unsigned n = 0; n <= VIBRATION_FILTERS; n++)
        low_pass_reset(&shaper->filters[n].travel_rev, position_to_rev(travel));
    low_pass_tune(&shaper->acceleration_rps2, 2, smaller(ACCELERATION_HZ, 0.25F * TICK_HZ / (float)block_ticks));
    low_pass_reset(&shaper->acceleration_rps2, 0);
    shaper->velocity_rps = step_stages(shaper, travel);
    shaper->handover_rev = shaper->stages_lag_rev;
    shaper->running = true;
}

/* The handover is never more than the lag, so the shaped position does not pass a demand that slows down. */
static float faded_handover(const Shaper *shaper, Position travel) {
    const float lag_rev = shaper->stages_lag_rev, left_rev = shaper->handover_rev;
    if (magnitude(left_rev) < AT_REST_REV) return 0;
    return clamp(left_rev - bounded(left_rev, HANDOVER_SHARE * magnitude(position_to_rev(travel))), smaller(lag_rev, 0),
                 larger(lag_rev, 0));
}

const Demand *shaper_step(Shaper *shaper, const ShapingSettings *settings, const Demand *demand) {
    const Position travel = position_sub(demand->motion.position, shaper->last_position);
    const bool shaping = demand->mode == CONTROL_POSITION;
    shaper->last_position = demand->motion.position;
    if (!shaping || (demand->source == NO_SOURCE && shaper->source != NO_SOURCE)) shaper->running = false;
    shaper->source = demand->source;
    if (shaper->settings_waiting && (travel == 0 || !shaping) && at_rest(shaper)) take_settings(shaper, settings);
    shaper->lag_rev = 0;
    if (!shaping || !shaper->acts) return demand;
    if (!shaper->running) {
        start(shaper, &demand->motion);
        return demand;
    }

    float velocity_rps = step_stages(shaper, travel);
    if (shaper->handover_rev != 0) {
        const float handover_rev = faded_handover(shaper, travel);
        velocity_rps += (handover_rev - shaper->handover_rev) * TICK_HZ;
        shaper->handover_rev = handover_rev;
    }
    shaper->lag_rev = shaper->stages_lag_rev - shaper->handover_rev;
    Demand *shaped = &shaper->shaped;
    *shaped = *demand;
    shaped->motion.position = position_sub(demand->motion.position, position_from_rev(shaper->lag_rev));
    shaped->motion.acceleration_rps2 =
        low_pass_step(&shaper->acceleration_rps2, (velocity_rps - shaper->velocity_rps) * TICK_HZ);
    shaper->velocity_rps = velocity_rps;
    /* A master's own feed-forward takes the place of ours, and must keep to the shaped position too. */
    if (demand->velocity_offset_rps != 0 && demand->motion.velocity_rps == 0)
        shaped->velocity_offset_rps += velocity_rps - position_to_rev(travel) * TICK_HZ;
    else
        shaped->motion.velocity_rps = velocity_rps;
    return shaped;
}
