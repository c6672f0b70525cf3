/* Runs the firmware's experiments, and reads what they recorded. */
#pragma once

#include "host/tune/response.h"
#include "host/tune/session.h"

typedef struct {
    double inertia_ratio, friction_nm, load_torque_nm;
    double resonance_hz, antiresonance_hz; /* 0 for none */
    Curve plant, current_loop;
} Machine;

typedef struct {
    double size_rev, interval_s; /* both 0 until it has run */
    double settling_s;           /* negative if it did not */
    double position[STEP_SAMPLES];
} StepRecord;

/* Fails with the reason unless the axis is disabled, free of faults and not being measured. */
bool measure_is_allowed(TuneSession *session);
bool measure_machine(TuneSession *session, Machine *machine);
/* These two run the drive's own loops, and clear `*calm` if those ran wild. */
bool measure_loop(TuneSession *session, Curve *loop, bool *calm);
bool measure_step(TuneSession *session, double duration_s, StepRecord *step, bool *calm);
double measure_step_rev(const ControlSettings *settings);
