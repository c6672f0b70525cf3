/* An experiment's course: it borrows the motor and the brake, keeps to its travel, and puts the shaft back. */
#include "drive/tuning/experiment.h"

#include "drive/base/bytes.h"
#include "drive/control/bounds.h"

enum { TAKE_OVER_MS = 20, SETTLE_MS = 250 };
#define AT_REST_RPS 0.05F
#define RETURN_PER_S 30.0F
#define RETURN_RPS 1.0F
#define RETURNED_REV 1e-4F
#define FIELD_TRAVEL_REV 2.5F /* what the search takes with one pole pair */
#define STEP_ROOM_REV 0.1F
#define RUNAWAY 1.5F /* of the travel: the hold has failed too */

static bool forces_field(unsigned experiment) {
    return experiment >= EXPERIMENT_WINDING;
}

static bool at_limit(const Axis *axis) {
    return limits_any_switch(&axis->limits) || limits_soft_active(axis);
}

static Verdict find_obstacle(const Axis *axis, bool while_enabled) {
    const Power *power = &axis->power;
    const bool driven = power_drives_motor(power);
    if (power->state == STATE_FAULT || power->state == STATE_FAULT_REACTION_ACTIVE) return VERDICT_FAULT;
    if (driven && !(while_enabled && power_runs_mode(power))) return VERDICT_ENABLED;
    if (!axis_at_standstill(axis) || (driven && magnitude(axis->demand.motion.velocity_rps) > AT_REST_RPS))
        return VERDICT_MOVING;
    if (at_limit(axis)) return VERDICT_AT_LIMIT;
    const bool forbidden = input_is_active(&axis->inputs, INPUT_QUICK_STOP) ||
                           input_is_active(&axis->inputs, INPUT_MOTOR_FREE) || axis->encoder_command != 0 ||
                           axis->encoder_restart_in != 0;
    return forbidden ? VERDICT_INTERRUPTED : VERDICT_NONE;
}

static void enter_stage(Tuning *tuning, Stage stage) {
    tuning->stage = (uint8_t)stage;
    tuning->ticks = 0;
}

static bool prepare(Axis *axis) {
    Tuning *tuning = &axis->tuning;
    const TuningSettings *settings = &tuning->settings;
    fill_bytes(&tuning->shake, 0, offsetof(Tuning, found) - offsetof(Tuning, shake));
    tuning->origin = axis->demand.motion.position;
    tuning->offset_rev = tuning->reference_rev = tuning->slow_error_rps = 0;
    tuning->holding_a = axis_feedback(axis)->current_command_a;
    switch (tuning->experiment) {
    case EXPERIMENT_INERTIA:
        fill_bytes(&tuning->online_fit, 0, sizeof tuning->online_fit); /* whoever measures may have a new load */
        tuning->travel_rev = settings->inertia_travel_rev;
        return true;
    case EXPERIMENT_PLANT:
    case EXPERIMENT_LOOP: tuning->travel_rev = settings->sweep.travel_rev; return sweep_begin(axis);
    case EXPERIMENT_STEP:
        tuning->travel_rev = 2 * magnitude(settings->step_rev) + STEP_ROOM_REV;
        return settings->step_rev != 0;
    default: tuning->travel_rev = FIELD_TRAVEL_REV; return true;
    }
}

static void end(Axis *axis, Verdict outcome) {
    Tuning *tuning = &axis->tuning;
    if (tuning->verdict == VERDICT_NONE || tuning->verdict == VERDICT_DONE) tuning->verdict = (int8_t)outcome;
    control_inject(&axis->control, NULL);
    enter_stage(tuning, STAGE_ENDED);
    tuning->pending = true;
    if (!power_is_measuring(&axis->power)) return;
    power_end_measuring(axis);
    if (power_runs_mode(&axis->power)) { /* the mode carries on from where it was */
        axis->demand.mode = CONTROL_POSITION;
        axis->demand.motion = (Motion){outcome == VERDICT_DONE ? tuning->origin : axis_feedback(axis)->position};
        modes_command(axis, false);
    }
}

void experiment_start(Axis *axis, Experiment experiment, bool while_enabled, bool adopts) {
    Tuning *tuning = &axis->tuning;
    if (tuning->experiment != EXPERIMENT_NONE) return;
    tuning->experiment = (uint8_t)experiment;
    tuning->adopts = adopts;
    tuning->succeeded &= (uint8_t) ~(1U << experiment);
    tuning->outcome = VERDICT_NONE;
    if (experiment == EXPERIMENT_INERTIA) tuning->inertia_outcome = VERDICT_NONE;
    tuning->verdict = (int8_t)find_obstacle(axis, while_enabled && !forces_field(experiment));
    if (tuning->verdict == VERDICT_NONE && !prepare(axis)) tuning->verdict = VERDICT_BAD_SETUP;
    if (tuning->verdict != VERDICT_NONE) {
        end(axis, (Verdict)tuning->verdict);
        return;
    }
    power_begin_measuring(axis, experiment != EXPERIMENT_WINDING);
    enter_stage(tuning, forces_field(experiment) ? STAGE_RUNNING : STAGE_OPENING);
    tuning->busy = true;
}

static void finish(Tuning *tuning, Verdict outcome) {
    tuning->verdict = (int8_t)outcome;
    if (outcome != VERDICT_DONE) tuning->reference_rev = tuning->offset_rev;
    enter_stage(tuning, STAGE_RETURNING);
}

/* It stops where it is: whoever asks for that wants no more motion. */
void experiment_stop(Axis *axis) {
    Tuning *tuning = &axis->tuning;
    if (tuning->experiment == EXPERIMENT_NONE || tuning->stage >= STAGE_SETTLING) return;
    if (forces_field(tuning->experiment)) {
        end(axis, VERDICT_INTERRUPTED);
        return;
    }
    tuning->origin = axis_feedback(axis)->position;
    tuning->offset_rev = 0;
    finish(tuning, VERDICT_INTERRUPTED);
}

static Verdict find_trouble(const Axis *axis) {
    if (at_limit(axis)) return VERDICT_AT_LIMIT;
    return magnitude(axis->tuning.offset_rev) > axis->tuning.travel_rev ? VERDICT_OUT_OF_TRAVEL : VERDICT_NONE;
}

static void run_with_field(Axis *axis, const AxisSamples *samples, AxisOutputs *outputs) {
    Tuning *tuning = &axis->tuning;
    Verdict outcome =
        (tuning->experiment == EXPERIMENT_WINDING ? winding_tick : commutation_tick)(axis, samples, outputs);
    if (outcome == VERDICT_NONE) outcome = find_trouble(axis);
    tuning->ticks++;
    if (outcome != VERDICT_NONE) end(axis, outcome);
}

static void run(Axis *axis) {
    Tuning *tuning = &axis->tuning;
    Verdict outcome = find_trouble(axis);
    if (outcome == VERDICT_NONE)
        outcome = tuning->experiment == EXPERIMENT_INERTIA ? shake_tick(axis)
                  : tuning->experiment == EXPERIMENT_STEP  ? step_tick(axis)
                                                           : sweep_tick(axis);
    tuning->ticks++;
    if (outcome != VERDICT_NONE) finish(tuning, outcome);
}

/* Every stage but the running one. */
static void hold(Axis *axis) {
    Tuning *tuning = &axis->tuning;
    Power *power = &axis->power;
    const bool works_brake = power->has_brake && power->state != STATE_OPERATION_ENABLED;
    const bool returning = tuning->stage == STAGE_RETURNING;
    const float speed_rps = returning ? bounded(-RETURN_PER_S * tuning->reference_rev, RETURN_RPS) : 0;
    tuning->reference_rev += speed_rps * TICK_S;
    hold_follow(axis, speed_rps);

    const uint32_t waited_ms = ++tuning->ticks / TICKS_PER_MS;
    if (magnitude(tuning->offset_rev) > RUNAWAY * tuning->travel_rev) {
        end(axis, VERDICT_OUT_OF_TRAVEL);
    } else if (tuning->stage == STAGE_OPENING) {
        if (waited_ms >= TAKE_OVER_MS + (works_brake ? power->brake_release_ms : 0)) enter_stage(tuning, STAGE_RUNNING);
    } else if (returning) {
        if (magnitude(tuning->reference_rev) < RETURNED_REV) enter_stage(tuning, STAGE_SETTLING);
    } else if (tuning->stage == STAGE_SETTLING) {
        if (waited_ms < SETTLE_MS) return;
        if (works_brake) power_begin_measuring(axis, false);
        enter_stage(tuning, STAGE_CLOSING);
    } else if (!works_brake || waited_ms > power->brake_engage_ms) {
        end(axis, VERDICT_DONE);
    }
}

void experiment_actuate(Axis *axis, const AxisSamples *samples, AxisOutputs *outputs) {
    Tuning *tuning = &axis->tuning;
    tuning->offset_rev = position_to_rev(position_sub(axis_feedback(axis)->position, tuning->origin));
    if (!power_is_measuring(&axis->power)) {
        end(axis, axis->faults.first ? VERDICT_FAULT : VERDICT_INTERRUPTED);
    } else if (forces_field(tuning->experiment)) {
        run_with_field(axis, samples, outputs);
        return;
    } else if (tuning->stage == STAGE_RUNNING) {
        run(axis);
    } else {
        hold(axis);
    }
    control_actuate(&axis->control, &axis->demand, samples, outputs);
    const bool sweeps = tuning->experiment == EXPERIMENT_PLANT || tuning->experiment == EXPERIMENT_LOOP;
    if (sweeps && tuning->stage == STAGE_RUNNING) sweep_listen(axis);
}
