#include "tests/soak/soak.h"

/* A prime, so that the gearing always rounds, and so large that 6064h wraps every 614 turns. */
enum { SERVO_UNITS = 7000003, SERVO_RAMP = 300 * SERVO_UNITS };

#define SERVO_SETTINGS                                                                                                 \
    {0x6092, 1, 4, SERVO_UNITS}, {0x6065, 0, 4, 2 * SERVO_UNITS}, {0x6067, 0, 4, 7000}, {0x6083, 0, 4, SERVO_RAMP},    \
        {0x6084, 0, 4, SERVO_RAMP}, {0x6085, 0, 4, SERVO_RAMP}, {0x609A, 0, 4, SERVO_RAMP},                            \
        {0x6099, 1, 4, 8 * SERVO_UNITS}, {                                                                             \
        0x6099, 2, 4, 4 * SERVO_UNITS                                                                                  \
    }

static const Write servo[] = {SERVO_SETTINGS, {0x607C, 0, 4, HOME_UNITS}, {0}};
static const Write cd300e[] = {SERVO_SETTINGS, {0x6099, 5, 1, 1}, {0x607C, 0, 4, -HOME_UNITS}, {0}};
static const Write id256[] = {{0x20F2, 0, 4, 100003}, {0x607C, 0, 4, HOME_UNITS}, {0}};
static const Write um244e[] = {{0x6083, 0, 4, 2500000},
                               {0x6084, 0, 4, 2500000},
                               {0x609A, 0, 4, 2500000},
                               {0x6099, 1, 4, 100000},
                               {0x6099, 2, 4, 50000},
                               {0x607C, 0, 4, HOME_UNITS},
                               {0}};
static const Write zmtc[] = {{0x607C, 0, 4, HOME_UNITS}, {0}};
static const Write zlac[] = {{0x2000, 0, 2, WATCHDOG_MS}, {0x6083, 1, 4, 200}, {0x6084, 1, 4, 200}, {0}};
static const Write zlac_v4[] = {{0x2000, 0, 2, 2 * WATCHDOG_MS}, {0x6083, 1, 4, 200}, {0x6084, 1, 4, 200}, {0}};

#define SERVO_MOTOR                                                                                                    \
    .units_per_rev = SERVO_UNITS, .speed_rps = 40, .speed_units_per_rps = SERVO_UNITS, .has_demand = true,             \
    .homing_method = 1, .homes_on_index = true, .count_rev = 1e-6, .settle_rev = 1e-3
#define STEPPER .speed_rps = 5, .has_csp = true, .settle_rev = 3e-3
#define WHEEL                                                                                                          \
    .sub = 1, .units_per_rev = 4096, .speed_rps = 2, .speed_units_per_rps = 60, .count_rev = 1.01 / 4096,              \
    .settle_rev = 0.01

const Recipe recipes[] = {
    {"cd300e", &ethercat_link, cd300e, SERVO_MOTOR, .has_csp = true, .has_probe_time = true},
    {"servo", &ethercat_link, servo, SERVO_MOTOR, .has_csp = true, .has_probe_time = true},
    {"servo", &canopen_pdo_link, servo, SERVO_MOTOR, .has_csp = true},
    {"servo", &modbus_link, servo, SERVO_MOTOR},
    {"id256", &ethercat_link, id256, STEPPER, .units_per_rev = 100003, .speed_units_per_rps = 100, .homing_method = 17,
     .count_rev = 1.1 / 4000},
    /* It has no encoder, so the shaft is off by the load angle. A slipped tooth is 0.02. */
    {"um244e", &ethercat_link, um244e, STEPPER, .units_per_rev = 50000, .speed_units_per_rps = 50000,
     .loses_steps = true, .homing_method = 17, .count_rev = 2e-3},
    {"zmtc-ef1200", &ethercat_link, zmtc, STEPPER, .units_per_rev = 51200, .speed_units_per_rps = 600,
     .homing_method = 18, .count_rev = 1.1 / 1000},
    {"zlac8015d", &canopen_sdo_link, zlac, WHEEL},
    {"zlac8015d-v4", &canopen_sdo_link, zlac_v4, WHEEL, .counts_half_ms = true},
    {0},
};
