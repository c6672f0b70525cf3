/* What may be wired to a drive besides its motor and switches: an encoder on the load, a pulse train and a voltage. */
#pragma once

#include "sim/plant/numbers.h"

#define ANALOGUE_RANGE_V 10.0F

typedef struct {
    uint32_t load_encoder_counts; /* for each turn of the motor; 0 for none */
    bool load_encoder_reversed, load_encoder_unplugged;
    float pulse_hz;
    int64_t pulses_left; /* negative for a train without end */
    float analogue_v;

    uint32_t load_count, pulse_count; /* the board's counters */
    float pulse_phase;
    bool index_passed; /* since the last sample */
} Terminals;

static inline bool terminals_in_use(const Terminals *terminals) {
    return terminals->load_encoder_counts > 0 || terminals->pulse_hz != 0 || terminals->pulse_count != 0 ||
           terminals->analogue_v != 0;
}

static inline void terminals_power_up(Terminals *terminals) {
    terminals->load_count = terminals->pulse_count = 0;
    terminals->index_passed = false;
}

/* One period, in which the load went from `start` to `end`. */
void terminals_sample(Terminals *terminals, Position start, Position end, AxisSamples *samples);
/* The second encoder also counts a move by hand, which comes between two periods. */
void terminals_move_load(Terminals *terminals, Position start, Position end);
