/* The objects of identification, 5F10h to 5F14h, which are the same on every model that has them. See
 * docs/identification.md. */
#pragma once

#include "drive/tuning/tuning.h"
#include "models/rows.h"

/* clang-format off */
static const Unit tuning_degree = {"electrical degrees", BASE_CORE, 1};
static const Unit tuning_henry = {"H", BASE_CORE, 1};
static const Unit tuning_rated_current_percent = {"% of rated current", BASE_RATED_CURRENT, 0.01F};

#define TUNING_REAL(index, sub, flags, name, value, signal, unit, lowest, highest) \
    {index, sub, TYPE_F32, flags, name, {.f = (value)}, signal, unit, REAL_RANGE(lowest, highest)}
#define TUNING_FOUND(index, sub, name, signal, unit) {index, sub, TYPE_F32, RO, name, {0}, signal, unit}
#define TUNING_WORD(index, sub, unused) {index, sub, TYPE_U32, RO, "Word " #sub, {0}, SIGNAL_RECORD_WORD, .element = (sub) - 1}

#define TUNING_ROWS \
    GROUP(0x5F10, 13, "Measurement"), \
    {0x5F10, 1, TYPE_U8, RW, "Inertia (1), plant (2), loop (3), step (4), winding (5) or commutation (6)", {0}, SIGNAL_EXPERIMENT, RANGE(0, EXPERIMENT_COMMUTATION)}, \
    {0x5F10, 2, TYPE_I8, RO | TX, "Outcome", {0}, SIGNAL_EXPERIMENT_OUTCOME}, \
    {0x5F10, 3, TYPE_U8, RW, "Adopt the findings of", {0}, SIGNAL_ADOPT_FINDINGS, RANGE(0, EXPERIMENT_COMMUTATION)}, \
    {0x5F10, 4, TYPE_U8, RW, "Allow while enabled", {0}, SIGNAL_MEASURE_WHILE_ENABLED, RANGE(0, 1)}, \
    TUNING_REAL(0x5F10, 5, RW, "First frequency", 15, SIGNAL_SWEEP_FIRST, &unit_hz, 2, 4000), \
    TUNING_REAL(0x5F10, 6, RW, "Last frequency", 3000, SIGNAL_SWEEP_LAST, &unit_hz, 2, 4000), \
    {0x5F10, 7, TYPE_U8, RW, "Points", {SWEEP_MAX_POINTS}, SIGNAL_SWEEP_POINTS, RANGE(1, SWEEP_MAX_POINTS)}, \
    TUNING_REAL(0x5F10, 8, RW, "Creep speed", 60, SIGNAL_SWEEP_SPEED, &unit_rpm, 1, 600), \
    {0x5F10, 9, TYPE_U8, RW, "Excitation, of the creep speed", {50}, SIGNAL_SWEEP_EXCITATION, &unit_percent, RANGE(1, 250)}, \
    TUNING_REAL(0x5F10, 10, RW, "Sweep travel to either side", 0.5F, SIGNAL_SWEEP_TRAVEL, &unit_rev, 0.05F, 10), \
    TUNING_REAL(0x5F10, 11, RW, "Step size", 0.01F, SIGNAL_STEP_SIZE, &unit_rev, -0.5F, 0.5F), \
    {0x5F10, 12, TYPE_U8, RW, "Ticks a sample of the step", {16}, SIGNAL_STEP_TICKS, RANGE(1, UINT8_MAX)}, \
    {0x5F10, 13, TYPE_U16, RW, "Read from word", {0}, SIGNAL_RECORD_READ_FROM, RANGE(0, RECORD_WORDS - 1)}, \
    GROUP(0x5F11, 10, "Findings"), \
    TUNING_FOUND(0x5F11, 1, "Inertia ratio", SIGNAL_FOUND_RATIO, NULL), \
    TUNING_FOUND(0x5F11, 2, "Friction", SIGNAL_FOUND_FRICTION, &unit_nm), \
    TUNING_FOUND(0x5F11, 3, "Load torque", SIGNAL_FOUND_LOAD, &unit_nm), \
    TUNING_FOUND(0x5F11, 4, "Resonance", SIGNAL_FOUND_RESONANCE, &unit_hz), \
    TUNING_FOUND(0x5F11, 5, "Anti-resonance", SIGNAL_FOUND_ANTIRESONANCE, &unit_hz), \
    TUNING_FOUND(0x5F11, 6, "Settling time", SIGNAL_FOUND_SETTLING, &unit_s), \
    TUNING_FOUND(0x5F11, 7, "Phase resistance", SIGNAL_FOUND_RESISTANCE, &unit_ohm), \
    TUNING_FOUND(0x5F11, 8, "Phase inductance", SIGNAL_FOUND_INDUCTANCE, &tuning_henry), \
    TUNING_FOUND(0x5F11, 9, "Commutation offset", SIGNAL_FOUND_OFFSET, &tuning_degree), \
    TUNING_FOUND(0x5F11, 10, "Pole pairs", SIGNAL_FOUND_POLE_PAIRS, NULL), \
    ARRAY_OF_8_ALIKE(TUNING_WORD, 0x5F12, "Measured record", 0), \
    GROUP(0x5F13, 5, "Online estimates"), \
    TUNING_FOUND(0x5F13, 1, "Inertia ratio", SIGNAL_ONLINE_RATIO, NULL), \
    TUNING_FOUND(0x5F13, 2, "Friction", SIGNAL_ONLINE_FRICTION, &unit_nm), \
    TUNING_FOUND(0x5F13, 3, "Load torque", SIGNAL_ONLINE_LOAD, &unit_nm), \
    TUNING_FOUND(0x5F13, 4, "Last oscillation", SIGNAL_SQUEAL_FREQUENCY, &unit_hz), \
    {0x5F13, 5, TYPE_U8, RO, "Attempts to suppress it", {0}, SIGNAL_SQUEAL_ATTEMPTS}, \
    GROUP(0x5F14, 3, "Identification settings"), \
    {0x5F14, 1, TYPE_U8, RWS, "Suppress resonance online", {0}, SIGNAL_SUPPRESS_SQUEAL, RANGE(0, 1)}, \
    {0x5F14, 2, TYPE_U8, RWS, "Oscillation threshold", {10}, SIGNAL_SQUEAL_THRESHOLD, &tuning_rated_current_percent, RANGE(1, 100)}, \
    TUNING_REAL(0x5F14, 3, RWS | DISABLED, "Commutation offset", 0, SIGNAL_COMMUTATION_OFFSET, &tuning_degree, -360, 360)

/* What the CD300E has objects of its own for. */
#define TUNING_OPTION_ROWS \
    GROUP(0x5F15, 2, "Identification options"), \
    TUNING_REAL(0x5F15, 1, RWS, "Inertia measurement travel", 0.3F, SIGNAL_INERTIA_TRAVEL, &unit_rev, 0.1F, 0.5F), \
    {0x5F15, 2, TYPE_U8, RWS, "Search for the commutation at the first enable", {0}, SIGNAL_SEARCH_AT_ENABLE, RANGE(0, 1)}
/* clang-format on */
