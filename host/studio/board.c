#include "host/studio/board.h"

#include "drive/base/bytes.h"
#include "drive/bus/modbus/axis_view.h"
#include "drive/bus/modbus/file_window.h"
#include "drive/bus/modbus/own_registers.h"
#include "host/base/clock.h"
#include "host/run/names.h"

#include <string.h>

enum { ROWS_A_REQUEST = MAX_READ_REGISTERS / 2, ROWS_WORTH_SKIPPING = 8, ROWS_TO_COMPARE = 16, SHUN_S = 2 };

#define PATIENCE_S 0.75
#define FLASH_PATIENCE_S 5.0 /* for what may erase */

/* Reads unless `written` is given. With no `abort`, a refusal is a failure. */
static bool ask(Board *board, ModbusRequest request, const uint8_t *written, uint8_t *read, Abort *abort,
                Failure *failure) {
    const bool slow = written && (request.first == DRIVE_ACTION ||
                                  (request.first >= AT_FILE_ACTION && request.first <= AT_FILE_PIECE));
    request.unit = board->unit;
    request.patience_s = slow ? FLASH_PATIENCE_S : PATIENCE_S;
    request.tries = board->shunned_until_ns ? 1 : 2;
    unsigned exception = 0;
    bool answered = clock_ns(CLOCK_MONOTONIC) >= board->shunned_until_ns;
    if (answered) {
        answered = written ? modbus_client_write(board->client, request, written, &exception)
                           : modbus_client_read(board->client, request, read, &exception);
        board->shunned_until_ns = answered ? 0 : clock_ns(CLOCK_MONOTONIC) + (uint64_t)SHUN_S * NS_PER_S;
    }
    if (!answered) return FAIL(failure, "Modbus unit %u does not answer on %s", board->unit, board->client->path);
    if (!abort)
        return !exception || FAIL_USAGE(failure, "Modbus unit %u refused register %u with exception %u", board->unit,
                                        request.first, exception);
    uint8_t code[4] = {0};
    const ModbusRequest reason = {board->unit, DRIVE_ABORT, 2, PATIENCE_S, 2};
    unsigned unused = 0;
    if (exception) modbus_client_read(board->client, reason, code, &unused);
    *abort = !exception ? ABORT_NONE : rtu_get_pair(code) ? (Abort)rtu_get_pair(code) : ABORT_GENERAL;
    return true;
}

static bool get(Board *board, unsigned first, size_t count, uint8_t *registers, Abort *abort, Failure *failure) {
    return ask(board, (ModbusRequest){0, (uint16_t)first, (uint16_t)count}, NULL, registers, abort, failure);
}

static bool put(Board *board, unsigned first, size_t count, const uint8_t *registers, Abort *abort, Failure *failure) {
    return ask(board, (ModbusRequest){0, (uint16_t)first, (uint16_t)count}, registers, NULL, abort, failure);
}

static bool put_one(Board *board, unsigned address, uint16_t value, Abort *abort, Failure *failure) {
    uint8_t bytes[2];
    rtu_put(bytes, value);
    return put(board, address, 1, bytes, abort, failure);
}

/* Values are read by their rows, so a table that differs would give the wrong ones. */
static bool has_our_rows(Board *board, bool *same, Failure *failure) {
    const Model *model = board->model;
    for (unsigned i = 1; *same && i <= ROWS_TO_COMPARE; i++) {
        const uint16_t row = (uint16_t)((model->object_count - 1U) * i / ROWS_TO_COMPARE);
        const Object *object = &model->objects[row];
        uint8_t found[2 * 3];
        if (!put_one(board, AT_ROW, row, NULL, failure) || !get(board, AT_DESCRIPTION, 3, found, NULL, failure))
            return false;
        *same =
            rtu_get(found) == object->index && rtu_get(found + 2) == object->sub && rtu_get(found + 4) == object->type;
    }
    return true;
}

bool board_identify(Board *board, Failure *failure) {
    uint8_t image[2 * DRIVE_REGISTERS + 1] = {0};
    const bool read = get(board, AT_DRIVE, DRIVE_REGISTERS, image, NULL, failure);
    if (!read && failure->status != EXIT_USAGE) {
        failure_append(failure, "; check the cable and the supply, and --unit and --baud");
        return false;
    }
    if (!read || rtu_get(image) != MAP_MARK)
        return FAIL_USAGE(failure, "Modbus unit %u does not have drive402's own register map", board->unit);
    const unsigned version = rtu_get(REGISTER_AT(image, DRIVE_VERSION)), rows = rtu_get(REGISTER_AT(image, DRIVE_ROWS));
    const Model *model = name_model((const char *)REGISTER_AT(image, DRIVE_NAME), failure);
    if (!model)
        return FAIL_USAGE(failure, "Modbus unit %u is none of the models that `drive402 models` lists", board->unit);
    board->model = model->on_canopen && rows != model->object_count ? model->on_canopen : model;
    bool same = version == MAP_VERSION && rows == board->model->object_count;
    return has_our_rows(board, &same, failure) &&
           (same || FAIL_USAGE(failure,
                               "Modbus unit %u is a %s with other objects than this drive402 knows; use the "
                               "drive402 that its firmware came with",
                               board->unit, model->name));
}

static const FaultType *fault_with(const Model *model, const uint8_t *code) {
    for (const FaultType *fault = model->faults; fault < model->faults + model->fault_count; fault++)
        if (fault->code == rtu_get_pair(code)) return fault;
    return NULL;
}

static float float_at(const uint8_t *registers) {
    return (ObjectValue){rtu_get_pair(registers)}.f;
}

bool board_read_state(Board *board, BoardState *state, Failure *failure) {
    const Model *model = board->model;
    uint8_t bus[2 * 2], views[2 * MAX_AXES * VIEW_REGISTERS];
    if (!get(board, DRIVE_BUS_STATE, 2, bus, NULL, failure) ||
        !get(board, AT_AXIS_VIEWS, (size_t)model->axis_count * VIEW_REGISTERS, views, NULL, failure))
        return false;
    *state = (BoardState){(BusState)rtu_get(bus), !rtu_get(bus + 2)};
    for (unsigned axis = 0; axis < model->axis_count; axis++) {
        const uint8_t *view = REGISTER_AT(views, axis * VIEW_REGISTERS);
        state->units_per_rev[axis] = float_at(REGISTER_AT(view, VIEW_UNITS_PER_REV));
        state->axes[axis] = (AxisStatus){
            .power_state = (uint8_t)rtu_get(REGISTER_AT(view, VIEW_STATE)),
            .mode = (int8_t)rtu_get(REGISTER_AT(view, VIEW_MODE)),
            .controlword = rtu_get(REGISTER_AT(view, VIEW_CONTROLWORD)),
            .statusword = rtu_get(REGISTER_AT(view, VIEW_STATUSWORD)),
            .position = (int32_t)rtu_get_pair(REGISTER_AT(view, VIEW_POSITION)),
            .velocity_rps = float_at(REGISTER_AT(view, VIEW_VELOCITY)),
            .torque_nm = float_at(REGISTER_AT(view, VIEW_TORQUE)),
            .fault = fault_with(model, REGISTER_AT(view, VIEW_FAULT)),
            .warning = fault_with(model, REGISTER_AT(view, VIEW_WARNING)),
            .homed = rtu_get(REGISTER_AT(view, VIEW_HOMED)),
        };
    }
    return true;
}

bool board_set_timeout(Board *board, uint16_t timeout_ms, Failure *failure) {
    return put_one(board, DRIVE_TIMEOUT, timeout_ms, NULL, failure);
}

static bool access_alone(Board *board, Access *access, Failure *failure) {
    const Object *object = access->object;
    uint8_t window[2 * 4], data[2 * MAX_READ_REGISTERS] = {0};
    rtu_put(window, object->index);
    rtu_put(window + 2, object->sub);
    rtu_put_pair(window + 4, object_from_bits(object, get_u32(access->data)).u);
    if (!put(board, AT_WINDOW, access->writing ? 4 : 2, window, &access->abort, failure)) return false;
    if (access->writing || access->abort) return true;
    const bool is_text = object->type == TYPE_STRING;
    if (!get(board, AT_WINDOW_DATA, is_text ? MAX_READ_REGISTERS : 4, data, &access->abort, failure)) return false;
    access->size = is_text ? strnlen((const char *)data, sizeof data) : object_size(object);
    if (!is_text) put_u64(data, (uint64_t)rtu_get_pair(data) << 32 | rtu_get_pair(data + 4));
    memcpy(access->data, data, access->size);
    return true;
}

static bool is_plain_read(const Access *access) {
    const Object *object = access->object;
    return !access->writing && (object->flags & OBJECT_READ) && object->type != TYPE_STRING &&
           object_size(object) <= sizeof(uint32_t);
}

/* Reads as many of the next objects as lie close together, in one request. `*done` is 0 if the drive refused one. */
static bool read_neighbours(Board *board, Access *accesses, size_t count, size_t *done, Failure *failure) {
    const Object *low = accesses->object, *high = low;
    size_t taken = 1;
    for (; taken < count && is_plain_read(&accesses[taken]) && !accesses[taken].strictly_after; taken++) {
        const Object *object = accesses[taken].object;
        const Object *lower = object < low ? object : low, *higher = object > high ? object : high;
        if (higher - lower >= ROWS_A_REQUEST || (higher - lower) - (high - low) > ROWS_WORTH_SKIPPING) break;
        low = lower;
        high = higher;
    }
    uint8_t values[2 * MAX_READ_REGISTERS];
    Abort abort = ABORT_NONE;
    const unsigned first = AT_ROW_VALUES + 2 * (unsigned)(low - board->model->objects);
    if (!get(board, first, 2 * (size_t)(high - low + 1), values, &abort, failure)) return false;
    *done = abort ? 0 : taken;
    for (Access *access = accesses; access < accesses + *done; access++) {
        uint8_t bytes[sizeof(uint32_t)];
        put_u32(bytes, rtu_get_pair(REGISTER_AT(values, 2 * (size_t)(access->object - low))));
        memcpy(access->data, bytes, access->size = object_size(access->object));
    }
    return true;
}

bool board_access(Board *board, Access *accesses, size_t count, Failure *failure) {
    bool singly = false;
    for (size_t i = 0, done = 0; i < count; i += done) {
        done = 0;
        if (!singly && is_plain_read(&accesses[i])) {
            if (!read_neighbours(board, accesses + i, count - i, &done, failure)) return false;
            singly = done == 0;
        }
        if (done) continue;
        if (!access_alone(board, &accesses[i], failure)) return false;
        if (accesses[i].writing && accesses[i].abort) break;
        singly &= !accesses[i].abort;
        done = 1;
    }
    return true;
}

bool board_act(Board *board, ModbusAction action, Abort *abort, Failure *failure) {
    return put_one(board, DRIVE_ACTION, (uint16_t)action, abort, failure);
}

static bool send_file_step(Board *board, PageFileStep step, const Transfer *transfer, Abort *abort, Failure *failure) {
    static const uint16_t actions[] = {[PAGE_OPEN_READ] = ACTION_OPEN_READ,
                                       [PAGE_OPEN_WRITE] = ACTION_OPEN_WRITE,
                                       [PAGE_FINISH] = ACTION_FINISH,
                                       [PAGE_ABANDON] = ACTION_ABORT};
    uint8_t registers[2 * MAX_WRITE_REGISTERS] = {0};
    const bool is_piece = step == PAGE_READ || step == PAGE_WRITE;
    const size_t head = is_piece ? PIECE_DATA : 1;
    const size_t bytes = step == PAGE_OPEN_READ || step == PAGE_WRITE ? transfer->piece_bytes : 0;
    if (is_piece) {
        rtu_put_pair(registers, transfer->offset);
        rtu_put(REGISTER_AT(registers, PIECE_BYTES), (uint16_t)transfer->piece_bytes);
    } else {
        rtu_put(registers, actions[step]);
    }
    memcpy(REGISTER_AT(registers, head), transfer->piece, bytes);
    return put(board, is_piece ? AT_FILE_PIECE : AT_FILE_ACTION, head + (bytes + 1) / 2, registers, abort, failure);
}

bool board_file(Board *board, PageFileStep step, Transfer *transfer, Failure *failure) {
    uint8_t registers[2 * MAX_READ_REGISTERS + 1] = {0};
    Abort abort = ABORT_NONE;
    if (!send_file_step(board, step, transfer, &abort, failure)) return false;
    if (abort)
        return get(board, AT_FILE_STATUS + FILE_STATUS_TEXT, FILE_STATUS_REGISTERS - FILE_STATUS_TEXT, registers, NULL,
                   failure) &&
               FAIL_USAGE(failure, "the drive refused the file: %s", (const char *)registers);
    if (step == PAGE_OPEN_READ) {
        if (!get(board, AT_FILE_STATUS + FILE_STATUS_SIZE, 2, registers, NULL, failure)) return false;
        transfer->size = rtu_get_pair(registers);
    } else if (step == PAGE_READ) {
        if (!get(board, AT_FILE_PIECE, PIECE_DATA + (transfer->piece_bytes + 1) / 2, registers, NULL, failure))
            return false;
        if (rtu_get(REGISTER_AT(registers, PIECE_BYTES)) < transfer->piece_bytes)
            transfer->piece_bytes = rtu_get(REGISTER_AT(registers, PIECE_BYTES));
        memcpy(transfer->piece, REGISTER_AT(registers, PIECE_DATA), transfer->piece_bytes);
    }
    return true;
}
