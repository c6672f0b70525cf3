/* Predicts a step: the firmware's own loops, run against two masses that are fitted to the measurements. */
#pragma once

#include "host/tune/measure.h"

/* Inertias are the currents that accelerate them, and torques are currents too. */
typedef struct {
    float rotor_a_per_rps2, load_a_per_rps2; /* a rigid machine is all rotor */
    float spring_a_per_rev, damper_a_per_rps;
    float friction_a;
    float current_loop_gain;
    float limit_nm, step_rev;
} Rehearsal;

Rehearsal rehearsal_fit(const Machine *machine, const Grid *grid, const ControlSettings *settings, double limit_nm);
/* The time until both motor and load stay close to the target; INFINITY as soon as it is known to exceed `most_s`. */
double rehearsal_settling_s(const Rehearsal *rehearsal, const ControlSettings *settings, double most_s);
