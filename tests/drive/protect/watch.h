/* Waiting for causes on the bench. */
#pragma once

#include "tests/drive/control/bench.h"

static inline bool stands(const Bench *bench, FaultCause cause) {
    return (bench->protect.causes & cause_bit(cause)) != 0;
}

/* The seconds until the cause stands, or is gone; infinite if that takes longer than `patience_s`. */
static inline double wait_for(Bench *bench, FaultCause cause, bool standing, double patience_s) {
    for (int tick = 0; tick < patience_s * TICK_HZ; tick++) {
        if (stands(bench, cause) == standing) return (double)tick / TICK_HZ;
        bench_tick(bench);
    }
    return INFINITY;
}

static inline double time_to_trip_s(Bench *bench, FaultCause cause, double patience_s) {
    return wait_for(bench, cause, true, patience_s);
}

/* Turns the control off first, as the profile would. */
static inline double time_to_clear_s(Bench *bench, FaultCause cause, double patience_s) {
    bench->demand.mode = CONTROL_OFF;
    return wait_for(bench, cause, false, patience_s);
}

static inline Evidence evidence(const Bench *bench, FaultCause cause) {
    return protect_evidence(&bench->protect, &bench->ratings, &bench->control, cause);
}
