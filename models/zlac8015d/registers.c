/* The vendor's Modbus map. Its addresses look like the CANopen indexes, but part from them at 200Ch. */
#include "drive/base/bytes.h"
#include "models/zlac8015d/wheels.h"

enum {
    REGISTER_MODE = 0x200D,
    REGISTER_COMMAND = 0x200E,
    REGISTER_LEFT_TARGET_SPEED = 0x2088,
    REGISTER_RIGHT_TARGET_SPEED = 0x2089,
    REGISTER_STATUS = 0x20A2,
    REGISTER_MOTOR_HEAT = 0x20A4,
    REGISTER_LEFT_FAULTS = 0x20A5,
    REGISTER_RIGHT_FAULTS = 0x20A6,
    REGISTER_TOOL_LINK = 0x20AF,
};

enum { MODE_RELATIVE = 1, MODE_ABSOLUTE = 2 };
enum {
    DO_NOTHING,
    DO_EMERGENCY_STOP = 5,
    DO_CLEAR_FAULT,
    DO_STOP,
    DO_ENABLE,
    DO_START_BOTH = 0x10,
    DO_START_LEFT,
    DO_START_RIGHT
};
enum { WORD_DISABLE_VOLTAGE = 0x00, WORD_QUICK_STOP = 0x02, WORD_SHUTDOWN = 0x06, WORD_ENABLE = 0x0F };
enum { MAX_TARGET_SPEED = 3000 };

/* clang-format off */
#define WHOLE(address, object) {address, REGISTER_WHOLE, object}
#define PAIR(address, left) WHOLE(address, left), WHOLE((address) + 1, (left) + RIGHT)
#define LONG(address, object) {address, REGISTER_HIGH_HALF, object}, {(address) + 1, REGISTER_LOW_HALF, object}
#define HOOK(address) {address, REGISTER_HOOK}
#define SHOWN(address) {address, REGISTER_HOOK, .read_only = true}
#define MOTOR_ROW(address, left, wheel) WHOLE((address) + 0x30 * (wheel), (left) + (wheel))
#define MOTOR_ROWS(w) \
    MOTOR_ROW(0x2030, ENCODER_LINES, w), MOTOR_ROW(0x2031, HALL_OFFSET, w), MOTOR_ROW(0x2032, OVERLOAD_FACTOR, w), \
    MOTOR_ROW(0x2033, RATED_CURRENT, w), MOTOR_ROW(0x2034, 0x201501, w), MOTOR_ROW(0x2035, OVERLOAD_TIME, w), \
    MOTOR_ROW(0x2036, 0x201701, w), MOTOR_ROW(0x2037, 0x201801, w), MOTOR_ROW(0x2038, 0x201901, w), \
    MOTOR_ROW(0x2039, 0x201A01, w), MOTOR_ROW(0x203A, 0x201B01, w), MOTOR_ROW(0x203B, 0x201C01, w), \
    MOTOR_ROW(0x203C, 0x201D01, w), MOTOR_ROW(0x203D, 0x201E01, w), MOTOR_ROW(0x203E, SPEED_KF, w), \
    MOTOR_ROW(0x203F, 0x202001, w), MOTOR_ROW(0x2040, POSITION_KF, w), MOTOR_ROW(0x2043, START_SPEED, w), \
    MOTOR_ROW(0x2044, POSITION_START_SPEED, w), MOTOR_ROW(0x2045, 0x200C01, w), MOTOR_ROW(0x2046, MOTOR_HEAT_LIMIT, w), \
    MOTOR_ROW(0x2047, 0x202201, w), MOTOR_ROW(0x2048, 0x202301, w), MOTOR_ROW(0x2049, 0x202401, w), \
    MOTOR_ROW(0x204A, 0x202501, w)

static const ModbusRegister registers[] = {
    WHOLE(0x2000, LINK_LOSS_TIME), WHOLE(0x2001, MODBUS_UNIT), WHOLE(0x2002, 0x200200), WHOLE(0x2003, INPUT_LEVELS),
    WHOLE(0x2004, OUTPUT_LEVELS), WHOLE(0x2005, CLEAR_POSITION), WHOLE(0x2006, SET_ORIGIN), WHOLE(0x2007, POWER_ON_LOCK),
    WHOLE(0x2008, MAXIMUM_SPEED), WHOLE(0x2009, RESTORE), WHOLE(0x200A, NODE_ID), WHOLE(0x200B, 0x200B00),
    WHOLE(0x200C, PARKING), HOOK(REGISTER_MODE), HOOK(REGISTER_COMMAND), WHOLE(0x200F, JOINT_CONTROL), WHOLE(0x2010, SAVE),
    WHOLE(0x2011, QUICK_STOP_OPTION), WHOLE(0x2012, SHUTDOWN_OPTION), WHOLE(0x2013, DISABLE_OPTION), WHOLE(0x2014, HALT_OPTION),
    WHOLE(0x2016, INVERTED_INPUTS), PAIR(0x2017, X0_FUNCTION), WHOLE(0x2019, INVERTED_OUTPUTS), PAIR(0x201A, APPLY_BRAKE),
    PAIR(0x201C, Y0_FUNCTION), WHOLE(0x201E, DRIVE_HEAT_LIMIT), WHOLE(0x201F, SHORT_ON_ALARM), WHOLE(0x2020, OVERLOAD_BY_I2T),
    WHOLE(0x2021, INPUT_FREES), WHOLE(0x2022, SPEED_RESOLUTION), WHOLE(0x2023, 0x202606), WHOLE(0x2024, RESISTOR_OHM),
    WHOLE(0x2025, RESISTOR_POWER), WHOLE(0x2026, RESISTOR_ON), WHOLE(0x2027, RESISTOR_OFF), WHOLE(0x2028, RESISTOR_IN_USE),
    WHOLE(0x2029, REVERSE),
    MOTOR_ROWS(LEFT),
    MOTOR_ROWS(RIGHT),
    PAIR(0x2080, ACCELERATION_TIME), PAIR(0x2082, DECELERATION_TIME), PAIR(0x2084, QUICK_STOP_TIME), PAIR(0x2086, 0x608701),
    HOOK(REGISTER_LEFT_TARGET_SPEED), HOOK(REGISTER_RIGHT_TARGET_SPEED), LONG(0x208A, 0x607A01), LONG(0x208C, 0x607A02),
    PAIR(0x208E, 0x608101), PAIR(0x2090, TARGET_CURRENT),
    WHOLE(0x20A0, 0x203100), WHOLE(0x20A1, 0x203500), SHOWN(REGISTER_STATUS),
    {0x20A3, REGISTER_BYTE_PAIR, HALL_STATE, HALL_STATE + RIGHT}, SHOWN(REGISTER_MOTOR_HEAT), SHOWN(REGISTER_LEFT_FAULTS),
    SHOWN(REGISTER_RIGHT_FAULTS), LONG(0x20A7, 0x606401), LONG(0x20A9, 0x606402), PAIR(0x20AB, ACTUAL_SPEED),
    PAIR(0x20AD, ACTUAL_CURRENT), SHOWN(REGISTER_TOOL_LINK), WHOLE(0x20B0, DRIVE_HEAT),
};
/* clang-format on */

static unsigned status_byte(const Axis *axis) {
    enum { FREE = 0x00, HOLDING = 0x40, EMERGENCY_STOP = 0x80, ALARM = 0xC0 };
    const unsigned running = zlac_is_running(axis);
    if (axis->faults.first) return ALARM | running;
    if (axis->power.state == STATE_QUICK_STOP_ACTIVE || emergency_stop_is_active(axis->drive))
        return EMERGENCY_STOP | running;
    return (power_drives_motor(&axis->power) || axis->demand.mode != CONTROL_OFF ? HOLDING : FREE) | running;
}

static unsigned heat_byte(const Axis *axis) {
    return (uint8_t)round_to_i32(clamp(axis->protect.motor_temperature_c, INT8_MIN, INT8_MAX));
}

/* The command that would lead to the controlword as it stands. */
static unsigned last_command(const Drive *drive) {
    switch (power_decode((uint16_t)setting(drive, CONTROLWORD))) {
    case COMMAND_ENABLE: return DO_ENABLE;
    case COMMAND_QUICK_STOP: return DO_EMERGENCY_STOP;
    case COMMAND_SHUTDOWN: return DO_STOP;
    default: return DO_NOTHING;
    }
}

static uint32_t register_value(Drive *drive, unsigned address) {
    const Axis *left = &drive->setup.axes[LEFT], *right = &drive->setup.axes[RIGHT];
    const uint32_t mode = setting(drive, MODE_OF_OPERATION);
    switch (address) {
    case REGISTER_MODE:
        return mode == MODE_PROFILE_POSITION && !setting(drive, MOVES_ARE_RELATIVE) ? MODE_ABSOLUTE : mode;
    case REGISTER_COMMAND: return last_command(drive);
    case REGISTER_LEFT_TARGET_SPEED: return setting(drive, TARGET_SPEED);
    case REGISTER_RIGHT_TARGET_SPEED: return setting(drive, TARGET_SPEED + RIGHT);
    case REGISTER_STATUS:
        return state_of(drive)->is_v4 ? status_byte(left) << 8 | status_byte(right)
                                      : status_byte(right) << 8 | status_byte(left);
    case REGISTER_MOTOR_HEAT: return heat_byte(left) << 8 | heat_byte(right);
    case REGISTER_LEFT_FAULTS: return zlac_fault_flags(left);
    case REGISTER_RIGHT_FAULTS: return zlac_fault_flags(right);
    default: return 1; /* tells the vendor's tool that a drive is there */
    }
}

static uint16_t read_register(Drive *drive, const ModbusRegister *row) {
    drive_lock(drive);
    const uint32_t value = register_value(drive, row->address);
    drive_unlock(drive);
    return (uint16_t)value;
}

static void command_wheels(Drive *drive) {
    for (unsigned wheel = 0; wheel < WHEELS; wheel++)
        axis_command(&drive->setup.axes[wheel]);
}

static void send_controlword(Drive *drive, int32_t word) {
    assign(drive, CONTROLWORD, word);
    drive->setup.axes[LEFT].power.bus_overruled = false;
    command_wheels(drive);
}

static bool either_is_in(const Drive *drive, PowerState state) {
    return drive->setup.axes[LEFT].power.state == state || drive->setup.axes[RIGHT].power.state == state;
}

static void start_moves(Drive *drive, unsigned wheels) {
    state_of(drive)->starting_wheels = (uint8_t)wheels;
    command_wheels(drive);
    state_of(drive)->starting_wheels = 0;
}

static Abort obey(Drive *drive, unsigned command) {
    switch (command) {
    case DO_NOTHING: break;
    case DO_EMERGENCY_STOP: send_controlword(drive, WORD_QUICK_STOP); break;
    case DO_CLEAR_FAULT:
        for (unsigned wheel = 0; wheel < WHEELS; wheel++)
            power_reset_fault(&drive->setup.axes[wheel]);
        break;
    case DO_STOP:
        if (!either_is_in(drive, STATE_OPERATION_ENABLED)) send_controlword(drive, WORD_DISABLE_VOLTAGE);
        /* With a fault or the input standing, Shutdown would look like a try at enabling. */
        if (either_is_in(drive, STATE_OPERATION_ENABLED) ||
            !(either_is_in(drive, STATE_FAULT) || emergency_stop_is_active(drive)))
            send_controlword(drive, WORD_SHUTDOWN);
        break;
    case DO_ENABLE:
        if (either_is_in(drive, STATE_SWITCH_ON_DISABLED) || either_is_in(drive, STATE_FAULT))
            send_controlword(drive, WORD_SHUTDOWN);
        send_controlword(drive, WORD_ENABLE);
        break;
    case DO_START_BOTH: start_moves(drive, 1 << LEFT | 1 << RIGHT); break;
    case DO_START_LEFT: start_moves(drive, 1 << LEFT); break;
    case DO_START_RIGHT: start_moves(drive, 1 << RIGHT); break;
    default: return ABORT_VALUE;
    }
    return ABORT_NONE;
}

static Abort choose_mode(Drive *drive, uint16_t mode) {
    if (mode > MODE_PROFILE_TORQUE) return ABORT_TOO_HIGH;
    assign(drive, MOVES_ARE_RELATIVE, mode == MODE_RELATIVE);
    assign(drive, MODE_OF_OPERATION, mode == MODE_ABSOLUTE ? MODE_PROFILE_POSITION : mode);
    return ABORT_NONE;
}

/* Its range is wider than the object's. */
static Abort set_target_speed(Drive *drive, unsigned wheel, int16_t speed) {
    if (speed > MAX_TARGET_SPEED) return ABORT_TOO_HIGH;
    if (speed < -MAX_TARGET_SPEED) return ABORT_TOO_LOW;
    assign(drive, TARGET_SPEED + wheel, speed);
    return ABORT_NONE;
}

static Abort write_register(Drive *drive, const ModbusRegister *row, uint16_t value) {
    drive_lock(drive);
    const Abort abort =
        row->address == REGISTER_COMMAND ? obey(drive, value)
        : row->address == REGISTER_MODE
            ? choose_mode(drive, value)
            : set_target_speed(drive, row->address - (unsigned)REGISTER_LEFT_TARGET_SPEED, (int16_t)value);
    command_wheels(drive);
    drive_unlock(drive);
    return abort;
}

const ModbusMap zlac_modbus_map = {
    .registers = registers,
    .register_count = COUNT_OF(registers),
    .unit_object = MODBUS_UNIT,
    .gaps_read_zero = true,
    .failure_exception = EXCEPTION_VALUE,
    .read = read_register,
    .write = write_register,
    .heard = zlac_heard_on_modbus,
};
