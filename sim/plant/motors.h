/* The motors that the plant can be, in their data sheets' own terms. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *name;
    uint8_t pole_pairs;
    float line_resistance_ohm, line_inductance_h; /* between two terminals */
    float torque_nm_per_arms;
    float rated_torque_nm;
    float rotor_inertia_kgm2;
} MotorSheet;

/* From 0, which is the default. NULL after the last. */
const MotorSheet *motor_sheet_at(size_t index);
/* NULL if there is none of that name. */
const MotorSheet *motor_sheet_find(const char *name);
