#include "drive/control/coils.h"

#include "drive/control/bounds.h"
#include "drive/hardware.h"

/* An integral of voltage drifts, so the rotor's estimate is drawn to the field at this rate. */
#define FLUX_LEAK_PER_S 60.0F
#define MAX_ROTOR_SHARE 2.0F
#define MAX_ERROR_ADVANCE_TURNS 0.1F

void coils_configure(Coils *coils, const ControlSettings *settings) {
    const MotorData *motor = &settings->motor;
    coils->gains = current_gains_for(settings);
    coils->resistance_ohm = non_negative(motor->resistance_ohm);
    coils->inductance_h = non_negative(motor->inductance_h);
    coils->magnet_wb = quotient(motor_torque_nm_per_a(motor), (float)motor->pole_pairs);
    coils->per_magnet_wb = quotient(1, coils->magnet_wb);
}

/* Returns the magnet's share of one coil's flux. */
static float observe(const Coils *coils, float *flux_wb, float voltage_v, float before_a, float now_a, float field) {
    const float gained_wb = (voltage_v - coils->resistance_ohm * 0.5F * (before_a + now_a)) * TICK_S;
    const float magnet_wb = *flux_wb + gained_wb - coils->inductance_h * now_a;
    *flux_wb = finite_value(*flux_wb + gained_wb + FLUX_LEAK_PER_S * TICK_S * (coils->magnet_wb * field - magnet_wb));
    return bounded(magnet_wb * coils->per_magnet_wb, MAX_ROTOR_SHARE);
}

void coils_measure(Coils *coils, const float phase_current_a[2]) {
    const CoilPair before_a = coils->current_a;
    const CoilPair now_a = {finite_value(phase_current_a[0]), finite_value(phase_current_a[1])};
    coils->current_a = now_a;
    coils->rotor.a = observe(coils, &coils->flux_wb.a, coils->acting_v.a, before_a.a, now_a.a, coils->field.cosine);
    coils->rotor.b = observe(coils, &coils->flux_wb.b, coils->acting_v.b, before_a.b, now_a.b, coils->field.sine);
}

/* Short of voltage, the current shrinks and falls behind the field, as it does with a chopper. */
static Dq limit_voltage(Coils *coils, Dq wanted_v, float limit_v) {
    const Dq finite_v = {finite_value(wanted_v.d), finite_value(wanted_v.q)};
    const float length_v2 = finite_v.d * finite_v.d + finite_v.q * finite_v.q;
    coils->voltage_limited = length_v2 > limit_v * limit_v;
    if (!coils->voltage_limited) return finite_v;
    const float share = limit_v / square_root(length_v2);
    return (Dq){share * finite_v.d, share * finite_v.q};
}

void coils_regulate(Coils *coils, Angle angle, float field_hz, float command_a, float link_v, float duty[3]) {
    /* The first voltage meets a rotor that is anywhere; the field is the best guess, since that is where it will go. */
    const Phasor field = phasor_at(angle);
    if (coils->field.cosine == 0 && coils->field.sine == 0)
        coils->flux_wb = (CoilPair){coils->magnet_wb * field.cosine, coils->magnet_wb * field.sine};
    coils->field = field;
    coils->command_a = command_a;

    /* The voltage is aimed at where the field will be. Turning the error on as far would, at top speed, leave a steady
     * current in a coil unopposed. */
    const float advance_turns = field_hz * (DUTY_DELAY_TICKS * TICK_S);
    const float excess_turns = advance_turns - bounded(advance_turns, MAX_ERROR_ADVANCE_TURNS);
    const Phasor frame = phasor_at(angle + angle_of_turns(excess_turns));
    const CoilPair error_a = {command_a * field.cosine - coils->current_a.a,
                              command_a * field.sine - coils->current_a.b};
    const Dq turned_a = {error_a.a * frame.cosine + error_a.b * frame.sine,
                         error_a.b * frame.cosine - error_a.a * frame.sine};
    const bool powered = link_is_usable(link_v);
    const float limit_v = powered ? link_v : 0;
    /* The integrator would have to cancel any more than the link has, and would be left with that at a sudden stop. */
    const float reactive_v = bounded(finite_value(TWO_PI * field_hz * coils->inductance_h * command_a), limit_v);
    const Dq holding_v = {coils->integrator_v.d, coils->integrator_v.q + reactive_v};
    const Dq wanted_v = {holding_v.d + coils->gains.v_per_a * turned_a.d,
                         holding_v.q + coils->gains.v_per_a * turned_a.q};
    const Dq voltage_v = coils->voltage_v = limit_voltage(coils, wanted_v, limit_v);
    coils->integrator_v.d += coils->gains.integral_per_tick * (voltage_v.d - holding_v.d);
    coils->integrator_v.q += coils->gains.integral_per_tick * (voltage_v.q - holding_v.q);

    const Phasor aim = phasor_at(angle + angle_of_turns(advance_turns));
    coils->acting_v = coils->next_v;
    coils->next_v = (CoilPair){voltage_v.d * aim.cosine - voltage_v.q * aim.sine,
                               voltage_v.d * aim.sine + voltage_v.q * aim.cosine};
    const float duty_per_v = powered ? 0.5F / link_v : 0;
    duty[0] = 0.5F + bounded(coils->next_v.a * duty_per_v, 0.5F);
    duty[1] = 0.5F + bounded(coils->next_v.b * duty_per_v, 0.5F);
    duty[2] = 0.5F;
}

void coils_idle(Coils *coils, float duty[3]) {
    coils->flux_wb = coils->acting_v = coils->next_v = (CoilPair){0, 0};
    coils->integrator_v = coils->voltage_v = (Dq){0, 0};
    coils->field = (Phasor){0, 0};
    coils->command_a = 0;
    coils->voltage_limited = false;
    duty[0] = duty[1] = duty[2] = 0.5F;
}
