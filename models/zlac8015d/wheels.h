/* What the hooks of the ZLAC8015D share. Its two wheels are two axes of the core, behind one set of commands. */
#pragma once

#include "drive/bus/modbus/map.h"
#include "drive/dictionary/dictionary.h"
#include "drive/drive.h"

enum { LEFT, RIGHT, WHEELS };
enum { RATED_RPM = 1000, ENCODER_COUNTS = 4096 };

#define RPM_RPS (1 / 60.0F)
#define TENTH_RPM_RPS (0.1F * RPM_RPS)
#define MILLIAMP_NM (0.001F * 0.73F / SQRT_2) /* of the motor in HUB_CONTROL */

/* Index << 8 | sub-index. Where each wheel has its own, this is the left one's, and the right one's follows. */
typedef enum {
    LINK_LOSS_TIME = 0x200000,
    MODBUS_UNIT = 0x200100,
    INPUT_LEVELS = 0x200300,
    OUTPUT_LEVELS = 0x200400,
    CLEAR_POSITION = 0x200500,
    SET_ORIGIN = 0x200600,
    POWER_ON_LOCK = 0x200700,
    MAXIMUM_SPEED = 0x200800,
    RESTORE = 0x200900,
    NODE_ID = 0x200A00,
    START_SPEED = 0x200D01,
    ENCODER_LINES = 0x200E01,
    JOINT_CONTROL = 0x200F00,
    SAVE = 0x201000,
    HALL_OFFSET = 0x201101,
    OVERLOAD_FACTOR = 0x201201,
    MOTOR_HEAT_LIMIT = 0x201301,
    DRIVE_HEAT_LIMIT = 0x201303,
    RATED_CURRENT = 0x201401,
    OVERLOAD_TIME = 0x201601,
    SPEED_KF = 0x201F01,
    POSITION_KF = 0x202101,
    SHORT_ON_ALARM = 0x202601,
    OVERLOAD_BY_I2T = 0x202602,
    INPUT_FREES = 0x202603,
    PARKING = 0x202604,
    SPEED_RESOLUTION = 0x202605,
    INVERTED_INPUTS = 0x203001,
    X0_FUNCTION = 0x203002,
    INVERTED_OUTPUTS = 0x203004,
    Y0_FUNCTION = 0x203005,
    APPLY_BRAKE = 0x203007,
    MOTOR_HEAT = 0x203201,
    DRIVE_HEAT = 0x203203,
    RUNNING = 0x203301,
    HALL_STATE = 0x203401,
    RESISTOR_OHM = 0x5F0001,
    RESISTOR_POWER = 0x5F0002,
    RESISTOR_ON = 0x5F0003,
    RESISTOR_OFF = 0x5F0004,
    RESISTOR_IN_USE = 0x5F0005,
    REVERSE = 0x5F0006,
    MOVES_ARE_RELATIVE = 0x5F0007,
    FAULT_FLAGS = 0x603F00,
    CONTROLWORD = 0x604000,
    STATUSWORD = 0x604100,
    QUICK_STOP_OPTION = 0x605A00,
    SHUTDOWN_OPTION = 0x605B00,
    DISABLE_OPTION = 0x605C00,
    HALT_OPTION = 0x605D00,
    MODE_OF_OPERATION = 0x606000,
    ACTUAL_SPEED = 0x606C01,
    TARGET_CURRENT = 0x607101,
    ACTUAL_CURRENT = 0x607701,
    POSITION_START_SPEED = 0x608201,
    ACCELERATION_TIME = 0x608301,
    DECELERATION_TIME = 0x608401,
    QUICK_STOP_TIME = 0x608501,
    TARGET_SPEED = 0x60FF01,
} Address;

/* Added to the left wheel's address: the row that holds both. */
enum { PACKED = 2 };

/* The faults that are the whole drive's: voltage, EEPROM and the drive's heat. */
enum { SHARED_FAULTS = 0x1103 };

typedef struct {
    bool ramps_stale;
    bool was_enabled;   /* since power-up */
    bool no_quick_stop; /* bit 5, which the V4 keeps in Switch on disabled */
    bool mode_excused;  /* it is enabled with no mode, and has had no target yet */
} WheelState;

/* Lives in Drive.model_state. */
typedef struct __attribute__((may_alias)) {
    uint32_t heard_ticks, polled_ticks;
    float overload_s[WHEELS]; /* how much of the I2t time is used up */
    WheelState wheels[WHEELS];
    bool is_v4;
    bool heard, heard_on_modbus, link_lost;
    bool restoring;
    uint8_t counts_per_rpm;
    uint8_t starting_wheels; /* a bit for each, during a Modbus start command */
} State;
_Static_assert(sizeof(State) <= sizeof((Drive *)0)->model_state, "the state must fit");

static inline State *state_of(Drive *drive) {
    return (State *)drive->model_state;
}

static inline uint32_t setting(const Drive *drive, uint32_t address) {
    return dictionary_stored_at(drive, address).u;
}

static inline ObjectValue wheel_setting(const Axis *axis, Address left) {
    return dictionary_stored_at(axis->drive, (uint32_t)left + axis->number);
}

static inline void assign(Drive *drive, uint32_t address, int32_t value) {
    dictionary_assign(drive, dictionary_row(drive, address), (ObjectValue){.i = value});
}

static inline uint32_t pack_halves(uint32_t left, uint32_t right) {
    return (left & UINT16_MAX) | right << 16;
}

/* The terminals are the first axis's. */
static inline bool emergency_stop_is_active(const Drive *drive) {
    const Inputs *inputs = &drive->setup.axes[LEFT].inputs;
    return input_is_active(inputs, INPUT_QUICK_STOP) || input_is_active(inputs, INPUT_MOTOR_FREE);
}

/* settings.c */
void zlac_start(Drive *drive);
void zlac_apply(Drive *drive, const Object *object);
Abort zlac_write(Drive *drive, const Object *object, ObjectValue value);
void zlac_poll(Drive *drive);

/* commands.c */
void zlac_command(Drive *drive, unsigned wheel);
void zlac_heard_on_can(Drive *drive);
void zlac_heard_on_modbus(Drive *drive);

/* ramps.c: turns the ramps' times and the stop codes into the core's settings, for the commands that are about to act.
 */
void zlac_plan_ramps(Axis *axis);

/* readings.c */
ObjectValue zlac_read(Drive *drive, const Object *object);
uint16_t zlac_statusword(const Drive *drive, unsigned wheel, uint16_t standard);
uint16_t zlac_fault_flags(const Axis *axis);
bool zlac_is_running(const Axis *axis);
unsigned zlac_output_levels(const Drive *drive);

/* registers.c */
extern const ModbusMap zlac_modbus_map;
