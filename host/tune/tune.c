#include "host/tune/tune.h"

#include "drive/base/bytes.h"
#include "host/tune/design.h"
#include "host/tune/result.h"

#include <math.h>
#include <stdlib.h>

/* A design that the machine does not bear out is made again with less gain. */
enum { ATTEMPTS = 5 };
#define BACK_OFF 0.65
#define STEP_TIME_CONSTANTS 40.0 /* of the position loop: how long a step is recorded */
#define SHORTEST_STEP_S 0.25

typedef struct {
    TuneSession session;
    Machine machine;
    Grid grid, measured;
    TuneState before, after;
} Tune;

static bool read_settings(TuneSession *session) {
    /* The motor comes first, since some units are its ratings. */
    static const Signal signals[] = {
        SIGNAL_TORQUE_CONSTANT,
        SIGNAL_RATED_CURRENT,
        SIGNAL_ROTOR_INERTIA,
        SIGNAL_PHASE_RESISTANCE,
        SIGNAL_PHASE_INDUCTANCE,
        SIGNAL_MOTOR_MAX_SPEED,
        SIGNAL_ENCODER_COUNTS,
        SIGNAL_CURRENT_LIMIT,
        SIGNAL_MAX_TORQUE,
        SIGNAL_CURRENT_BANDWIDTH,
        SIGNAL_MANUAL_CURRENT_GAINS,
        SIGNAL_CURRENT_GAIN,
        SIGNAL_POSITION_GAIN,
        SIGNAL_VELOCITY_GAIN,
        SIGNAL_VELOCITY_INTEGRAL,
        SIGNAL_INTEGRAL_LIMIT,
        SIGNAL_PDFF,
        SIGNAL_INERTIA_RATIO,
        SIGNAL_USE_STIFFNESS,
        SIGNAL_STIFFNESS_LEVEL,
        SIGNAL_GAIN_SWITCHING,
        SIGNAL_VELOCITY_FILTER_ORDER,
        SIGNAL_VELOCITY_FILTER,
        SIGNAL_TORQUE_FILTER_ORDER,
        SIGNAL_TORQUE_FILTER,
        SIGNAL_NOTCH_FREQUENCY,
        SIGNAL_NOTCH_WIDTH,
        SIGNAL_NOTCH_DEPTH,
    };
    for (size_t n = 0; n < COUNT_OF(signals); n++)
        if (!session_fetch(session, signals[n])) return false;
    const ControlSettings *settings = session_settings(session);
    double set = 0;
    if (!session_read(session, SIGNAL_GAIN_SET, 0, &set)) return false;
    if (settings->gain_switching == SWITCH_BY_INPUTS && set == (settings->use_stiffness ? STIFFNESS_SET : 0))
        return true;
    return FAIL_USAGE(session->failure, "gain switching is on; turn it off first, since tune sets only gain set 0, and "
                                        "the filters that all sets share");
}

static bool write_settings(TuneSession *session, const ControlSettings *settings) {
    const struct {
        Signal signal;
        float value;
    } writes[] = {
        {SIGNAL_INERTIA_RATIO, settings->inertia_ratio},
        {SIGNAL_POSITION_GAIN, settings->gains[0].position_per_s},
        {SIGNAL_VELOCITY_GAIN, settings->gains[0].velocity_a_per_rps},
        {SIGNAL_VELOCITY_INTEGRAL, settings->gains[0].velocity_integral_per_s},
        {SIGNAL_USE_STIFFNESS, settings->use_stiffness},
        {SIGNAL_VELOCITY_FILTER, settings->velocity_filter_hz},
        {SIGNAL_TORQUE_FILTER_ORDER, settings->torque_filter_order},
        {SIGNAL_TORQUE_FILTER, settings->torque_filter_hz},
    };
    if (!measure_is_allowed(session)) return false; /* half-written settings must not meet a running motor */
    for (size_t n = 0; n < COUNT_OF(writes); n++)
        if (!session_write(session, writes[n].signal, 0, writes[n].value)) return false;
    if (settings->velocity_filter_order != session_settings(session)->velocity_filter_order &&
        !session_write(session, SIGNAL_VELOCITY_FILTER_ORDER, 0, settings->velocity_filter_order))
        return false;
    for (unsigned n = 0; n < NOTCHES; n++)
        if (!session_write(session, SIGNAL_NOTCH_FREQUENCY, n, settings->notches[n].hz) ||
            !session_write(session, SIGNAL_NOTCH_WIDTH, n, settings->notches[n].width_hz) ||
            !session_write(session, SIGNAL_NOTCH_DEPTH, n, settings->notches[n].depth_db))
            return false;
    return true;
}

static double step_duration_s(const ControlSettings *settings) {
    return fmin(fmax(STEP_TIME_CONSTANTS / fmax(response_gains(settings).position_per_s, 1), SHORTEST_STEP_S), 4);
}

/* The old loop is worked out from the machine's response, and run only if that says it is stable. */
static bool assess_before(Tune *tune) {
    TuneState *before = &tune->before;
    bool calm = true;
    before->settings = *session_settings(&tune->session);
    before->margins = response_margins(&tune->grid, &before->settings);
    before->step.settling_s = -1;
    grid_to_loop(&tune->grid, &before->settings, &before->loop);
    return !before->margins.stable ||
           measure_step(&tune->session, 2 * step_duration_s(&before->settings), &before->step, &calm);
}

/* Leaves `*flaw` NULL if the machine bears the new settings out. */
static bool verify_after(Tune *tune, const char **flaw) {
    TuneState *after = &tune->after;
    bool calm = true;
    *flaw = "a step did not settle";
    if (!measure_step(&tune->session, step_duration_s(&after->settings), &after->step, &calm)) return false;
    if (after->step.settling_s < 0) return true;
    *flaw = "the measured loop had too little margin";
    if (!measure_loop(&tune->session, &after->loop, &calm)) return false;
    if (!calm) return true;
    grid_from_loop(&tune->measured, &after->loop, &after->settings);
    const Margins margins = after->margins = response_margins(&tune->measured, &after->settings);
    if (margins.stable && margins.gain_db >= LEAST_GAIN_MARGIN_DB && margins.phase_deg >= LEAST_PHASE_MARGIN_DEG)
        *flaw = NULL;
    return true;
}

static bool find_settings(Tune *tune) {
    TuneSession *session = &tune->session;
    ControlSettings *settings = &tune->after.settings;
    const char *flaw = "no gains keep the margins on the measured response";
    double most_a_per_rps = INFINITY;
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        if (session->link->progress) session->link->progress(session->link->context, "choosing filters and gains");
        if (!design_settings(session, &tune->machine, &tune->grid, most_a_per_rps, settings)) break;
        if (!write_settings(session, settings) || !verify_after(tune, &flaw)) return false;
        if (!flaw) return true;
        most_a_per_rps = BACK_OFF * (double)settings->gains[0].velocity_a_per_rps;
    }
    return FAIL(session->failure, "found no safe settings: %s; look for play in the machine, or a load that changes",
                flaw);
}

static bool run_steps(Tune *tune, bool sets_gains) {
    TuneSession *session = &tune->session;
    if (!measure_is_allowed(session) || !read_settings(session) || !measure_machine(session, &tune->machine))
        return false;
    grid_from_plant(&tune->grid, &tune->machine.plant, &tune->machine.current_loop);
    return assess_before(tune) && (!sets_gains || find_settings(tune)) &&
           session_undo(session, false, session->failure);
}

static void put_back(TuneSession *session) {
    Failure second;
    if (session->change_count == 0) return;
    if (session_undo(session, true, &second))
        failure_append(session->failure, ". The settings are as they were");
    else
        failure_append(session->failure, ". The settings could not be put back (%.300s), but nothing was saved",
                       second.message);
}

static json_t *perform(const TuneLink *link, const Model *model, unsigned axis, bool sets_gains, Failure *failure) {
    Tune *tune = calloc(1, sizeof *tune);
    json_t *result = NULL;
    if (!tune) {
        failure_set(failure, EXIT_OWN_FAILURE, "out of memory");
        return NULL;
    }
    session_open(&tune->session, link, model, axis < model->axis_count ? axis : 0, failure);
    if (axis >= model->axis_count)
        failure_set(failure, EXIT_USAGE, "%s has no axis %u", model->name, axis + 1);
    else if (!session_row(&tune->session, SIGNAL_EXPERIMENT, 0))
        failure_set(failure, EXIT_USAGE, "%s cannot be tuned: it has no measurement objects (5F10h)", model->name);
    else if (run_steps(tune, sets_gains))
        result = result_json(&tune->session, &tune->machine, &tune->before, sets_gains ? &tune->after : NULL);
    else
        put_back(&tune->session);
    free(tune);
    return result;
}

json_t *tune_axis(const TuneLink *link, const Model *model, unsigned axis, Failure *failure) {
    return perform(link, model, axis, true, failure);
}

json_t *tune_measure(const TuneLink *link, const Model *model, unsigned axis, Failure *failure) {
    return perform(link, model, axis, false, failure);
}
