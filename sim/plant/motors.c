#include "sim/plant/motors.h"

#include <string.h>

static const MotorSheet sheets[] = {
    /* Simphoenix's 60 and 80 mm motors, from the CD300E manual. */
    {"CM10-B60T01330B", 5, 4.3F, 6.7e-3F, 0.49F, 1.27F, 0.52e-4F},
    {"CM10-B60TR6430B", 5, 8.0F, 15e-3F, 0.46F, 0.64F, 0.29e-4F},
    {"CM10-B80T02430B-3A", 5, 3.4F, 11.2e-3F, 0.8F, 2.4F, 1.48e-4F},
    {"CM10-B80T03230B-4A", 5, 1.85F, 19.9e-3F, 0.71F, 3.2F, 1.93e-4F},
    /* Assumed: typical of their kinds. The wheel has a radius of 83 mm and carries 10 kg. */
    {"nema23", 50, 0.7F, 2e-3F, 0.424264F, 1.27F, 3e-5F, FAMILY_STEPPER, .detent_nm = 0.015F},
    {"hub-6.5in", 15, 0.4F, 0.8e-3F, 0.73F, 6, 0.01F, FAMILY_HUB, .load_inertia_kgm2 = 0.07F, .friction_nm = 0.15F},
};

const MotorSheet *motor_sheet_at(size_t index) {
    return index < sizeof sheets / sizeof sheets[0] ? &sheets[index] : NULL;
}

const MotorSheet *motor_sheet_in(MotorFamily family, size_t index) {
    for (size_t i = 0; motor_sheet_at(i); i++)
        if (sheets[i].family == family && index-- == 0) return &sheets[i];
    return NULL;
}

const MotorSheet *motor_sheet_find(const char *name) {
    for (size_t i = 0; motor_sheet_at(i); i++)
        if (strcmp(sheets[i].name, name) == 0) return &sheets[i];
    return NULL;
}
