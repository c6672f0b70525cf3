/* The machine's switches, their wires to the inputs, and the capture unit behind those. */
#pragma once

#include "sim/plant/numbers.h"

/* What an input is wired to. */
typedef enum {
    WIRE_AUTO,
    WIRE_ON,
    WIRE_OFF,
    WIRE_LIMIT_NEGATIVE,
    WIRE_LIMIT_POSITIVE,
    WIRE_HOME,
    WIRE_PROBE_1,
    WIRE_PROBE_2,
} InputWire;

/* Both ends belong to it. */
typedef struct {
    Position from, to;
} ShaftSpan;

typedef struct {
    /* Each position may be PLANT_NOWHERE. */
    Position limit_negative, limit_positive;
    ShaftSpan home, probes[2];
    uint8_t input_count;
    uint8_t wires[MAX_INPUTS];                                    /* InputWire */
    uint8_t default_functions[MAX_INPUTS], functions[MAX_INPUTS]; /* InputFunction */

    uint8_t levels, wired;
    ShaftSpan quiet; /* while the shaft stays in here, no input changes */
} SwitchBank;

/* After any change of the settings, or a move by hand. */
static inline void switch_bank_disturb(SwitchBank *bank) {
    bank->quiet = (ShaftSpan){INT64_MAX, INT64_MIN};
}

/* Takes the levels as they are, with no edges. */
void switch_bank_settle(SwitchBank *bank, Position shaft);
void switch_bank_capture(SwitchBank *bank, Position start, Position end, AxisSamples *samples);

/* The shaft went from `start` to `end` in this period. The samples' edges must be clear on entry. */
static inline void switch_bank_sample(SwitchBank *bank, Position start, Position end, AxisSamples *samples) {
    if (end < bank->quiet.from || end > bank->quiet.to) switch_bank_capture(bank, start, end, samples);
    samples->inputs = bank->levels;
    samples->inputs_wired = bank->wired;
}
