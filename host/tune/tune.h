/* Tunes one axis through its objects alone, so that the same steps serve a virtual drive and a board on a serial line.
 * docs/identification.md describes the steps and the JSON. */
#pragma once

#include "drive/model.h"
#include "host/base/failure.h"

#include <jansson.h>

/* Each call returns false with the reason in `failure`. Values are as the object holds them, sign-extended. */
typedef struct {
    void *context;
    bool (*read)(void *context, const Object *object, ObjectValue *value, Failure *failure);
    bool (*write)(void *context, const Object *object, ObjectValue value, Failure *failure);
    /* Lets this much of the drive's time pass, at most 0.25 s. To interrupt the tuning, fail here: reads and writes
     * must then go on working, since they put the settings back. */
    bool (*wait)(void *context, double seconds, Failure *failure);
    /* Says what comes next, such as "measuring the inertia". May be NULL. */
    void (*progress)(void *context, const char *step);
} TuneLink;

/* `model` says which object holds what; `axis` counts from 0. It takes about 30 s of the drive's time and returns only
 * then, so give it a thread or a process of its own; it has no global state. Returns the result, which the caller
 * releases, or NULL with the drive's settings as they were.
 *
 *   {"version": 1, "model": "servo", "inertia_ratio": 5.02, "friction_nm": 0.01, "load_torque_nm": 0,
 *    "resonance_hz": 601.2, "antiresonance_hz": 268.4,                  null on a rigid machine
 *    "plant": CURVE,                                                    from amperes to rev/s
 *    "before": STATE, "after": STATE,
 *    "changes": [{"object": "2001:02", "name": "Velocity gain", "before": 0.9, "after": 2.7}]}
 *
 *   CURVE = {"hz": [], "gain_db": [], "phase_deg": []}
 *   STATE = {"stable": true, "gain_margin_db": 7.4, "phase_margin_deg": 51, "crossover_hz": 88,
 *            "loop": CURVE,                                             the open velocity loop
 *            "position_gain_per_s": 170, "velocity_gain_a_per_rps": 2.7, "velocity_integral_per_s": 60,
 *            "velocity_filter_hz": 2000, "torque_filter_hz": null,      null for none
 *            "notches": [{"hz": 570, "width_hz": 60, "depth_db": 40}],
 *            "settling_s": 0.021,                                       null if it did not settle
 *            "step": {"size_rev": 0.01, "interval_s": 0.001, "position": []}}   1 is the target
 *
 * An unstable loop is not run, and its margins, settling time and step are null. */
json_t *tune_axis(const TuneLink *link, const Model *model, unsigned axis, Failure *failure);
/* Only measures, in half the time, and changes nothing. The result has no "after" and no "changes". */
json_t *tune_measure(const TuneLink *link, const Model *model, unsigned axis, Failure *failure);
