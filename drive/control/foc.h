/* Field-oriented current control of a three-phase motor. The dq frame is amplitude-invariant; signs are the shaft's. */
#pragma once

#include "drive/control/current_loop.h"
#include "drive/control/phasor.h"

typedef struct {
    /* From the settings. */
    uint32_t pole_pairs;
    CurrentGains gains;
    float reactance_ohm_per_rps;
    float back_emf_v_per_rps;
    float rise_a_per_v; /* what a volt adds to the current over the delay */
    float max_weakening_a, resistance_ohm;
    Angle offset; /* of a servo's d axis from the encoder's index */

    /* This tick's. */
    Angle angle; /* electrical */
    float speed_rps;
    Dq current_a;
    float command_a;   /* for the q axis */
    float command_d_a; /* 0 unless the field is weakened */
    Dq integrator_v;
    Dq voltage_v;
    float rise_a; /* how far the q current will have moved on when the next voltage acts */
    float voltage_limit_v;
    float shortfall_v; /* what the q axis asked for and did not get; exactly 0 when it got all */
} Foc;

void foc_configure(Foc *foc, const ControlSettings *settings);
/* `angle` is electrical. */
void foc_measure(Foc *foc, Angle angle, float speed_rps, const float phase_current_a[2]);
void foc_regulate(Foc *foc, float command_a, float link_v, float duty[3]);
/* Before foc_regulate, in each tick while `max_weakening_a` is set. */
void foc_weaken_field(Foc *foc);
/* In place of foc_regulate: no current loop. */
void foc_apply_voltage(Foc *foc, Dq voltage_v, float link_v, float duty[3]);
/* With the bridge off. The duties match the back-EMF, so whichever period the bridge starts in, no current flows. */
void foc_idle(Foc *foc, float link_v, float duty[3]);

/* The peak of one phase. */
static inline float foc_back_emf_v(const Foc *foc) {
    return foc->back_emf_v_per_rps * foc->speed_rps;
}
