/* The plant's own arithmetic. It borrows none from the firmware, so that a mistake there cannot cancel itself here. */
#pragma once

#include "drive/hardware.h"

#define PLANT_PI 3.14159265F
#define PLANT_ROOT_3 1.73205081F
#define PLANT_ROOT_2 1.41421356F

/* Heat and the link's bleed move once in this many ticks. */
enum { PLANT_SLOW_TICKS = 16 };
#define PLANT_SLOW_S (PLANT_SLOW_TICKS * TICK_S)

/* A switch or stop that is not there. */
#define PLANT_NOWHERE INT64_MIN

/* A three-phase quantity in the stator's frame, amplitude-invariant: alpha lies on phase U. */
typedef struct {
    float alpha, beta;
} SpaceVector;

static inline float space_vector_phase_v(SpaceVector vector) {
    return -0.5F * vector.alpha + 0.5F * PLANT_ROOT_3 * vector.beta;
}

/* A sum that keeps what rounding drops, so that a step far smaller than the value still counts. */
typedef struct {
    float value, dropped;
} FineSum;

static inline void fine_sum_add(FineSum *sum, float step) {
    const float owed = step + sum->dropped;
    const float value = sum->value + owed;
    sum->dropped = owed - (value - sum->value);
    sum->value = value;
}

/* NaN gives `low`. */
static inline float plant_bounded(float x, float low, float high) {
    const float raised = x > low ? x : low;
    return raised < high ? raised : high;
}

/* A decay would otherwise end in subnormal numbers, which many processors handle very slowly. */
static inline bool plant_negligible(float x) {
    return __builtin_fabsf(x) < 1e-12F;
}

/* Knuth's 64-bit linear congruential generator, of which only the high half is good. */
static inline uint32_t plant_random(uint64_t *state) {
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(*state >> 32);
}
