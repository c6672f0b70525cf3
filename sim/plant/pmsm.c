#include "sim/plant/pmsm.h"

/* 1 - exp(-x) for x below 1, by its series: a C library's last bit would differ between machines. */
static float settled_share(float x) {
    enum { TERMS = 12 };
    float share = 0;
    for (int n = TERMS; n > 0; n--)
        share = x / (float)n * (1 - share);
    return share;
}

void pmsm_configure(Pmsm *motor, const MotorSheet *sheet) {
    const bool coils = sheet->family == FAMILY_STEPPER;
    const float phases_in_line = coils ? 1 : 2;
    motor->half_phases = coils ? 1 : 1.5F;
    motor->pole_pairs = sheet->pole_pairs;
    motor->resistance_ohm = sheet->line_resistance_ohm / phases_in_line;
    motor->inductance_h = sheet->line_inductance_h / phases_in_line;
    /* One step a period can follow neither a quicker current, nor a quicker swing of the rotor against the windings. */
    const float quickest_s = 1e-4F, swing_rad_s = 8000;
    const float swing_h =
        sheet->torque_nm_per_arms * sheet->torque_nm_per_arms / (swing_rad_s * swing_rad_s * sheet->rotor_inertia_kgm2);
    if (motor->inductance_h < quickest_s * motor->resistance_ohm)
        motor->inductance_h = quickest_s * motor->resistance_ohm;
    if (motor->inductance_h < swing_h) motor->inductance_h = swing_h;
    motor->torque_nm_per_a = sheet->torque_nm_per_arms / PLANT_ROOT_2;
    motor->flux_wb = motor->torque_nm_per_a / (motor->half_phases * (float)sheet->pole_pairs);
    motor->decay = 1 - settled_share(TICK_S * motor->resistance_ohm / motor->inductance_h);
    motor->response_a_per_v = (1 - motor->decay) / motor->resistance_ohm;
}
