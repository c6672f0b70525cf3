/* A notch filter at the tick rate: the input less a band-pass of it, so the gain at rest is exactly 1. */
#pragma once

#include "drive/control/settings.h"

typedef struct {
    float input_gain, feedback[2]; /* of the band-pass */
    float cut;                     /* the share that is removed at the centre; 0 while the filter is off */
    float state[2];
} Notch;

/* A frequency outside 1 Hz to half the tick rate, or no width or depth, turns it off. A changed filter starts from
 * rest at `input`; an unchanged one runs on. */
void notch_tune(Notch *notch, const NotchSettings *settings, float input);

static inline bool notch_acts(const Notch *notch) {
    return notch->cut != 0;
}

static inline void notch_reset(Notch *notch, float input) {
    notch->state[0] = notch->state[1] = -notch->input_gain * input;
}

static inline float notch_step(Notch *notch, float input) {
    const float no_denormals = 1e-18F; /* a constant, which the band-pass ignores */
    const float fed = notch->input_gain * input + no_denormals;
    const float band = fed + notch->state[0];
    notch->state[0] = notch->state[1] + notch->feedback[0] * band;
    notch->state[1] = notch->feedback[1] * band - fed;
    return input - notch->cut * band;
}
