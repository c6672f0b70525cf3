#include "drive/control/loops.h"

#include "drive/control/bounds.h"
#include "drive/control/stiffness.h"
#include "drive/hardware.h"

/* The share of the torque limit that a position error counts on for braking. The rest covers loads and lags. */
#define BRAKING_SHARE 0.5F
/* A torque limit of 0 on one side must not stop the axis from moving to the other. */
#define MIN_BRAKING_OF_DRIVING 0.1F

/* The torque mode's speed limiter uses the velocity gains, but must work when those are 0. */
#define MIN_LIMITER_PER_S 200.0F /* its crossover on the bare rotor */
#define MIN_LOAD_ESTIMATE_PER_S 20.0F
#define MAX_LOAD_ESTIMATE_PER_S 1000.0F

#define LAG_HANDOVER_PER_S 3.0F
#define LOOP_HANDOVER_PER_S 200.0F
#define TORQUE_HANDOVER_PER_S 1000.0F /* quick, since no loop makes up for it */

/* One tick's demand, made safe and put in amperes. */
typedef struct {
    const GainSet *gains;
    float velocity_rps, speed_limit_rps;
    float torque_a, min_a, max_a;
    bool changed; /* the mode or the gain set is new */
    bool settled; /* as in Loops, and the position mode goes on as it was */
} Task;

/* For `Loops.gain_set`: whichever set comes next, it is new. */
enum { NO_SET = UINT8_MAX };

void loops_configure_assists(Loops *loops, const ControlSettings *settings) {
    bool pdff = false;
    for (unsigned set = 0; set <= GAIN_SETS; set++)
        pdff |= loops->gains[set].pdff > 0;
    if (!pdff) loops->pdff_lag_rps = 0;
    compensation_configure(&loops->compensation, settings);
    loops->settled = false;
    loops->assisted = pdff || loops->injecting || compensation_acts(&loops->compensation);
}

static void configure_gains(Loops *loops, const ControlSettings *settings) {
    for (unsigned set = 0; set < GAIN_SETS; set++) {
        const GainSet *gains = &settings->gains[set];
        loops->gains[set] =
            (GainSet){non_negative(gains->position_per_s), non_negative(gains->velocity_a_per_rps),
                      non_negative(gains->velocity_integral_per_s), non_negative(gains->integral_limit_a),
                      gains->velocity_integral_per_s > 0 ? smaller(non_negative(gains->pdff), 1) : 0};
    }
    const Stiffness level = stiffness_at(settings->stiffness_level);
    GainSet *stiff = &loops->gains[STIFFNESS_SET];
    if (loops->gain_set == STIFFNESS_SET && level.position_per_s != stiff->position_per_s) loops->gain_set = NO_SET;
    *stiff = (GainSet){level.position_per_s, non_negative(TWO_PI * level.velocity_hz * loops->inertia_a_per_rps2),
                       level.integral_per_s, loops->gains[0].integral_limit_a, loops->gains[0].pdff};
}

static void configure_torque_filters(Loops *loops, const ControlSettings *settings) {
    float hz =
        settings->use_stiffness ? stiffness_at(settings->stiffness_level).torque_filter_hz : settings->torque_filter_hz;
    if (settings->max_torque_filter_hz > 0 && hz > settings->max_torque_filter_hz) hz = 0;
    low_pass_tune(&loops->torque_filter, settings->torque_filter_order, hz);
    loops->notched = false;
    for (unsigned n = 0; n < NOTCHES; n++) {
        notch_tune(&loops->notches[n], &settings->notches[n], loops->unfiltered_command_a);
        loops->notched |= notch_acts(&loops->notches[n]);
    }
}

void loops_configure(Loops *loops, const ControlSettings *settings) {
    loops_limit_current(loops, non_negative(settings->current_limit_a));
    loops->nm_per_a = non_negative(motor_torque_nm_per_a(&settings->motor));
    loops->a_per_nm = quotient(1, loops->nm_per_a);
    const float rotor_a_per_rps2 = quotient(TWO_PI * settings->motor.rotor_inertia_kgm2, loops->nm_per_a);
    loops->inertia_a_per_rps2 = non_negative(rotor_a_per_rps2 * larger(settings->inertia_ratio, 1));
    loops->min_limiter_a_per_rps = non_negative(rotor_a_per_rps2 * MIN_LIMITER_PER_S);
    loops->half_count_rev = quotient(0.5F, (float)settings->encoder_counts);
    loops->velocity_feedforward = non_negative(settings->velocity_feedforward);
    loops->torque_feedforward_a_per_rps2 = non_negative(settings->torque_feedforward * loops->inertia_a_per_rps2);
    loops->torque_fed_forward = loops->torque_feedforward_a_per_rps2 > 0;
    if (!loops->torque_fed_forward) low_pass_reset(&loops->torque_feedforward_filter, 0);
    low_pass_tune(&loops->velocity_feedforward_filter, 1, settings->velocity_feedforward_hz);
    low_pass_tune(&loops->torque_feedforward_filter, 1, settings->torque_feedforward_hz);
    configure_gains(loops, settings);
    configure_torque_filters(loops, settings);
    loops_configure_assists(loops, settings);
}

static inline float fade(float handover, float per_s) {
    const float negligible = 1e-6F;
    return magnitude(handover) < negligible ? 0 : handover * (1 - per_s * TICK_S);
}

/* The position loop's correction. It is proportional until the axis could no longer stop within the error; from there
 * it follows the braking parabola. `steady_rps`, the correction that merely keeps up with the demand, needs no braking
 * and does not count. */
SPECIALISED float correct_position(const Loops *loops, const Task *task, float error_rev, float steady_rps) {
    if (magnitude(error_rev) <= loops->half_count_rev) return 0; /* the encoder cannot come closer */
    const float gain_per_s = task->gains->position_per_s;
    const float correction_rps = gain_per_s * error_rev;
    const float a_per_rps = gain_per_s * loops->inertia_a_per_rps2; /* the braking that proportional control takes */
    if (magnitude(correction_rps) * a_per_rps <= loops->limits.weaker_braking_a) return correction_rps;

    const bool forward = error_rev > 0;
    const float braking_a = loops->limits.braking_a[forward];
    const float knee_rps = braking_a / a_per_rps;
    const float keeping_up_rps = larger(forward ? steady_rps : -steady_rps, 0);
    const float closing_rps = magnitude(correction_rps) - keeping_up_rps;
    if (closing_rps <= knee_rps) return correction_rps;
    return sign_of(error_rev) * (keeping_up_rps + square_root(knee_rps * (2 * closing_rps - knee_rps)));
}

SPECIALISED float run_position_loop(Loops *loops, const Task *task, const Demand *demand, Feedback *feedback) {
    const float feedforward_rps = loops->velocity_feedforward * task->velocity_rps;
    if (!task->settled && loops->mode != CONTROL_POSITION)
        low_pass_reset(&loops->velocity_feedforward_filter, feedforward_rps);
    feedback->velocity_feedforward_rps = low_pass_step(&loops->velocity_feedforward_filter, feedforward_rps);
    feedback->position_error_rev = position_to_rev(position_sub(demand->motion.position, feedback->position));

    const float open_loop_rps = feedback->velocity_feedforward_rps + finite_value(demand->velocity_offset_rps);
    const float steady_rps = task->velocity_rps - open_loop_rps;
    const float command_rps = open_loop_rps + correct_position(loops, task, feedback->position_error_rev, steady_rps);

    if (task->changed) {
        const float before_rps =
            loops->mode >= CONTROL_VELOCITY ? feedback->velocity_command_rps : feedback->velocity_rps;
        loops->handover_rps = bounded(before_rps, task->speed_limit_rps) - bounded(command_rps, task->speed_limit_rps);
    } else if (loops->handover_rps != 0) {
        /* With little feed-forward the axis has to lose speed to build up its lag. That part fades slowly, to keep the
         * dip shallow; it is never more than the demand's speed calls for, so it does not delay the arrival. */
        const float lag_rps = bounded(loops->handover_rps, magnitude(steady_rps));
        loops->handover_rps =
            fade(lag_rps, LAG_HANDOVER_PER_S) + fade(loops->handover_rps - lag_rps, LOOP_HANDOVER_PER_S);
    }
    return command_rps + loops->handover_rps;
}

/* Adds the handover to a loop's output. Nothing is handed over from the off state, where there was no torque. */
SPECIALISED float hand_over(Loops *loops, const Task *task, float command_a, float fade_per_s) {

    if (task->changed && loops->mode != CONTROL_OFF)
        loops->handover_a = loops->unfiltered_command_a - clamp(command_a, task->min_a, task->max_a);
    else if (loops->handover_a != 0)
        loops->handover_a = fade(loops->handover_a, fade_per_s);
    return command_a + loops->handover_a;
}

/* The integrator stands still while more of it could give no more torque. Nor does it keep more than a torque limit
 * lets through, in case that was lowered. */
SPECIALISED float integrate(const Task *task, float integrator_a, float step_a, float command_a, float shortfall) {
    if (command_a > task->max_a)
        return smaller(integrator_a + smaller(step_a, 0), larger(task->max_a - task->torque_a, 0));
    if (command_a < task->min_a)
        return larger(integrator_a + larger(step_a, 0), smaller(task->min_a - task->torque_a, 0));
    return step_a * shortfall > 0 ? integrator_a : integrator_a + step_a;
}

/* PDFF is a PI loop whose command is filtered: the share that the proportional term must not see comes in at the
 * integrator's pace. In this form the integrator holds only the load, so its limit keeps its meaning. */
static float withhold_for_pdff(Loops *loops, const GainSet *gains, float command_rps, const Feedback *feedback) {
    const float last_rps = loops->mode >= CONTROL_VELOCITY ? feedback->velocity_command_rps : feedback->velocity_rps;
    loops->pdff_lag_rps =
        fade(loops->pdff_lag_rps + (command_rps - last_rps), smaller(gains->velocity_integral_per_s, TICK_HZ));
    return gains->pdff * loops->pdff_lag_rps;
}

static float compensate(Loops *loops, const Task *task, const Demand *demand, const Feedback *feedback) {
    const float offset_rps = finite_value(demand->velocity_offset_rps);
    const bool positioning = demand->mode == CONTROL_POSITION;
    const float open_loop_rps = offset_rps + (positioning ? feedback->velocity_feedforward_rps : task->velocity_rps);
    const float demanded_rps = task->velocity_rps != 0 ? task->velocity_rps : offset_rps;
    if (demand->mode != loops->mode) compensation_restart(&loops->compensation, demanded_rps, open_loop_rps);
    return compensation_step(&loops->compensation, demanded_rps, open_loop_rps,
                             positioning ? task->gains->position_per_s : 0);
}

SPECIALISED float run_velocity_loop(Loops *loops, const Task *task, const Demand *demand, float wanted_rps,
                                    float shortfall, bool assisted, Feedback *feedback) {
    const GainSet *gains = task->gains;
    feedback->speed_limited = magnitude(wanted_rps) > task->speed_limit_rps;
    const float command_rps = bounded(wanted_rps, task->speed_limit_rps);
    float error_rps = feedback->velocity_error_rps = command_rps - feedback->velocity_rps;
    if (assisted) error_rps -= withhold_for_pdff(loops, gains, command_rps, feedback);
    feedback->velocity_command_rps = command_rps;

    float feedforward_a = task->torque_a;
    if (loops->torque_fed_forward) {
        /* At the speed limit the axis does not accelerate, whatever the demand does. */
        const float acceleration_rps2 = feedback->speed_limited ? 0 : finite_value(demand->motion.acceleration_rps2);
        feedforward_a +=
            low_pass_step(&loops->torque_feedforward_filter, loops->torque_feedforward_a_per_rps2 * acceleration_rps2);
    }
    if (assisted) feedforward_a += compensate(loops, task, demand, feedback);

    const bool integrating = !demand->clear_integrator && gains->velocity_integral_per_s > 0;
    const float integrator_a = integrating ? bounded(feedback->integrator_a, gains->integral_limit_a) : 0;
    const float proportional_a = gains->velocity_a_per_rps * error_rps;
    const float command_a = hand_over(loops, task, proportional_a + integrator_a + feedforward_a, LOOP_HANDOVER_PER_S);

    const float step_a = integrating ? proportional_a * gains->velocity_integral_per_s * TICK_S : 0;
    feedback->integrator_a =
        bounded(integrate(task, integrator_a, step_a, command_a, shortfall), gains->integral_limit_a);
    return command_a;
}

/* The torque is kept between what the velocity loop would give for the speed limit in either direction. Meanwhile the
 * integrator estimates the load, as the current less what went into acceleration: so the limit is met without
 * overshoot and held exactly, and the velocity loop can take over at any moment. */
static float run_torque_mode(Loops *loops, const Task *task, Feedback *feedback) {
    const float per_s = clamp(task->gains->velocity_integral_per_s, MIN_LOAD_ESTIMATE_PER_S, MAX_LOAD_ESTIMATE_PER_S);
    const float gained_rps = feedback->velocity_rps - loops->last_velocity_rps;
    const float surplus_a_s =
        (feedback->current_q_a - feedback->integrator_a) * TICK_S - loops->inertia_a_per_rps2 * gained_rps;
    feedback->integrator_a = bounded(feedback->integrator_a + per_s * surplus_a_s, loops->current_limit_a);

    const float gain_a_per_rps = larger(task->gains->velocity_a_per_rps, loops->min_limiter_a_per_rps);
    const float wanted_a = hand_over(loops, task, task->torque_a, TORQUE_HANDOVER_PER_S);
    const float command_a =
        clamp(wanted_a, feedback->integrator_a - gain_a_per_rps * (task->speed_limit_rps + feedback->velocity_rps),
              feedback->integrator_a + gain_a_per_rps * (task->speed_limit_rps - feedback->velocity_rps));
    feedback->speed_limited = command_a != wanted_a;
    return command_a;
}

/* Clears what the new mode does not use. The integrator holds the load less the torque offset in the velocity and
 * position modes, and all of it in the torque mode. */
static void enter_mode(Loops *loops, const Task *task, uint8_t mode, Feedback *feedback) {
    feedback->position_error_rev = 0;
    feedback->velocity_feedforward_rps = loops->handover_rps = 0;
    if (mode == CONTROL_TORQUE) {
        feedback->velocity_command_rps = 0;
        feedback->velocity_error_rps = loops->pdff_lag_rps = 0;
        low_pass_reset(&loops->torque_feedforward_filter, 0);
        feedback->integrator_a += loops->torque_offset_a;
    } else if (loops->mode == CONTROL_TORQUE) {
        feedback->integrator_a -= task->torque_a;
    }
}

static inline uint32_t bits_of(float value) {
    return (union {
               float real;
               uint32_t bits;
           }){value}
        .bits;
}

OUT_OF_LINE static void take_limits(Loops *loops, const Demand *demand) {
    const float min_a = bounded(demand->torque_min_nm * loops->a_per_nm, loops->current_limit_a);
    const float max_a = bounded(demand->torque_max_nm * loops->a_per_nm, loops->current_limit_a);
    const float least_a = MIN_BRAKING_OF_DRIVING * (max_a - min_a);
    const float backward_a = BRAKING_SHARE * larger(max_a, least_a),
                forward_a = BRAKING_SHARE * larger(-min_a, least_a);
    loops->limits =
        (LoopLimits){{bits_of(demand->torque_min_nm), bits_of(demand->torque_max_nm), bits_of(demand->speed_limit_rps)},
                     non_negative(demand->speed_limit_rps),
                     min_a,
                     max_a,
                     {backward_a, forward_a},
                     smaller(backward_a, forward_a)};
    loops->limits_hold = true;
}

SPECIALISED void run(Loops *loops, const Demand *demand, float shortfall, bool settled, Feedback *feedback) {
    const uint8_t mode = settled ? CONTROL_POSITION : demand->mode;
    const uint8_t gain_set = settled || demand->gain_set <= STIFFNESS_SET ? demand->gain_set : 0;
    const Task task = {
        .gains = &loops->gains[gain_set],
        .velocity_rps = finite_value(demand->motion.velocity_rps),
        .speed_limit_rps = loops->limits.speed_rps,
        .torque_a = finite_value(demand->torque_nm * loops->a_per_nm),
        .min_a = loops->limits.min_a,
        .max_a = loops->limits.max_a,
        .changed = !settled && (mode != loops->mode || gain_set != loops->gain_set),
        .settled = settled,
    };
    if (!settled && mode != loops->mode) enter_mode(loops, &task, mode, feedback);
    if (!settled && demand->source != loops->source && mode >= CONTROL_VELOCITY && loops->mode >= CONTROL_VELOCITY)
        feedback->integrator_a += loops->torque_offset_a - task.torque_a;

    const bool assisted = !settled && loops->assisted;
    float wanted_a;
    if (mode == CONTROL_TORQUE) {
        wanted_a = run_torque_mode(loops, &task, feedback);
    } else {
        float wanted_rps = mode == CONTROL_POSITION ? run_position_loop(loops, &task, demand, feedback)
                                                    : task.velocity_rps + finite_value(demand->velocity_offset_rps);
        if (assisted) wanted_rps += loops->test_signal.velocity_rps;
        wanted_a = run_velocity_loop(loops, &task, demand, wanted_rps, shortfall, assisted, feedback);
        loops->torque_offset_a = task.torque_a;
    }

    if (assisted) wanted_a += loops->test_signal.loop_a;

    /* The limits act again after the filter, which may overshoot or lag behind a limit that has just fallen. */
    loops->unfiltered_command_a = clamp(wanted_a, task.min_a, task.max_a);
    feedback->torque_limited = loops->unfiltered_command_a != wanted_a;
    float filtered_a = loops->unfiltered_command_a;
    if (loops->notched) filtered_a = notch_step(&loops->notches[1], notch_step(&loops->notches[0], filtered_a));
    filtered_a = low_pass_step(&loops->torque_filter, filtered_a);
    if (assisted) filtered_a += loops->test_signal.command_a;
    feedback->current_command_a = clamp(filtered_a, task.min_a, task.max_a);
    feedback->torque_command_nm = feedback->current_command_a * loops->nm_per_a;

    loops->last_velocity_rps = feedback->velocity_rps;
    if (settled) return;
    loops->mode = mode;
    loops->gain_set = gain_set;
    loops->source = demand->source;
    loops->settled = mode == CONTROL_POSITION && !assisted;
}

OUT_OF_LINE static void run_unsettled(Loops *loops, const Demand *demand, float shortfall, Feedback *feedback) {
    run(loops, demand, shortfall, false, feedback);
}

/* The loops are compiled twice, so that the usual tick tests once for all that it does not need. */
FLATTENED OUT_OF_LINE void loops_run(Loops *loops, const Demand *demand, float shortfall, Feedback *feedback) {
    const uint32_t *asked = loops->limits.asked;
    if (!loops->limits_hold || bits_of(demand->torque_min_nm) != asked[0] ||
        bits_of(demand->torque_max_nm) != asked[1] || bits_of(demand->speed_limit_rps) != asked[2])
        take_limits(loops, demand);
    if (loops->settled && demand->mode == CONTROL_POSITION && demand->gain_set == loops->gain_set &&
        demand->source == loops->source)
        run(loops, demand, shortfall, true, feedback);
    else
        run_unsettled(loops, demand, shortfall, feedback);
}

void loops_stop(Loops *loops, Feedback *feedback) {
    loops->mode = CONTROL_OFF;
    loops->settled = false;
    loops->last_velocity_rps = feedback->velocity_rps;
    loops->torque_offset_a = loops->handover_a = loops->handover_rps = loops->pdff_lag_rps =
        loops->unfiltered_command_a = 0;
    for (unsigned n = 0; n < NOTCHES; n++)
        notch_reset(&loops->notches[n], 0);
    low_pass_reset(&loops->torque_feedforward_filter, 0);
    low_pass_reset(&loops->torque_filter, 0);

    feedback->position_error_rev = 0;
    feedback->velocity_feedforward_rps = feedback->velocity_command_rps = feedback->velocity_error_rps = 0;
    feedback->integrator_a = feedback->current_command_a = feedback->torque_command_nm = 0;
    feedback->speed_limited = feedback->torque_limited = false;
}
