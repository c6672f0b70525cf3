/* The motors that the plant can be, in their data sheets' own terms. */
#pragma once

#include <stdbool.h>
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
    float rated_current_arms, max_speed_rpm, rated_power_w, line_emf_v_per_krpm; /* a servo's; the physics needs none */
    uint8_t family;                                                              /* MotorFamily */
    float detent_nm;
    float load_inertia_kgm2, friction_nm; /* of the load that it comes with; 0 for the plant's usual ones */
    bool altered;                         /* by a key, which makes it a custom motor */
} MotorSheet;

/* From 0, which is the default. NULL after the last. */
const MotorSheet *motor_sheet_at(size_t index);
/* Likewise, within one family. */
const MotorSheet *motor_sheet_in(MotorFamily family, size_t index);
/* NULL if there is none of that name. */
const MotorSheet *motor_sheet_find(const char *name);
/* Its place in the table, from 1. A custom motor's is from 32,768, and follows from its figures. */
uint16_t motor_sheet_number(const MotorSheet *sheet);
