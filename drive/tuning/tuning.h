/* What the drive finds out about its motor and its load, from its sensors alone. docs/identification.md describes it.
 * Signs are the axis's. */
#pragma once

#include "drive/dictionary/signal.h"
#include "drive/hardware.h"
#include "drive/tuning/field.h"
#include "drive/tuning/load.h"
#include "drive/tuning/squeal.h"
#include "drive/tuning/sweep.h"

/* The numbers of these two are those of the objects. */
typedef enum {
    EXPERIMENT_NONE,
    EXPERIMENT_INERTIA,
    EXPERIMENT_PLANT,
    EXPERIMENT_LOOP,
    EXPERIMENT_STEP,
    EXPERIMENT_WINDING,
    EXPERIMENT_COMMUTATION,
} Experiment;

typedef enum {
    VERDICT_DONE = 1,
    VERDICT_NONE = 0, /* not yet started, or still running */
    VERDICT_TOO_SLOW = -1,
    VERDICT_TOO_LITTLE_CURRENT = -2,
    VERDICT_RATIO_ABOVE_25 = -3,
    VERDICT_RATIO_ABOVE_40 = -4,
    VERDICT_FAULT = -5,
    VERDICT_ENABLED = -6,
    VERDICT_MOVING = -7,
    VERDICT_AT_LIMIT = -8,
    VERDICT_INTERRUPTED = -9,
    VERDICT_OUT_OF_TRAVEL = -10,
    VERDICT_SATURATED = -11,
    VERDICT_NOT_FOLLOWING = -12, /* the rotor, the field */
    VERDICT_BAD_SETUP = -13,
} Verdict;

enum { RECORD_WORDS = 2 * SWEEP_MAX_POINTS, STEP_SAMPLES = 2 * RECORD_WORDS, STEP_FULL_SCALE = 10000 };

typedef struct {
    bool while_enabled;
    float inertia_travel_rev;
    SweepSetup sweep;
    float step_rev;
    uint8_t step_ticks; /* a sample */
    uint16_t read_from;
    bool search_at_enable; /* for the commutation, at the first one after power-up */
    bool suppress_squeal;
    float squeal_a;
} TuningSettings;

typedef struct {
    LoadEstimate load;
    float resonance_hz, antiresonance_hz; /* 0 for none */
    float settling_s;                     /* -1 if it did not settle */
    float resistance_ohm, inductance_h;
    float offset_deg, pole_pairs;
} Findings;

typedef struct {
    TuningSettings settings;
    bool busy;    /* the tick has work to do */
    bool pending; /* the background has */

    uint8_t experiment; /* the one that runs */
    uint8_t stage;
    int8_t verdict; /* the Verdict to come */
    int8_t outcome, inertia_outcome;
    uint8_t succeeded; /* bit n: the findings of Experiment n are good */
    bool adopts;       /* they go into the settings at the end */
    bool commutation_known;
    uint32_t ticks; /* in this stage */
    Position origin;
    float offset_rev, travel_rev; /* from the origin: where the shaft is, and how far it may go */
    float reference_rev, slow_error_rps, holding_a;
    union {
        struct {
            LoadFit fit;
            float amplitude_rev, peak_a;
        } shake;
        Sweep sweep;
        FieldTest field;
        uint32_t unsettled_ticks;
    };
    Findings found;
    int16_t record[RECORD_WORDS * 2];

    LoadFit online_fit;
    LoadEstimate online;
    bool online_is_new;
    Squeal squeal;
} Tuning;

typedef struct Axis Axis;

/* Under the lock: a write to one of the commands of tuning/signal_list.h. */
void tuning_write(Axis *axis, const Object *object, Number number);
/* Before the motor is enabled. True if it has to wait for a commutation search. */
bool tuning_searches_first(Axis *axis);
/* In place of control_actuate while `busy`. */
void tuning_actuate(Axis *axis, const AxisSamples *samples, AxisOutputs *outputs);
/* Every millisecond. */
void tuning_supervise(Axis *axis);
/* Background, while `pending`. Takes the lock. */
void tuning_poll(Axis *axis);

/* Two halves of `record` from `read_from` on, the first in the low one; 0 beyond its end. */
uint32_t tuning_word(const Tuning *tuning, unsigned word);
/* The total inertia over the rotor's. */
float tuning_ratio(const Axis *axis, const LoadEstimate *estimate);
