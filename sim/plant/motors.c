#include "sim/plant/motors.h"

#include <string.h>

static const MotorSheet sheets[] = {
    /* Simphoenix's, from the CD300E manual. A motor's place here, from 1, is the model number in its encoder. */
    {"CM10-B60T01330B", 5, 4.3F, 6.7e-3F, 0.49F, 1.27F, 0.52e-4F, 2.6F, 6000, 400, 31},
    {"CM10-B60TR6430B", 5, 8, 15e-3F, 0.46F, 0.64F, 0.29e-4F, 1.4F, 6000, 200, 31.7F},
    {"CM10-B80T02430B-3A", 5, 3.4F, 11.2e-3F, 0.8F, 2.4F, 1.48e-4F, 3, 3500, 750, 53},
    {"CM10-B80T03230B-4A", 5, 1.85F, 19.9e-3F, 0.71F, 3.2F, 1.93e-4F, 4.5F, 3500, 1000, 50},
    {"CM10-A130T05025", 4, 1.6F, 8e-3F, 1, 5, 10.7e-4F, 5, 3000, 1300, 65},
    {"CM10-A130T060025", 4, 1.3F, 6.2e-3F, 1, 6, 12.9e-4F, 6, 3000, 1500, 65},
    {"CM10-A130T07725", 4, 1.2F, 5.8e-3F, 1.03F, 7.7F, 14.1e-4F, 7.5F, 3000, 2000, 68},
    {"CM10-A130T10015", 4, 1.85F, 9.9e-3F, 1.67F, 10, 18.8e-4F, 6, 2000, 1500, 108},
    {"CM10-A130F06025", 4, 3.1F, 17.1e-3F, 1.5F, 6, 12.9e-4F, 4, 3000, 1500, 108},
    {"CM10-A130F15015", 4, 3.2F, 19e-3F, 3, 15, 25.5e-4F, 5, 2000, 2300, 180},
    {"CM10-A180F19015", 4, 1.33F, 14.2e-3F, 2.53F, 19, 63.5e-4F, 7.5F, 1800, 3000, 166},
    {"CM10-A180F21520", 4, 0.84F, 8.4e-3F, 2.26F, 21.5F, 72.7e-4F, 9.5F, 2150, 4500, 140},
    {"CM10-B180F28415", 5, 0.31F, 3.7e-3F, 1.72F, 28.4F, 88.5e-4F, 16.5F, 3000, 4400, 104},
    {"CM10-A180F35015", 4, 0.78F, 8e-3F, 2.92F, 35, 114e-4F, 12, 1750, 5500, 181},
    {"CM10-A180F48015", 4, 0.56F, 6.1e-3F, 2.4F, 48, 137.3e-4F, 20, 1750, 7500, 171},
    {"CM10-A200F70015", 4, 0.95F, 10.3e-3F, 3.33F, 70, 97.7e-4F, 21, 1800, 11000, 220},
    /* Assumed: typical of their kinds. The wheel has a radius of 83 mm and carries 10 kg. */
    {"nema23", 50, 0.7F, 2e-3F, 0.424264F, 1.27F, 3e-5F, .family = FAMILY_STEPPER, .detent_nm = 0.015F},
    {"hub-6.5in", 15, 0.4F, 0.8e-3F, 0.73F, 6, 0.01F, .family = FAMILY_HUB, .load_inertia_kgm2 = 0.07F,
     .friction_nm = 0.15F},
};

const MotorSheet *motor_sheet_at(size_t index) {
    return index < sizeof sheets / sizeof sheets[0] ? &sheets[index] : NULL;
}

const MotorSheet *motor_sheet_in(MotorFamily family, size_t index) {
    for (size_t i = 0; motor_sheet_at(i); i++)
        if (sheets[i].family == family && index-- == 0) return &sheets[i];
    return NULL;
}

uint16_t motor_sheet_number(const MotorSheet *sheet) {
    if (!sheet->altered) return (uint16_t)(motor_sheet_find(sheet->name) - sheets + 1);
    const float figures[] = {sheet->pole_pairs,         sheet->line_resistance_ohm, sheet->line_inductance_h,
                             sheet->torque_nm_per_arms, sheet->rated_torque_nm,     sheet->rotor_inertia_kgm2,
                             sheet->max_speed_rpm};
    uint32_t words[sizeof figures / sizeof figures[0]], hash = 0;
    memcpy(words, figures, sizeof words);
    for (size_t i = 0; i < sizeof words / sizeof words[0]; i++)
        hash = (hash ^ hash >> 16 ^ words[i]) * 0x9E3779B1U;
    return (uint16_t)(0x8000U | hash >> 17);
}

const MotorSheet *motor_sheet_find(const char *name) {
    for (size_t i = 0; motor_sheet_at(i); i++)
        if (strcmp(sheets[i].name, name) == 0) return &sheets[i];
    return NULL;
}
