/* The rotor and its load as one rigid body, with friction, hard stops and the holding brake. */
#pragma once

#include "sim/plant/numbers.h"

/* Five times any motor's limit. It bounds the arithmetic when a load runs away. */
#define SHAFT_MAX_SPEED_RPS 500.0F

enum { BRAKE_RELEASE_TICKS = 40 * TICKS_PER_MS, BRAKE_ENGAGE_TICKS = 20 * TICKS_PER_MS };

typedef struct {
    float load_inertia_kgm2, load_torque_nm, friction_nm, damping_nms, brake_torque_nm;
    Position stop_negative, stop_positive; /* or PLANT_NOWHERE */
    bool jammed, brake_fitted;

    /* From shaft_configure. */
    float step_rps_per_nm; /* what a torque adds to the speed in one period */
    Position lowest, highest;

    Position position;
    FineSum speed_rps;   /* the mean of the last period */
    int16_t brake_field; /* of the coil, from 0 to BRAKE_RELEASE_TICKS */
    bool brake_lifted;
} Shaft;

/* After any change of the settings. */
static inline void shaft_configure(Shaft *shaft, float rotor_inertia_kgm2) {
    /* The damping term makes the step implicit, and so stable however strong the damping is. */
    const float inertia_kgm2 = rotor_inertia_kgm2 + shaft->load_inertia_kgm2 + shaft->damping_nms * TICK_S;
    shaft->step_rps_per_nm = TICK_S / (2 * PLANT_PI * inertia_kgm2);
    shaft->lowest = shaft->stop_negative == PLANT_NOWHERE ? INT64_MIN : shaft->stop_negative;
    shaft->highest = shaft->stop_positive == PLANT_NOWHERE ? INT64_MAX : shaft->stop_positive;
}

static inline bool shaft_braked(const Shaft *shaft) {
    return shaft->brake_fitted && !shaft->brake_lifted;
}

/* The armature lifts when the coil's field is full and drops when it is gone, so a short pulse does nothing. */
static inline void shaft_feed_brake(Shaft *shaft, bool coil_on) {
    if (shaft->brake_field == (coil_on ? BRAKE_RELEASE_TICKS : 0)) return;
    const int field = shaft->brake_field + (coil_on ? 1 : -BRAKE_RELEASE_TICKS / BRAKE_ENGAGE_TICKS);
    shaft->brake_field = (int16_t)(field > 0 ? field : 0);
    if (field >= BRAKE_RELEASE_TICKS) shaft->brake_lifted = true;
    if (field <= 0) shaft->brake_lifted = false;
}

/* One step of a body's speed, against friction that truly sticks. Returns false if the body stands. */
static inline bool body_accelerate(FineSum *speed_rps, float push_rps, float grip_rps, bool held) {
    const float free_rps = speed_rps->value + push_rps;
    if (held || __builtin_fabsf(free_rps) <= grip_rps) {
        *speed_rps = (FineSum){0};
        return false;
    }
    fine_sum_add(speed_rps, free_rps > 0 ? push_rps - grip_rps : push_rps + grip_rps);
    if (__builtin_fabsf(speed_rps->value) > SHAFT_MAX_SPEED_RPS)
        *speed_rps = (FineSum){free_rps > 0 ? SHAFT_MAX_SPEED_RPS : -SHAFT_MAX_SPEED_RPS};
    return true;
}

/* Moves a body as far as the shaft's stops allow, and returns that travel. A stop is rigid and takes all the speed. A
 * body that was put beyond one can only come back. */
static inline int32_t body_move(const Shaft *shaft, Position *position, FineSum *speed_rps, int32_t travel) {
    const Position start = *position;
    const Position end = (Position)((uint64_t)start + (uint64_t)travel);
    if (end > shaft->highest && travel > 0) {
        travel = start < shaft->highest ? (int32_t)(shaft->highest - start) : 0;
        *speed_rps = (FineSum){0};
    } else if (end < shaft->lowest && travel < 0) {
        travel = start > shaft->lowest ? (int32_t)(shaft->lowest - start) : 0;
        *speed_rps = (FineSum){0};
    }
    *position = (Position)((uint64_t)start + (uint64_t)travel);
    return travel;
}

/* Runs one period from the torque at its start (a leapfrog step), and returns the travel, 2^32 a turn. */
static inline int32_t shaft_advance(Shaft *shaft, float motor_torque_nm) {
    FineSum *speed_rps = &shaft->speed_rps;
    const float torque_nm =
        motor_torque_nm + (shaft->load_torque_nm - 2 * PLANT_PI * shaft->damping_nms * speed_rps->value);
    const float grip_nm = shaft->friction_nm + (shaft_braked(shaft) ? shaft->brake_torque_nm : 0);
    const float step = shaft->step_rps_per_nm;
    if (!body_accelerate(speed_rps, step * torque_nm, step * grip_nm, shaft->jammed)) return 0;
    return body_move(shaft, &shaft->position, speed_rps, (int32_t)(speed_rps->value * (0x1p32F / TICK_HZ)));
}
