/* Reads the coarse encoder of a stepper or a hub motor as the settings describe it, and finds the speed between its
 * counts. Signs are the shaft's. */
#pragma once

#include "drive/control/encoder.h"
#include "drive/control/settings.h"

typedef struct {
    bool reversed;
    uint32_t counts, fitted_counts; /* the same unless the setting is wrong */
    float count_rev;

    float beyond_rev;     /* how far the shaft is thought to be from the middle of its count */
    float step_rev;       /* a tick's travel, from the time between counts */
    uint32_t quiet_ticks; /* since the last count */
} Counter;

/* Returns whether the meaning of a reading has changed. */
bool counter_configure(Counter *counter, const ControlSettings *settings);
Position counter_reading(const Counter *counter, Position sample);
/* Moves `encoder` on by a tick, and returns the travel. */
Position counter_track(Counter *counter, Encoder *encoder, const AxisSamples *samples);

static inline void counter_count_quiet(Counter *counter, uint32_t ticks) {
    counter->quiet_ticks = counter->quiet_ticks <= UINT32_MAX - ticks ? counter->quiet_ticks + ticks : UINT32_MAX;
}
