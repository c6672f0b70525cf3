/* What a servo motor's encoder remembers about the motor. */
#pragma once

#include "drive/control/motor.h"

/* The part that only names the motor. */
typedef struct {
    uint16_t model_number;
    float rated_power_w, line_emf_v_per_krpm;
} MotorLabel;

typedef struct {
    MotorData motor;
    MotorLabel label;
} Nameplate;

typedef enum {
    NAMEPLATE_IGNORED,
    NAMEPLATE_REQUIRED, /* it replaces the motor's objects at each power-up, and a blank one is a fault */
    NAMEPLATE_OFFERED,  /* it replaces them for a new model number, and otherwise only those still at their defaults */
} NameplateRule;

typedef struct Drive Drive;

/* At power-up, once the objects' values act. For a new model number it also scales the velocity gains and the current
 * limits, so that the loops respond as they did. Objects that the user has pinned stay. */
void nameplate_adopt(Drive *drive);
