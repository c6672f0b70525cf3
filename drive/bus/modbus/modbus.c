#include "drive/bus/modbus/modbus.h"

#include "drive/base/bytes.h"
#include "drive/bus/modbus/own_map.h"
#include "drive/bus/modbus/table.h"
#include "drive/dictionary/dictionary.h"
#include "drive/drive.h"

/* A reply has a read's byte count, or an exception, after the function. */
enum { REPLY_DETAIL = RTU_FUNCTION + 1, REPLY_VALUES };

static unsigned choose_unit(Drive *drive, unsigned board_unit) {
    const ModbusMap *map = drive->setup.model->modbus;
    if (!map || !map->unit_object) return board_unit;
    const Object *object = dictionary_row(drive, map->unit_object);
    const ObjectValue board = {.u = board_unit};
    if (dictionary_stored(drive, object).u == 0 && object_check_value(object, board) == ABORT_NONE) {
        drive_lock(drive);
        dictionary_assign(drive, object, board);
        drive_unlock(drive);
    }
    return dictionary_stored(drive, object).u;
}

void modbus_init(Modbus *modbus, Drive *drive, unsigned board_unit) {
    const unsigned unit = choose_unit(drive, board_unit);
    fill_bytes(modbus, 0, sizeof *modbus);
    modbus->drive = drive;
    modbus->unit = modbus->start_unit = unit <= MAX_UNIT ? (uint8_t)unit : 0;
}

static Outcome read_registers(Modbus *modbus, const uint8_t *request, uint8_t *reply, uint16_t *reply_size) {
    const ModbusMap *map = modbus->drive->setup.model->modbus;
    const Registers registers = {rtu_get(request + RTU_ADDRESS), rtu_get(request + RTU_COUNT)};
    if (registers.count < 1 || registers.count > MAX_READ_REGISTERS) return (Outcome){ABORT_SIZE};
    reply[REPLY_DETAIL] = (uint8_t)(2 * registers.count);
    *reply_size = REPLY_VALUES + reply[REPLY_DETAIL];
    return map ? table_read(modbus->drive, map, 0, registers, reply + REPLY_VALUES)
               : own_map_read(modbus, registers, reply + REPLY_VALUES);
}

static Outcome write_registers(Modbus *modbus, const uint8_t *request, uint8_t *reply, uint16_t *reply_size) {
    const ModbusMap *map = modbus->drive->setup.model->modbus;
    const bool many = request[RTU_FUNCTION] == FUNCTION_WRITE_MANY;
    const Registers registers = {rtu_get(request + RTU_ADDRESS), many ? rtu_get(request + RTU_COUNT) : 1};
    const uint8_t *values = request + (many ? RTU_VALUES : RTU_COUNT);
    if (many && (registers.count < 1 || request[RTU_BYTE_COUNT] != 2 * registers.count)) return (Outcome){ABORT_SIZE};
    *reply_size = RTU_BYTE_COUNT;
    copy_bytes(reply, request, *reply_size);
    return map ? table_write(modbus->drive, map, 0, registers, values) : own_map_write(modbus, registers, values);
}

static ModbusException exception_for(const ModbusMap *map, Abort abort) {
    switch (abort) {
    case ABORT_COMMAND: return EXCEPTION_FUNCTION;
    case ABORT_NO_OBJECT:
    case ABORT_NO_SUB_INDEX:
    case ABORT_WRITE_ONLY: return EXCEPTION_ADDRESS;
    case ABORT_READ_ONLY:
        return map && map->read_only_exception ? (ModbusException)map->read_only_exception : EXCEPTION_ADDRESS;
    case ABORT_SIZE:
    case ABORT_VALUE:
    case ABORT_TOO_HIGH:
    case ABORT_TOO_LOW:
    case ABORT_INCOMPATIBLE:
    case ABORT_NOT_MAPPABLE:
    case ABORT_PDO_TOO_LONG: return EXCEPTION_VALUE;
    default: return map && map->failure_exception ? (ModbusException)map->failure_exception : EXCEPTION_FAILURE;
    }
}

static uint16_t refuse(Modbus *modbus, const uint8_t *request, Outcome outcome, uint8_t *reply) {
    const ModbusException exception = exception_for(modbus->drive->setup.model->modbus, outcome.abort);
    const uint32_t first_register = exception == EXCEPTION_FUNCTION ? 0 : rtu_get(request + RTU_ADDRESS);
    const uint32_t subject = (uint32_t)request[RTU_FUNCTION] << 16 | first_register;
    if (!outcome.reported)
        drive_report(modbus->drive,
                     (Event){EVENT_MODBUS_REFUSED, .values = {subject, exception, outcome.object, outcome.abort}});
    modbus->last_abort = outcome.abort;
    reply[RTU_FUNCTION] |= FUNCTION_REFUSED;
    reply[REPLY_DETAIL] = (uint8_t)exception;
    return REPLY_DETAIL + 1;
}

static void serve(Modbus *modbus, const uint8_t *request) {
    Drive *drive = modbus->drive;
    const ModbusMap *map = drive->setup.model->modbus;
    const unsigned function = request[RTU_FUNCTION];
    const bool writes = function == FUNCTION_WRITE_ONE || function == FUNCTION_WRITE_MANY;
    const bool broadcast = request[RTU_UNIT] == UNIT_BROADCAST;
    if (!modbus->unit || (broadcast ? !writes : request[RTU_UNIT] != modbus->unit)) return;
    modbus->command.heard_ticks = drive->ticks;
    if (map && map->heard) map->heard(drive);

    uint8_t reply[RTU_MAX_BYTES] = {request[RTU_UNIT], request[RTU_FUNCTION]};
    uint16_t size = 0;
    Outcome outcome = {ABORT_COMMAND};
    if (writes) outcome = write_registers(modbus, request, reply, &size);
    if (function == FUNCTION_READ) outcome = read_registers(modbus, request, reply, &size);
    if (outcome.abort) size = refuse(modbus, request, outcome, reply);
    if (!broadcast) drive->setup.hardware.serial_send(drive->setup.hardware.context, reply, rtu_seal(reply, size));
}

void modbus_poll(Modbus *modbus) {
    Drive *drive = modbus->drive;
    const Hardware *hardware = &drive->setup.hardware;
    RtuReceiver *receiver = &modbus->receiver;
    modbus->unit = drive->serial_silent ? 0 : drive->serial_unit ? drive->serial_unit : modbus->start_unit;
    const uint16_t received =
        hardware->serial_receive(hardware->context, receiver->bytes + receiver->size, RTU_MAX_BYTES - receiver->size);
    receiver->size += received;
    if (received) modbus->received_ticks = drive->ticks;
    const bool quiet = modbus->awaits_quiet && drive->ticks - modbus->received_ticks >= RTU_QUIET_MS * TICKS_PER_MS;
    if (received || quiet) {
        for (RtuSpan span = rtu_find(receiver, quiet); span.size; span = rtu_find(receiver, quiet)) {
            serve(modbus, receiver->bytes + span.start);
            rtu_drop(receiver, span);
        }
        modbus->awaits_quiet = !quiet && receiver->size > 0;
    }
    command_supervise(&modbus->command, drive);
}
