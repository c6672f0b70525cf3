/* The link between the rotor and its load, when it is not rigid: a spring, a damper and play. The rotor keeps the brake
 * and `jammed`; the friction, the load's torque and the stops move to the load. */
#pragma once

#include "sim/plant/shaft.h"

typedef struct {
    float stiffness_nm_per_rad; /* 0 for rigid */
    float damping_nms;
    float backlash_rev; /* from one flank to the other */

    /* From coupling_configure. The steps are what a torque adds to a speed in one of the coupling's own steps. */
    bool flexes;
    float spring_nm_per_rev, damper_nm_per_rps;
    float rotor_step_rps_per_nm, load_step_rps_per_nm;

    Position load_position;
    FineSum rotor_speed_rps, load_speed_rps;
} Coupling;

/* After shaft_configure. */
void coupling_configure(Coupling *coupling, const Shaft *shaft, float rotor_inertia_kgm2);
/* Puts the load where the shaft is, at its speed and in the middle of the play. */
void coupling_relax(Coupling *coupling, const Shaft *shaft);
/* In place of shaft_advance, while the coupling flexes. */
int32_t coupling_advance(Coupling *coupling, Shaft *shaft, float motor_torque_nm);
