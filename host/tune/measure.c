#include "host/tune/measure.h"

#include "host/tune/outcome.h"

#include <math.h>

#define POLL_S 0.1
#define PATIENCE_S 120.0
#define FIRST_HZ 15.0
#define LAST_HZ 3000.0
#define STEP_REV 0.01
#define FEWEST_STEP_COUNTS 400.0 /* so that 1 % of the step can be seen */
enum { GENTLER_SWEEPS = 3, TRIES_WHILE_MOVING = 30 };

static void announce(const TuneSession *session, const char *step) {
    if (session->link->progress) session->link->progress(session->link->context, step);
}

bool measure_is_allowed(TuneSession *session) {
    ObjectValue statusword = {0}, code = {0}, running = {0};
    if (!session_read_bits(session, SIGNAL_STATUSWORD, 0, &statusword) ||
        !session_read_bits(session, SIGNAL_ERROR_CODE, 0, &code) ||
        !session_read_bits(session, SIGNAL_EXPERIMENT, 0, &running))
        return false;
    if (statusword.u & STATUS_FAULT)
        return FAIL_USAGE(session->failure, "the axis has fault %04X; reset it, and tune again", code.u);
    if (statusword.u & STATUS_OPERATION_ENABLED)
        return FAIL_USAGE(session->failure,
                          "the axis is enabled, and tune has to move it; let the master disable it first");
    return !running.u || FAIL_USAGE(session->failure, "the axis is already being measured; 5F10h:01 = 0 stops that");
}

static bool wait_for_end(TuneSession *session) {
    for (int polls = 0; polls < PATIENCE_S / POLL_S; polls++) {
        ObjectValue running = {0};
        if (!session->link->wait(session->link->context, POLL_S, session->failure) ||
            !session_read_bits(session, SIGNAL_EXPERIMENT, 0, &running))
            return false;
        if (!running.u) return true;
    }
    return FAIL(session->failure, "the measurement had not ended after %g s", PATIENCE_S);
}

static bool try_once(TuneSession *session, Experiment experiment, Verdict *outcome) {
    ObjectValue value = {0};
    if (!measure_is_allowed(session)) return false;
    if (!session_command(session, SIGNAL_EXPERIMENT, experiment) || !wait_for_end(session)) {
        const Failure first = *session->failure;
        session_command(session, SIGNAL_EXPERIMENT, EXPERIMENT_NONE);
        *session->failure = first;
        return false;
    }
    if (!session_read_bits(session, SIGNAL_EXPERIMENT_OUTCOME, 0, &value)) return false;
    *outcome = (Verdict)value.i;
    return true;
}

/* A machine may still be ringing from the last experiment. */
static bool run(TuneSession *session, Experiment experiment, Verdict *outcome) {
    *outcome = VERDICT_MOVING;
    for (int tries = 0; tries < TRIES_WHILE_MOVING && *outcome == VERDICT_MOVING; tries++)
        if (!try_once(session, experiment, outcome)) return false;
    return true;
}

static bool is_done(TuneSession *session, Experiment experiment, Verdict outcome) {
    if (outcome == VERDICT_DONE) return true;
    if (outcome == VERDICT_FAULT && !measure_is_allowed(session)) return false; /* which names the fault */
    return FAIL(session->failure, "the %s failed: %s", experiment_name(experiment), outcome_reason(outcome));
}

static bool read_record(TuneSession *session, int16_t halves[2 * RECORD_WORDS]) {
    for (size_t word = 0, element = 0; word < RECORD_WORDS; word++, element++) {
        ObjectValue value = {0};
        if (!session_row(session, SIGNAL_RECORD_WORD, (unsigned)element)) element = 0;
        if ((element == 0 && !session_write(session, SIGNAL_RECORD_READ_FROM, 0, (double)word)) ||
            !session_read_bits(session, SIGNAL_RECORD_WORD, (unsigned)element, &value))
            return false;
        halves[2 * word] = (int16_t)value.u;
        halves[2 * word + 1] = (int16_t)(value.u >> 16);
    }
    return true;
}

static void fill_curve(Curve *curve, const int16_t *gain_and_phase) {
    curve->first_hz = FIRST_HZ;
    curve->last_hz = LAST_HZ;
    for (size_t point = 0; point < SWEEP_MAX_POINTS; point++, gain_and_phase += POINT_HALVES)
        curve->values[point] = pow(10, gain_and_phase[0] / (double)SWEEP_COUNTS_PER_DB / 20) *
                               cexp(IMAGINARY(gain_and_phase[1] / (double)SWEEP_COUNTS_PER_DEG * M_PI / 180));
}

/* A sweep that reaches the torque limit is tried again at half the speed. `plant` may be NULL. */
static bool sweep(TuneSession *session, Experiment experiment, Curve *plant, Curve *second, Verdict *outcome) {
    int16_t halves[2 * RECORD_WORDS];
    double speed_rps = 0;
    if (!session_write(session, SIGNAL_SWEEP_FIRST, 0, FIRST_HZ) ||
        !session_write(session, SIGNAL_SWEEP_LAST, 0, LAST_HZ) ||
        !session_write(session, SIGNAL_SWEEP_POINTS, 0, SWEEP_MAX_POINTS) || !run(session, experiment, outcome))
        return false;
    for (int again = 0; again < GENTLER_SWEEPS && *outcome == VERDICT_SATURATED; again++)
        if (!session_read(session, SIGNAL_SWEEP_SPEED, 0, &speed_rps) ||
            !session_write(session, SIGNAL_SWEEP_SPEED, 0, speed_rps / 2) || !run(session, experiment, outcome))
            return false;
    if (*outcome != VERDICT_DONE) return true;
    if (!read_record(session, halves)) return false;
    if (plant) fill_curve(plant, halves + PLANT_GAIN);
    fill_curve(second, halves + LOOP_GAIN);
    return true;
}

bool measure_machine(TuneSession *session, Machine *machine) {
    Verdict outcome = VERDICT_NONE;
    announce(session, "measuring the inertia");
    if (!session_write(session, SIGNAL_MEASURE_WHILE_ENABLED, 0, false) || !run(session, EXPERIMENT_INERTIA, &outcome))
        return false;
    const bool heavy = outcome == VERDICT_RATIO_ABOVE_25 || outcome == VERDICT_RATIO_ABOVE_40; /* but measured */
    if ((!heavy && !is_done(session, EXPERIMENT_INERTIA, outcome)) ||
        !session_read(session, SIGNAL_FOUND_RATIO, 0, &machine->inertia_ratio) ||
        !session_read(session, SIGNAL_FOUND_FRICTION, 0, &machine->friction_nm) ||
        !session_read(session, SIGNAL_FOUND_LOAD, 0, &machine->load_torque_nm))
        return false;
    announce(session, "measuring the machine's response");
    return sweep(session, EXPERIMENT_PLANT, &machine->plant, &machine->current_loop, &outcome) &&
           is_done(session, EXPERIMENT_PLANT, outcome) &&
           session_read(session, SIGNAL_FOUND_RESONANCE, 0, &machine->resonance_hz) &&
           session_read(session, SIGNAL_FOUND_ANTIRESONANCE, 0, &machine->antiresonance_hz);
}

static bool judge(TuneSession *session, Experiment experiment, Verdict outcome, bool *calm) {
    *calm = outcome != VERDICT_SATURATED && outcome != VERDICT_OUT_OF_TRAVEL;
    return !*calm || is_done(session, experiment, outcome);
}

bool measure_loop(TuneSession *session, Curve *loop, bool *calm) {
    Verdict outcome = VERDICT_NONE;
    announce(session, "measuring the velocity loop");
    return sweep(session, EXPERIMENT_LOOP, NULL, loop, &outcome) && judge(session, EXPERIMENT_LOOP, outcome, calm);
}

double measure_step_rev(const ControlSettings *settings) {
    return fmin(fmax(STEP_REV, FEWEST_STEP_COUNTS / settings->encoder_counts), 0.5);
}

bool measure_step(TuneSession *session, double duration_s, StepRecord *step, bool *calm) {
    int16_t halves[2 * RECORD_WORDS];
    Verdict outcome = VERDICT_NONE;
    const double size_rev = measure_step_rev(session_settings(session));
    const double ticks = session_nearest(session, SIGNAL_STEP_TICKS, 0, ceil(duration_s * TICK_HZ / STEP_SAMPLES));
    *step = (StepRecord){.settling_s = -1};
    announce(session, "measuring a step");
    if (!session_write(session, SIGNAL_STEP_SIZE, 0, size_rev) ||
        !session_write(session, SIGNAL_STEP_TICKS, 0, ticks) || !run(session, EXPERIMENT_STEP, &outcome) ||
        !judge(session, EXPERIMENT_STEP, outcome, calm))
        return false;
    if (!*calm) return true;
    if (!session_read(session, SIGNAL_FOUND_SETTLING, 0, &step->settling_s) || !read_record(session, halves))
        return false;
    step->size_rev = size_rev;
    step->interval_s = ticks / TICK_HZ;
    for (size_t n = 0; n < STEP_SAMPLES; n++)
        step->position[n] = (double)halves[n] / STEP_FULL_SCALE;
    return true;
}
