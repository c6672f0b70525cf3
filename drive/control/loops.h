/* The position, velocity and torque loops: a demand in, a current command out. They know nothing of the kind of motor.
 * Signs are the axis's. */
#pragma once

#include "drive/control/compensation.h"
#include "drive/control/filter.h"
#include "drive/control/notch.h"
#include "drive/control/settings.h"
#include "drive/control/signals.h"

/* A demand's limits, made safe and put in amperes. They seldom change, so they are kept. */
typedef struct {
    uint32_t asked[3]; /* the bits of the demand's three */
    float speed_rps, min_a, max_a;
    float braking_a[2]; /* what a position error counts on, backward and forward */
    float weaker_braking_a;
} LoopLimits;

typedef struct {
    /* From the settings. */
    GainSet gains[GAIN_SETS + 1];
    float current_limit_a; /* for the q axis: field weakening takes from it */
    float nm_per_a, a_per_nm;
    float inertia_a_per_rps2; /* the current that accelerates the rotor and its load */
    float min_limiter_a_per_rps;
    float half_count_rev;
    float velocity_feedforward, torque_feedforward_a_per_rps2;

    LoopLimits limits;
    LowPass velocity_feedforward_filter, torque_feedforward_filter, torque_filter;
    Notch notches[NOTCHES];
    uint8_t mode, gain_set, source;
    bool notched, torque_fed_forward;
    bool limits_hold; /* the settings have not changed since `limits` were worked out */
    bool settled;     /* in the position mode, with nothing to assist */
    bool assisted;    /* by PDFF, compensation or a test signal; one test a tick skips them all */
    bool injecting;
    float last_velocity_rps, torque_offset_a; /* the last tick's */
    float unfiltered_command_a;
    /* What a change of mode or gains would have stepped each command by. They fade away. */
    float handover_rps, handover_a;
    float pdff_lag_rps;
    Compensation compensation;
    TestSignal test_signal;
} Loops;

void loops_configure(Loops *loops, const ControlSettings *settings);
/* After a change of `injecting`, or of the estimated friction. */
void loops_configure_assists(Loops *loops, const ControlSettings *settings);
static inline void loops_limit_current(Loops *loops, float limit_a) {
    loops->current_limit_a = limit_a;
    loops->limits_hold = false;
}

/* Fills in the loops' part of `feedback`; `current_command_a` is the result. The sign of `shortfall` is the direction
 * in which the current loop has run out of voltage. */
void loops_run(Loops *loops, const Demand *demand, float shortfall, Feedback *feedback);
void loops_stop(Loops *loops, Feedback *feedback);
