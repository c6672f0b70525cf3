/* A station's Processor that is a Cortex-M4F in QEMU. */
#pragma once

#include "host/firmware/board.h"
#include "sim/rig/processor.h"

typedef struct {
    Processor processor; /* first, so that the station's pointer leads here */
    EmulatedBoard board;
    bool has_started;

    /* With `preempts`, a tick is held back, to fall somewhere within the background's work that follows it. */
    bool preempts, tick_is_held;
    AxisSamples held_samples[BOARD_AXES];
    uint64_t random;

    char led_names[LINK_MAX_BYTES + 1];
} EmulatedDrive;

/* Before the station has power. It must not move afterwards. */
void emulated_drive_attach(EmulatedDrive *drive, Station *station, Log *log, int elf, bool preempts);
/* False if the station has no power, or its firmware has stopped for good. */
bool emulated_drive_counts(Station *station, LinkCounts *counts);

static inline EmulatedDrive *emulated_drive_of(const Station *station) {
    return (EmulatedDrive *)station->processor;
}
