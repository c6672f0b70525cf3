/* Two touch probes. They latch the true instant of an edge, between ticks. */
#pragma once

#include "drive/hardware.h"

typedef struct Axis Axis;

enum { PROBES = 2 };

/* The element of a probe's signals. */
enum { PROBE_1_RISING, PROBE_1_FALLING, PROBE_2_RISING, PROBE_2_FALLING, PROBE_EDGES };

typedef enum { PROBE_SOURCE_INPUT_1, PROBE_SOURCE_INPUT_2, PROBE_SOURCE_INDEX } ProbeSource;

typedef struct {
    bool valid;
    int32_t position; /* in position units */
    uint32_t time_ns; /* the low half of the bus's shared clock, or of the time since power-up */
    uint32_t count;
} ProbeLatch;

typedef struct {
    /* Objects are bound to these. */
    uint16_t function;
    uint8_t sources[PROBES]; /* ProbeSource, for a probe whose function selects it */

    uint8_t setups[PROBES]; /* each probe's byte of the function, as it is in force */
    ProbeLatch latches[PROBE_EDGES];
} Probes;

void probes_command(Axis *axis);
/* Each tick while probes_in_use. */
void probes_tick(Axis *axis, const AxisSamples *samples);
uint16_t probes_status(const Probes *probes);

static inline bool probes_in_use(const Probes *probes) {
    return (probes->setups[0] | probes->setups[1]) != 0;
}
