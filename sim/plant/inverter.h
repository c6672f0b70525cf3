/* A three-phase bridge of ideal switches and diodes, averaged over a period. Its result is a modulation: the voltage on
 * the windings as a share of the link's. */
#pragma once

#include "sim/plant/numbers.h"

static inline SpaceVector inverter_modulation(const float duty[3]) {
    const float u = plant_bounded(duty[0], 0, 1);
    const float v = plant_bounded(duty[1], 0, 1);
    const float w = plant_bounded(duty[2], 0, 1);
    return (SpaceVector){(2 * u - v - w) * (1 / 3.0F), (v - w) * (1 / PLANT_ROOT_3)};
}

/* With every switch off, the diodes oppose the current with up to the link's voltage. `stopping` is the modulation that
 * would leave no current at the end of the period. Returns whether current flows on, because that is out of reach. */
static inline bool inverter_freewheel(SpaceVector stopping, SpaceVector *modulation) {
    const float u = stopping.alpha;
    const float v = space_vector_phase_v(stopping);
    const float w = -u - v;
    if (__builtin_fabsf(u - v) <= 1 && __builtin_fabsf(v - w) <= 1 && __builtin_fabsf(w - u) <= 1) {
        *modulation = stopping;
        return false;
    }
    /* The highest and lowest phases are then held at the rails. The third floats where it carries no current, which is
     * 3/2 of its phase voltage from the middle, unless that too lies beyond a rail. */
    *modulation = inverter_modulation((const float[3]){0.5F + 1.5F * u, 0.5F + 1.5F * v, 0.5F + 1.5F * w});
    return true;
}
