#include "sim/plant/coupling.h"

/* With four steps a period, a resonance at 2 kHz is 0.16 % off. */
enum { STEPS = 4 };
#define STEP_S (TICK_S / STEPS)

/* What the steps can follow. A link that has only play is this stiff, and so well damped that it hardly bounces. */
#define MAX_RESONANCE_RAD_S (2 * PLANT_PI * 6000)
#define MAX_DAMPING_PER_S (1 / STEP_S)
#define MIN_LOAD_PER_ROTOR_INERTIA 0.01F

void coupling_relax(Coupling *coupling, const Shaft *shaft) {
    coupling->load_position = shaft->position;
    coupling->rotor_speed_rps = coupling->load_speed_rps = shaft->speed_rps;
}

void coupling_configure(Coupling *coupling, const Shaft *shaft, float rotor_inertia_kgm2) {
    const bool springy = coupling->stiffness_nm_per_rad > 0;
    if (!coupling->flexes) coupling_relax(coupling, shaft);
    coupling->flexes = springy || coupling->backlash_rev > 0;

    const float least_kgm2 = MIN_LOAD_PER_ROTOR_INERTIA * rotor_inertia_kgm2;
    const float load_kgm2 = shaft->load_inertia_kgm2 > least_kgm2 ? shaft->load_inertia_kgm2 : least_kgm2;
    const float reduced_kgm2 = rotor_inertia_kgm2 * load_kgm2 / (rotor_inertia_kgm2 + load_kgm2);
    const float stiffest = reduced_kgm2 * MAX_RESONANCE_RAD_S * MAX_RESONANCE_RAD_S;
    const float most_damped = reduced_kgm2 * MAX_DAMPING_PER_S;
    coupling->spring_nm_per_rev =
        2 * PLANT_PI * (springy ? plant_bounded(coupling->stiffness_nm_per_rad, 0, stiffest) : stiffest);
    coupling->damper_nm_per_rps =
        2 * PLANT_PI * (springy ? plant_bounded(coupling->damping_nms, 0, most_damped) : most_damped);
    coupling->rotor_step_rps_per_nm = STEP_S / (2 * PLANT_PI * rotor_inertia_kgm2);
    coupling->load_step_rps_per_nm = STEP_S / (2 * PLANT_PI * (load_kgm2 + shaft->damping_nms * STEP_S));
}

/* What the rotor gives to the load. A flank can only push. */
static float link_torque_nm(const Coupling *coupling, Position rotor) {
    const float twist_rev = (float)(Position)((uint64_t)rotor - (uint64_t)coupling->load_position) * 0x1p-32F;
    const float play_rev = 0.5F * coupling->backlash_rev;
    const float strain_rev = twist_rev - plant_bounded(twist_rev, -play_rev, play_rev);
    const float torque_nm =
        coupling->spring_nm_per_rev * strain_rev +
        coupling->damper_nm_per_rps * (coupling->rotor_speed_rps.value - coupling->load_speed_rps.value);
    return play_rev == 0 || torque_nm * strain_rev > 0 ? torque_nm : 0;
}

static int32_t step_travel(FineSum speed_rps) {
    return (int32_t)(speed_rps.value * (0x1p32F / (STEPS * TICK_HZ)));
}

int32_t coupling_advance(Coupling *coupling, Shaft *shaft, float motor_torque_nm) {
    FineSum *rotor_rps = &coupling->rotor_speed_rps, *load_rps = &coupling->load_speed_rps;
    const float rotor_step = coupling->rotor_step_rps_per_nm, load_step = coupling->load_step_rps_per_nm;
    const float brake_nm = shaft_braked(shaft) ? shaft->brake_torque_nm : 0;
    int32_t travel = 0;
    for (int step = 0; step < STEPS; step++) {
        /* As in shaft_advance, the torques on the rotor act at the start of the period. */
        const float share = step == 0 ? STEPS : 0;
        const float link_nm = link_torque_nm(coupling, shaft->position);
        const float load_nm = shaft->load_torque_nm - 2 * PLANT_PI * shaft->damping_nms * load_rps->value;
        const bool held =
            shaft->jammed || (rotor_rps->value == 0 && __builtin_fabsf(motor_torque_nm - link_nm) <= brake_nm);
        body_accelerate(rotor_rps, rotor_step * (share * motor_torque_nm - link_nm), rotor_step * brake_nm, held);
        body_accelerate(load_rps, load_step * (link_nm + load_nm), load_step * shaft->friction_nm, false);
        const int32_t turned = step_travel(*rotor_rps);
        shaft->position = (Position)((uint64_t)shaft->position + (uint64_t)turned);
        travel += turned;
        body_move(shaft, &coupling->load_position, load_rps, step_travel(*load_rps));
    }
    if (plant_negligible(rotor_rps->value)) *rotor_rps = (FineSum){0};
    if (plant_negligible(load_rps->value)) *load_rps = (FineSum){0};
    shaft->speed_rps = (FineSum){(float)travel * (TICK_HZ * 0x1p-32F)};
    return travel;
}
