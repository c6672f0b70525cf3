/* Joins the experiments and the online estimates to the objects. */
#include "drive/control/bounds.h"
#include "drive/dictionary/dictionary.h"
#include "drive/dictionary/units.h"
#include "drive/drive.h"
#include "drive/tuning/experiment.h"

#define ADAPT_BEYOND 0.03F /* a smaller change of the inertia leaves the gains alone */
#define ADAPT_CONFIDENCE 0.5F
#define LEAST_RATIO 0.5F

float tuning_ratio(const Axis *axis, const LoadEstimate *estimate) {
    return quotient(estimate->a_per_rps2, rotor_a_per_rps2(axis));
}

uint32_t tuning_word(const Tuning *tuning, unsigned word) {
    const size_t at = 2 * ((size_t)tuning->settings.read_from + word);
    return at < 2 * (size_t)RECORD_WORDS
               ? (uint16_t)tuning->record[at] | (uint32_t)(uint16_t)tuning->record[at + 1] << 16
               : 0;
}

void tuning_assign(Axis *axis, unsigned signal, unsigned element, float value) {
    const Model *model = axis->drive->setup.model;
    for (const Object *object = model->objects; object < model->objects + model_row_count(model); object++) {
        if (object->signal != signal || object->element != element || object->axis != axis->number) continue;
        const ObjectValue wanted = {(uint32_t)unit_from_core(axis, object, real_number(value))};
        const Abort abort = object_check_value(object, wanted);
        dictionary_assign(axis->drive, object,
                          abort == ABORT_NONE      ? wanted
                          : abort == ABORT_TOO_LOW ? object_range(object).min
                                                   : object_range(object).max);
        return;
    }
}

static void adopt(Axis *axis, unsigned experiment) {
    const Findings *found = &axis->tuning.found;
    if (experiment > EXPERIMENT_COMMUTATION || !(axis->tuning.succeeded >> experiment & 1U)) return;
    if (experiment == EXPERIMENT_INERTIA) {
        /* Level 17 up to a ratio of 2, and 3 from 20. */
        const float ratio = tuning_ratio(axis, &found->load);
        tuning_assign(axis, SIGNAL_INERTIA_RATIO, 0, ratio);
        tuning_assign(axis, SIGNAL_STIFFNESS_LEVEL, 0, clamp(17 - (ratio - 2) * (14.0F / 18), 3, 17));
    } else if (power_drives_motor(&axis->power)) {
        axis->tuning.outcome = VERDICT_ENABLED;
    } else if (experiment == EXPERIMENT_WINDING) {
        tuning_assign(axis, SIGNAL_PHASE_RESISTANCE, 0, found->resistance_ohm);
        tuning_assign(axis, SIGNAL_PHASE_INDUCTANCE, 0, found->inductance_h);
    } else if (experiment == EXPERIMENT_COMMUTATION) {
        tuning_assign(axis, SIGNAL_COMMUTATION_OFFSET, 0, found->offset_deg);
    }
}

void tuning_write(Axis *axis, const Object *object, Number number) {
    const uint32_t value = (uint32_t)number.whole;
    /* No command is kept: a saved one would move the motor when it was loaded. */
    const DriveSetup *setup = &axis->drive->setup;
    setup->values[object - setup->model->objects].u = 0;
    const unsigned experiment = object->element ? object->element : value;
    if (object->signal == SIGNAL_INERTIA_CURRENT) {
        const LoadEstimate given = {.a_per_rps2 = number.real};
        if (number.real > 0) tuning_assign(axis, SIGNAL_INERTIA_RATIO, 0, tuning_ratio(axis, &given));
    } else if (object->signal == SIGNAL_ADOPT_FINDINGS) {
        if (value != 0) adopt(axis, experiment);
    } else if (value == 0) {
        if (!object->element || object->element == axis->tuning.experiment) experiment_stop(axis);
    } else if (object->element) {
        experiment_start(axis, (Experiment)experiment, true, experiment == EXPERIMENT_INERTIA);
    } else {
        experiment_start(axis, (Experiment)experiment, axis->tuning.settings.while_enabled, false);
    }
}

bool tuning_searches_first(Axis *axis) {
    Tuning *tuning = &axis->tuning;
    if (tuning->experiment != EXPERIMENT_NONE) return true;
    if (!tuning->settings.search_at_enable || tuning->commutation_known) return false;
    if (axis_at_standstill(axis)) experiment_start(axis, EXPERIMENT_COMMUTATION, false, true);
    return true;
}

OUT_OF_LINE void tuning_actuate(Axis *axis, const AxisSamples *samples, AxisOutputs *outputs) {
    const Tuning *tuning = &axis->tuning;
    if (tuning->experiment != EXPERIMENT_NONE && tuning->stage != STAGE_ENDED) {
        experiment_actuate(axis, samples, outputs);
        return;
    }
    control_actuate(&axis->control, &axis->demand, samples, outputs);
    if (tuning->settings.suppress_squeal && axis->demand.mode >= CONTROL_VELOCITY) squeal_listen(axis);
}

void tuning_supervise(Axis *axis) {
    /* 150 rpm and 1,200 rpm/s. */
    static const LoadRules rules = {.speed_rps = 2.5F, .acceleration_rps2 = 20, .memory = 0.6F};
    Tuning *tuning = &axis->tuning;
    const Feedback *feedback = axis_feedback(axis);
    tuning->busy = tuning->experiment != EXPERIMENT_NONE || tuning->settings.suppress_squeal;
    if (!tuning->settings.suppress_squeal) tuning->squeal.attempts = 0;
    if (!(axis->control.settings.online_functions & ONLINE_ESTIMATE_LOAD) || axis->demand.mode == CONTROL_OFF)
        load_fit_pause(&tuning->online_fit);
    else if (load_fit_add(&tuning->online_fit, &rules, feedback->position, feedback->current_q_a))
        tuning->online_is_new = tuning->pending = true;
}

static void follow_online_estimate(Axis *axis) {
    Tuning *tuning = &axis->tuning;
    const ControlSettings *settings = &axis->control.settings;
    LoadEstimate estimate;
    tuning->online_is_new = false;
    if (!load_fit_solve(&tuning->online_fit, &estimate)) return;
    const float ratio = tuning_ratio(axis, &estimate);
    if (ratio < LEAST_RATIO) return;
    tuning->online = estimate;
    control_estimate_friction(&axis->control, estimate.friction_a, estimate.friction_a);
    const bool sure = larger(estimate.confidence[FORWARD], estimate.confidence[BACKWARD]) >= ADAPT_CONFIDENCE;
    if ((settings->online_functions & ONLINE_ADAPT_GAINS) && sure && tuning->experiment == EXPERIMENT_NONE &&
        magnitude(ratio - settings->inertia_ratio) > ADAPT_BEYOND * ratio)
        tuning_assign(axis, SIGNAL_INERTIA_RATIO, 0, ratio);
}

static void conclude(Axis *axis) {
    Tuning *tuning = &axis->tuning;
    const unsigned experiment = tuning->experiment;
    Verdict outcome = (Verdict)tuning->verdict;
    if (experiment == EXPERIMENT_INERTIA) {
        outcome = shake_conclude(axis, outcome);
        tuning->inertia_outcome = (int8_t)(outcome < VERDICT_RATIO_ABOVE_40 ? VERDICT_TOO_SLOW : outcome);
    }
    tuning->outcome = (int8_t)outcome;
    if (outcome == VERDICT_DONE) tuning->succeeded |= (uint8_t)(1U << experiment);
    if (tuning->adopts) adopt(axis, experiment);
    tuning->experiment = EXPERIMENT_NONE;
    axis_report(axis, (Event){EVENT_MEASURED, .values = {experiment, (uint32_t)outcome}});
    if (experiment != EXPERIMENT_COMMUTATION) return;

    if (tuning->adopts) tuning->commutation_known = outcome == VERDICT_DONE;
    const bool failed = outcome == VERDICT_NOT_FOLLOWING || outcome == VERDICT_TOO_LITTLE_CURRENT ||
                        outcome == VERDICT_OUT_OF_TRAVEL || (tuning->adopts && outcome == VERDICT_AT_LIMIT);
    const Evidence evidence = {outcome == VERDICT_NOT_FOLLOWING ? tuning->found.pole_pairs : 0,
                               (float)axis->control.foc.pole_pairs};
    if (failed) faults_raise_cause(axis, CAUSE_COMMUTATION, evidence);
}

void tuning_poll(Axis *axis) {
    Tuning *tuning = &axis->tuning;
    drive_lock(axis->drive);
    tuning->pending = false;
    const bool ended = tuning->experiment != EXPERIMENT_NONE && tuning->stage == STAGE_ENDED;
    if (tuning->online_is_new) follow_online_estimate(axis);
    if (tuning->squeal.heard_hz > 0) squeal_suppress(axis);
    drive_unlock(axis->drive);
    if (!ended) return;

    /* The interrupt leaves an ended experiment alone, so this long search needs no lock. */
    const bool swept = tuning->experiment == EXPERIMENT_PLANT || tuning->experiment == EXPERIMENT_LOOP;
    if (swept && tuning->verdict == VERDICT_DONE) sweep_find_resonance(tuning);
    drive_lock(axis->drive);
    conclude(axis);
    drive_unlock(axis->drive);
}
