#include "sim/plant/motors.h"

#include <string.h>

/* Simphoenix's 60 and 80 mm motors, from the CD300E manual. */
static const MotorSheet sheets[] = {
    {"CM10-B60T01330B", 5, 4.3F, 6.7e-3F, 0.49F, 1.27F, 0.52e-4F},
    {"CM10-B60TR6430B", 5, 8.0F, 15e-3F, 0.46F, 0.64F, 0.29e-4F},
    {"CM10-B80T02430B-3A", 5, 3.4F, 11.2e-3F, 0.8F, 2.4F, 1.48e-4F},
    {"CM10-B80T03230B-4A", 5, 1.85F, 19.9e-3F, 0.71F, 3.2F, 1.93e-4F},
};

const MotorSheet *motor_sheet_at(size_t index) {
    return index < sizeof sheets / sizeof sheets[0] ? &sheets[index] : NULL;
}

const MotorSheet *motor_sheet_find(const char *name) {
    for (size_t i = 0; motor_sheet_at(i); i++)
        if (strcmp(sheets[i].name, name) == 0) return &sheets[i];
    return NULL;
}
