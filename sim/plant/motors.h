/* The motors that the plant can be, in their data sheets' own terms. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* A drive takes only the motors of its own family. */
typedef enum { FAMILY_SERVO, FAMILY_STEPPER, FAMILY_HUB } MotorFamily;

typedef struct {
    const char *name;
    uint8_t pole_pairs;
    float line_resistance_ohm, line_inductance_h; /* between two terminals: two phases, or one coil */
    float torque_nm_per_arms;
    float rated_torque_nm;
    float rotor_inertia_kgm2;
    uint8_t family; /* MotorFamily */
    float detent_nm;
    float load_inertia_kgm2, friction_nm; /* of the load that it comes with; 0 for the plant's usual ones */
} MotorSheet;

/* From 0, which is the default. NULL after the last. */
const MotorSheet *motor_sheet_at(size_t index);
/* Likewise, within one family. */
const MotorSheet *motor_sheet_in(MotorFamily family, size_t index);
/* NULL if there is none of that name. */
const MotorSheet *motor_sheet_find(const char *name);
