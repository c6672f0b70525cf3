/* Regulates the current in a stepper's two coils, and works out from their voltages where the rotor is. The dq frame is
 * the field's: the current is commanded along d. Signs are the shaft's. */
#pragma once

#include "drive/control/current_loop.h"
#include "drive/control/phasor.h"

/* In the stator's frame. */
typedef struct {
    float a, b;
} CoilPair;

typedef struct {
    /* From the settings. */
    CurrentGains gains;
    float resistance_ohm, inductance_h;
    float magnet_wb, per_magnet_wb;

    CoilPair current_a;
    CoilPair flux_wb;          /* through the coils: the magnet's and the current's own */
    CoilPair acting_v, next_v; /* in the period that ends at the next sample, and in the one after */
    CoilPair rotor;            /* the magnet's flux as a share of its whole; it shrinks to 0 in a stall at speed */
    Phasor field;
    float command_a;
    Dq integrator_v, voltage_v;
    bool voltage_limited;
} Coils;

void coils_configure(Coils *coils, const ControlSettings *settings);
void coils_measure(Coils *coils, const float phase_current_a[2]);
/* The field is at `angle` now, and turns at `field_hz`; both are electrical. */
void coils_regulate(Coils *coils, Angle angle, float field_hz, float command_a, float link_v, float duty[3]);
/* With the bridges off. */
void coils_idle(Coils *coils, float duty[3]);

/* The sine of the angle by which `ahead` leads the rotor. Below a turn a second it shows only changes. */
static inline float coils_lead_over_rotor(const Coils *coils, Phasor ahead) {
    return coils->rotor.a * ahead.sine - coils->rotor.b * ahead.cosine;
}

/* The current in the rotor's frame: q makes the torque. */
static inline Dq coils_rotor_current_a(const Coils *coils) {
    const CoilPair rotor = coils->rotor, current_a = coils->current_a;
    return (Dq){rotor.a * current_a.a + rotor.b * current_a.b, rotor.a * current_a.b - rotor.b * current_a.a};
}
