/* Finds a motor phase that carries no current although the current loop is driving one through it. */
#pragma once

#include "drive/control/control.h"
#include "drive/protect/cause.h"

typedef struct {
    float measured_a2[3], expected_a2[3]; /* sums of squares over this window */
    uint8_t window_ms, bad_windows;
    Evidence evidence; /* the rms current in the open phase, and the least that would have passed */
} OpenPhase;

/* Every millisecond, with each phase's mean squared current. Currents under `floor_arms` are too small to judge. Once
 * true, it stays true until the bridge stops switching. */
bool open_phase_watch(OpenPhase *watch, const Control *control, const float phase_a2[3], float floor_arms,
                      bool bridge_switching);
