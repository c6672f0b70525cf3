/* The one-second inertia measurement: four swings of a sine, of which the first fades in and the last out. */
#include "drive/tuning/experiment.h"

#define SWING_HZ 6.0F
#define SWINGS 4.0F
/* Of the travel. A heavy load swings further than it is told to, and the sine then shrinks. */
#define AMPLITUDE 0.33F
#define SHRINK_BEYOND 0.42F
#define SHRINK_PER_S 10.0F

#define LEAST_CURRENT 0.015F /* of the rated one */
#define LEAST_RATIO 0.5F

Verdict shake_tick(Axis *axis) {
    static const LoadRules rules = {.speed_rps = 0.15F, .acceleration_rps2 = 2, .memory = 1};
    Tuning *tuning = &axis->tuning;
    const Feedback *feedback = axis_feedback(axis);
    const float swings = (float)tuning->ticks * (SWING_HZ * TICK_S);
    if (swings >= SWINGS) return VERDICT_DONE;
    if (tuning->ticks == 0) tuning->shake.amplitude_rev = AMPLITUDE * tuning->travel_rev;
    if (magnitude(tuning->offset_rev) > SHRINK_BEYOND * tuning->travel_rev)
        tuning->shake.amplitude_rev *= 1 - SHRINK_PER_S * TICK_S;

    const float edge = smaller(smaller(swings, SWINGS - swings), 1), last_rev = tuning->reference_rev;
    tuning->reference_rev =
        tuning->shake.amplitude_rev * edge * edge * (3 - 2 * edge) * phasor_at(angle_of_turns(swings)).sine;
    hold_follow(axis, (tuning->reference_rev - last_rev) * TICK_HZ);

    if (tuning->ticks % TICKS_PER_MS == 0) {
        load_fit_add(&tuning->shake.fit, &rules, feedback->position, feedback->current_q_a);
        tuning->shake.peak_a = larger(tuning->shake.peak_a, magnitude(feedback->current_command_a));
    }
    return VERDICT_NONE;
}

Verdict shake_conclude(Axis *axis, Verdict outcome) {
    Tuning *tuning = &axis->tuning;
    if (outcome != VERDICT_DONE && outcome != VERDICT_OUT_OF_TRAVEL) return outcome;
    tuning->found.load = (LoadEstimate){0};
    const bool solved = load_fit_solve(&tuning->shake.fit, &tuning->found.load);
    const float ratio = tuning_ratio(axis, &tuning->found.load);
    if (ratio > 40) return VERDICT_RATIO_ABOVE_40;
    if (ratio > 25) return VERDICT_RATIO_ABOVE_25;
    if (outcome != VERDICT_DONE) return outcome;
    if (tuning->shake.peak_a < LEAST_CURRENT * rated_current_a(axis)) return VERDICT_TOO_LITTLE_CURRENT;
    if (!solved) return VERDICT_TOO_SLOW;
    return ratio < LEAST_RATIO ? VERDICT_TOO_LITTLE_CURRENT : VERDICT_DONE;
}
