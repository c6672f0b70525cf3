/* The experiments that set a voltage at an angle of their own choosing. They need neither the winding's data nor the
 * commutation to be right, and the back-EMF damps the rotor. */
#pragma once

#include "drive/control/phasor.h"

typedef struct {
    uint8_t part;
    uint32_t part_start; /* in the stage's ticks */
    Angle angle;
    float voltage_v, ripple_v;
    float sum_a[2], cross_a; /* the d current at the full voltage and at half, and the q current */
    Phasor sums[2];
    float mark_rev, turned_rev[2];
} FieldTest;
