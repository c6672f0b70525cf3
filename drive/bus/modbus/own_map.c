#include "drive/bus/modbus/own_map.h"

#include "drive/base/bytes.h"
#include "drive/bus/modbus/axis_view.h"
#include "drive/bus/modbus/modbus.h"
#include "drive/bus/modbus/own_registers.h"
#include "drive/bus/modbus/table.h"
#include "drive/dictionary/indexes.h"
#include "drive/drive.h"

static Outcome read_drive(Modbus *modbus, uint8_t *image) {
    const Drive *drive = modbus->drive;
    const Model *model = drive->setup.model;
    rtu_put(REGISTER_AT(image, DRIVE_MARK), MAP_MARK);
    rtu_put(REGISTER_AT(image, DRIVE_VERSION), MAP_VERSION);
    rtu_put(REGISTER_AT(image, DRIVE_AXES), model->axis_count);
    rtu_put(REGISTER_AT(image, DRIVE_ROWS), model->object_count);
    rtu_put(REGISTER_AT(image, DRIVE_BUS_STATE), drive->bus.state);
    rtu_put(REGISTER_AT(image, DRIVE_MAY_COMMAND), !command_master_is_present(drive));
    rtu_put_pair(REGISTER_AT(image, DRIVE_ABORT), modbus->last_abort);
    rtu_put(REGISTER_AT(image, DRIVE_TIMEOUT), modbus->command.timeout_ms);
    access_put_text(REGISTER_AT(image, DRIVE_NAME), DRIVE_REGISTERS - DRIVE_NAME, model->name);
    return OUTCOME_DONE;
}

static Outcome write_drive(Modbus *modbus, Registers registers, const uint8_t *values) {
    if (registers.first != DRIVE_TIMEOUT && registers.first != DRIVE_ACTION) return (Outcome){ABORT_READ_ONLY};
    if (registers.count != 1) return (Outcome){ABORT_SIZE};
    if (registers.first == DRIVE_ACTION) return (Outcome){command_act(modbus->drive, rtu_get(values))};
    modbus->command.timeout_ms = rtu_get(values);
    return OUTCOME_DONE;
}

/* The controlword is the last that can be written, so that one request sets a move up and starts it. */
/* clang-format off */
#define SHORT(address, index, ...) {address, REGISTER_WHOLE, (index) << 8, __VA_ARGS__}
#define LONG(address, index, ...) \
    {address, REGISTER_HIGH_HALF, (index) << 8, __VA_ARGS__}, {(address) + 1, REGISTER_LOW_HALF, (index) << 8, __VA_ARGS__}
#define WRITABLE .read_only = false
#define READING .read_only = true
static const ModbusRegister axis_registers[] = {
    LONG(0, 0x607A, WRITABLE), LONG(2, 0x60FF, WRITABLE), LONG(4, 0x6081, WRITABLE), LONG(6, 0x6083, WRITABLE),
    LONG(8, 0x6084, WRITABLE), SHORT(10, 0x6071, WRITABLE), SHORT(11, 0x6098, WRITABLE), SHORT(12, 0x6060, WRITABLE),
    SHORT(13, 0x6040, WRITABLE),
    SHORT(14, 0x6041, READING), SHORT(15, 0x603F, READING), SHORT(16, 0x6061, READING), SHORT(17, 0x6077, READING),
    LONG(18, 0x6064, READING), LONG(20, 0x606C, READING), LONG(22, 0x60F4, READING), LONG(24, 0x60FD, READING),
};
/* clang-format on */
static const ModbusMap axis_map = {axis_registers, COUNT_OF(axis_registers)};

/* The axis whose block a request starts in, counting from 1; 0 for none. */
static unsigned axis_at(const Modbus *modbus, Registers registers) {
    const unsigned axis = registers.first / AXIS_STRIDE;
    return axis <= modbus->drive->setup.model->axis_count ? axis : 0;
}

static uint16_t index_offset(unsigned axis) {
    return (uint16_t)((axis - 1) * AXIS_INDEX_STEP);
}

static Registers counted_from(Registers registers, unsigned origin) {
    return (Registers){(uint16_t)(registers.first - origin), registers.count};
}

/* A block is read by drawing all of it. Its writer gets addresses that count from its start. */
typedef struct {
    uint16_t first, count;
    Outcome (*read)(Modbus *modbus, uint8_t *image);
    Outcome (*write)(Modbus *modbus, Registers registers, const uint8_t *values); /* NULL if it is read-only */
} Block;

enum { LARGEST_BLOCK_REGISTERS = MAX_AXES * VIEW_REGISTERS };

static const Block blocks[] = {
    {AT_DRIVE, DRIVE_REGISTERS, read_drive, write_drive},
    {AT_WINDOW, WINDOW_REGISTERS, window_read, window_write},
    {AT_WINDOW_DATA, MAX_READ_REGISTERS, window_read_data},
    {AT_ROW, 1, window_read_row, window_write_row},
    {AT_DESCRIPTION, DESCRIPTION_REGISTERS, window_read_description},
    {AT_CHOICES, MAX_READ_REGISTERS, window_read_choices},
    {AT_AXIS_VIEWS, LARGEST_BLOCK_REGISTERS, axis_view_read},
    {AT_FILE_ACTION, FILE_ACTION_REGISTERS, NULL, file_window_act},
    {AT_FILE_STATUS, FILE_STATUS_REGISTERS, file_window_read_status},
    {AT_FILE_PIECE, FILE_PIECE_REGISTERS, file_window_read_piece, file_window_write_piece},
};

static const Block *block_holding(Registers registers) {
    for (const Block *block = blocks; block < blocks + COUNT_OF(blocks); block++)
        if (registers.first >= block->first && registers.first + registers.count <= block->first + block->count)
            return block;
    return NULL;
}

Outcome own_map_read(Modbus *modbus, Registers registers, uint8_t *values) {
    const unsigned axis = axis_at(modbus, registers);
    if (axis)
        return table_read(modbus->drive, &axis_map, index_offset(axis), counted_from(registers, axis * AXIS_STRIDE),
                          values);
    if (registers.first >= AT_ROW_VALUES)
        return window_read_rows(modbus, counted_from(registers, AT_ROW_VALUES), values);

    const Block *block = block_holding(registers);
    if (!block) return OUTCOME_NO_REGISTER;
    if (!block->read) return (Outcome){ABORT_WRITE_ONLY};
    uint8_t image[2 * LARGEST_BLOCK_REGISTERS] = {0};
    const Outcome outcome = block->read(modbus, image);
    copy_bytes(values, REGISTER_AT(image, registers.first - block->first), 2 * (size_t)registers.count);
    return outcome;
}

Outcome own_map_write(Modbus *modbus, Registers registers, const uint8_t *values) {
    const unsigned axis = axis_at(modbus, registers);
    if (axis)
        return table_write(modbus->drive, &axis_map, index_offset(axis), counted_from(registers, axis * AXIS_STRIDE),
                           values);
    if (registers.first >= AT_ROW_VALUES) return (Outcome){ABORT_READ_ONLY};

    const Block *block = block_holding(registers);
    if (!block) return OUTCOME_NO_REGISTER;
    if (!block->write) return (Outcome){ABORT_READ_ONLY};
    return block->write(modbus, counted_from(registers, block->first), values);
}
