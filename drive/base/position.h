/* Positions are integers of 2^32 a motor turn, so resolution does not fall with distance. They wrap after 2^32 turns:
 * subtract them with position_sub, and compare only the differences. */
#pragma once

#include "drive/base/maths.h"

#include <stdint.h>

typedef int64_t Position;

#define POSITION_TURN ((Position)1 << 32)

typedef struct {
    Position position;
    float velocity_rps;
    float acceleration_rps2;
} Motion;

static inline Position position_add(Position a, Position b) {
    return (Position)((uint64_t)a + (uint64_t)b);
}

static inline Position position_sub(Position a, Position b) {
    return (Position)((uint64_t)a - (uint64_t)b);
}

/* Both conversions go by 32-bit halves: on a Cortex-M4F a 64-bit cast would link double arithmetic. */
static inline float position_to_rev(Position distance) {
    const int32_t fraction = (int32_t)distance;
    const int32_t turns = (int32_t)(position_sub(distance, fraction) >> 32);
    return (float)turns + (float)fraction * 0x1p-32F;
}

/* Saturates at 2^30 turns. */
static inline Position position_from_rev(float distance_rev) {
    const float bounded_rev = clamp(distance_rev, -0x1p30F, 0x1p30F);
    const int32_t turns = (int32_t)bounded_rev;
    return turns * POSITION_TURN + 2 * (Position)(int32_t)((bounded_rev - (float)turns) * 0x1p31F);
}
