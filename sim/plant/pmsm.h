/* A surface-magnet synchronous motor's windings. In the rotor's frame, with i = id + j iq,
 *
 *     L di/dt = v - (R + j w L) i - j w flux.
 *
 * Over one period the speed and the stator-frame voltage are constant, so this is solved exactly, however far the rotor
 * turns. The solution is linear in the voltage: pmsm_turn gives the part without it, and pmsm_apply adds the rest. */
#pragma once

#include "sim/plant/motors.h"
#include "sim/plant/numbers.h"

typedef struct {
    uint32_t pole_pairs;
    float resistance_ohm, inductance_h, flux_wb; /* of one phase */
    float decay;                                 /* the share of a current that outlasts one period */
    float response_a_per_v;                      /* the current that one period of a voltage leaves */
    float torque_nm_per_a;
    float half_phases;     /* power is this times the product of the voltage and current vectors */
    uint32_t magnet_angle; /* electrical, 2^32 a turn: where the d axis is at the encoder's index */
    bool phase_open;       /* phase U, or coil A */

    SpaceVector d_axis; /* of unit length */
    SpaceVector current_a;
} Pmsm;

void pmsm_configure(Pmsm *motor, const MotorSheet *sheet);

static inline void pmsm_place_rotor(Pmsm *motor, Position shaft) {
    /* Taylor series about the nearest half turn, good to 5e-7. */
    const uint32_t angle = (uint32_t)shaft * motor->pole_pairs + motor->magnet_angle;
    const float sign = (angle + 0x40000000U) >> 31 ? -1.0F : 1.0F;
    const float x = (float)(int32_t)(angle << 1) * (PLANT_PI * 0x1p-32F);
    const float x2 = x * x;
    const float x4 = x2 * x2;
    const float cosine = (1 - x2 * (1 / 2.0F)) + x4 * ((1 / 24.0F - x2 * (1 / 720.0F)) + //
                                                       x4 * (1 / 40320.0F - x2 * (1 / 3628800.0F)));
    const float sinc = (1 - x2 * (1 / 6.0F)) + x4 * ((1 / 120.0F - x2 * (1 / 5040.0F)) + //
                                                     x4 * (1 / 362880.0F - x2 * (1 / 39916800.0F)));
    motor->d_axis = (SpaceVector){sign * cosine, sign * x * sinc};
}

/* Runs one period with no voltage, in which the shaft travels `travel` (2^32 a turn) and ends at `shaft`. */
static inline void pmsm_turn(Pmsm *motor, Position shaft, int32_t travel) {
    const float speed_rad_s = (float)travel * ((float)motor->pole_pairs * (2 * PLANT_PI * 0x1p-32F * TICK_HZ));
    const float reactance_ohm = speed_rad_s * motor->inductance_h;
    const float scale =
        -speed_rad_s * motor->flux_wb / (motor->resistance_ohm * motor->resistance_ohm + reactance_ohm * reactance_ohm);
    /* The current tends to that of a steady short circuit, which turns with the rotor; the difference decays. */
    const float short_d_a = scale * reactance_ohm;
    const float short_q_a = scale * motor->resistance_ohm;

    const SpaceVector before = motor->d_axis;
    pmsm_place_rotor(motor, shaft);
    const SpaceVector swept = {motor->d_axis.alpha - motor->decay * before.alpha,
                               motor->d_axis.beta - motor->decay * before.beta};
    const float alpha_a = motor->decay * motor->current_a.alpha + (short_d_a * swept.alpha - short_q_a * swept.beta);
    const float beta_a = motor->decay * motor->current_a.beta + (short_d_a * swept.beta + short_q_a * swept.alpha);
    motor->current_a = (SpaceVector){motor->phase_open ? 0 : alpha_a, beta_a};
}

/* Adds the effect of the voltage that stood during the period of the last pmsm_turn. */
static inline void pmsm_apply(Pmsm *motor, SpaceVector voltage_v) {
    if (!motor->phase_open) motor->current_a.alpha += motor->response_a_per_v * voltage_v.alpha;
    motor->current_a.beta += motor->response_a_per_v * voltage_v.beta;
}

/* What the bridge drew from the link during the last period, from the windings' current at its two ends. */
static inline float pmsm_link_current_a(const Pmsm *motor, SpaceVector modulation, SpaceVector before_a) {
    const SpaceVector after_a = motor->current_a;
    return 0.5F * motor->half_phases *
           (modulation.alpha * (before_a.alpha + after_a.alpha) + modulation.beta * (before_a.beta + after_a.beta));
}

static inline float pmsm_current_d_a(const Pmsm *motor) {
    return motor->current_a.alpha * motor->d_axis.alpha + motor->current_a.beta * motor->d_axis.beta;
}

static inline float pmsm_current_q_a(const Pmsm *motor) {
    return motor->current_a.beta * motor->d_axis.alpha - motor->current_a.alpha * motor->d_axis.beta;
}

static inline float pmsm_torque_nm(const Pmsm *motor) {
    return motor->torque_nm_per_a * pmsm_current_q_a(motor);
}

/* -sin(6 x) of the electrical angle: the magnets' pull to the nearest slot. */
static inline float pmsm_cogging_share(const Pmsm *motor) {
    const float double_sine = 2 * motor->d_axis.alpha * motor->d_axis.beta;
    return double_sine * (4 * double_sine * double_sine - 3);
}

static inline float pmsm_current_squared_a2(const Pmsm *motor) {
    return motor->current_a.alpha * motor->current_a.alpha + motor->current_a.beta * motor->current_a.beta;
}
