#include "drive/control/foc.h"

#include "drive/control/bounds.h"
#include "drive/hardware.h"

/* The largest circle that SVPWM can make, less enough that rounding never takes a duty outside 0 to 1. */
#define VOLTAGE_PER_LINK_V (0.9999F / SQRT_3)

/* Field weakening keeps this share of the voltage in use, and the rest for the current loop to work with. */
#define WEAKENED_VOLTAGE 0.95F
#define WEAKENING_PER_S 400.0F
#define MOST_WEAKENING 0.9F /* of the current limit, so that there is always torque to brake with */

void foc_configure(Foc *foc, const ControlSettings *settings) {
    const MotorData *motor = &settings->motor;
    foc->pole_pairs = motor->pole_pairs;
    foc->reactance_ohm_per_rps = non_negative(TWO_PI * (float)motor->pole_pairs * motor->inductance_h);
    /* Torque times speed is the electrical power, 3/2 of back-EMF times current. */
    foc->back_emf_v_per_rps = non_negative(TWO_PI / 1.5F * motor_torque_nm_per_a(motor));
    foc->rise_a_per_v = quotient(DUTY_DELAY_TICKS * TICK_S, motor->inductance_h);
    foc->gains = current_gains_for(settings);
    foc->resistance_ohm = non_negative(motor->resistance_ohm);
    foc->max_weakening_a =
        smaller(non_negative(settings->field_weakening_a), MOST_WEAKENING * non_negative(settings->current_limit_a));
    foc->command_d_a = larger(foc->command_d_a, -foc->max_weakening_a);
    foc->offset = angle_of_turns(finite_value(settings->commutation_offset_deg) / 360);
}

/* The benchmark finds the current loop by the names of this and foc_regulate. */
FLATTENED OUT_OF_LINE void foc_measure(Foc *foc, Angle angle, float speed_rps, const float phase_current_a[2]) {
    foc->angle = angle;
    foc->speed_rps = speed_rps;
    const Phasor rotor = phasor_at(foc->angle);
    const float alpha_a = finite_value(phase_current_a[0]);
    const float beta_a = (alpha_a + 2 * finite_value(phase_current_a[1])) * (1 / SQRT_3);
    foc->current_a.d = alpha_a * rotor.cosine + beta_a * rotor.sine;
    foc->current_a.q = beta_a * rotor.cosine - alpha_a * rotor.sine;
}

/* The d axis comes first, so that the field is never strengthened. Braking is the exception: there the d voltage is
 * positive and grows with the current, so serving it first would starve q and let the current run away. */
static inline Dq limit_voltage(Dq wanted, float limit_v) {
    const float limit_v2 = limit_v * limit_v;
    if (wanted.d * wanted.d + wanted.q * wanted.q < limit_v2) return wanted;
    if (wanted.d <= 0) {
        const float d = larger(wanted.d, -limit_v);
        return (Dq){d, bounded(wanted.q, square_root(limit_v2 - d * d))};
    }
    const float q = bounded(wanted.q, limit_v);
    return (Dq){smaller(wanted.d, square_root(limit_v2 - q * q)), q};
}

/* Space-vector modulation: centring the three phases between the rails gives 15 % more voltage than sines would. */
SPECIALISED void modulate(Dq share_of_link, Angle angle, float duty[3]) {
    const Phasor rotor = phasor_at(angle);
    const float alpha = share_of_link.d * rotor.cosine - share_of_link.q * rotor.sine;
    const float beta = share_of_link.d * rotor.sine + share_of_link.q * rotor.cosine;
    const float mean_vw = -0.5F * alpha;
    const float half_vw = 0.5F * SQRT_3 * beta;
    const float highest = larger(alpha, mean_vw + magnitude(half_vw));
    const float lowest = smaller(alpha, mean_vw - magnitude(half_vw));
    const float centre = 0.5F - 0.5F * (highest + lowest);
    duty[0] = centre + alpha;
    duty[1] = centre + mean_vw + half_vw;
    duty[2] = centre + mean_vw - half_vw;
}

SPECIALISED void apply_voltage(Foc *foc, Dq wanted_v, float link_v, float duty[3]) {
    const bool powered = link_is_usable(link_v);
    const float per_link_v = powered ? 1 / link_v : 0;
    foc->voltage_limit_v = powered ? link_v * VOLTAGE_PER_LINK_V : 0;
    foc->voltage_v = limit_voltage(wanted_v, foc->voltage_limit_v);
    foc->shortfall_v = wanted_v.q - foc->voltage_v.q;

    /* Aim at where the rotor will be when the voltage acts. */
    const Angle shaft_advance = (Angle)(int32_t)(foc->speed_rps * (DUTY_DELAY_TICKS * TICK_S * 0x1p32F));
    modulate((Dq){foc->voltage_v.d * per_link_v, foc->voltage_v.q * per_link_v},
             foc->angle + shaft_advance * foc->pole_pairs, duty);
}

FLATTENED OUT_OF_LINE void foc_regulate(Foc *foc, float command_a, float link_v, float duty[3]) {
    const Dq current_a = foc->current_a;
    const float reactance_ohm = foc->reactance_ohm_per_rps * foc->speed_rps;
    /* The voltage that would hold the current as it is: the integrators, with the axes decoupled. */
    const Dq holding_v = {foc->integrator_v.d - reactance_ohm * (current_a.q + foc->rise_a),
                          foc->integrator_v.q + reactance_ohm * current_a.d + foc_back_emf_v(foc)};
    const Dq wanted_v = {holding_v.d + foc->gains.v_per_a * (foc->command_d_a - current_a.d),
                         holding_v.q + foc->gains.v_per_a * (command_a - current_a.q)};
    foc->command_a = command_a;
    apply_voltage(foc, wanted_v, link_v, duty);

    /* They integrate the part of the proportional term that was really applied, so they cannot wind up. */
    foc->integrator_v.d += foc->gains.integral_per_tick * (foc->voltage_v.d - holding_v.d);
    foc->integrator_v.q += foc->gains.integral_per_tick * (foc->voltage_v.q - holding_v.q);
    foc->rise_a = foc->rise_a_per_v * (foc->voltage_v.q - holding_v.q);
}

/* An ampere of negative d current frees the reactance in volts. At low speed that is next to nothing, and a voltage at
 * its limit there is only the current loop making a step. */
void foc_weaken_field(Foc *foc) {
    const Dq used_v = foc->voltage_v;
    const float spare_v =
        WEAKENED_VOLTAGE * foc->voltage_limit_v - square_root(used_v.d * used_v.d + used_v.q * used_v.q);
    const float reactance_ohm = magnitude(foc->reactance_ohm_per_rps * foc->speed_rps);
    if (spare_v < 0 && reactance_ohm <= foc->resistance_ohm) return;
    const float a_per_v = quotient(WEAKENING_PER_S * TICK_S, reactance_ohm + foc->resistance_ohm);
    foc->command_d_a = clamp(foc->command_d_a + a_per_v * spare_v, -foc->max_weakening_a, 0);
}

void foc_apply_voltage(Foc *foc, Dq voltage_v, float link_v, float duty[3]) {
    foc->command_a = foc->command_d_a = foc->rise_a = 0;
    foc->integrator_v = (Dq){0, 0};
    apply_voltage(foc, voltage_v, link_v, duty);
}

void foc_idle(Foc *foc, float link_v, float duty[3]) {
    foc_apply_voltage(foc, (Dq){0, foc_back_emf_v(foc)}, link_v, duty);
}
