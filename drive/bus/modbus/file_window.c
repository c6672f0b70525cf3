#include "drive/bus/modbus/file_window.h"

#include "drive/base/bytes.h"
#include "drive/bus/modbus/modbus.h"
#include "drive/bus/modbus/own_registers.h"

/* A client that presses on must not hide the reason why its transfer ended. */
static Outcome conclude(FileWindow *window, FileRefusal refusal) {
    if (window->refusal == FILE_FINE) window->refusal = (uint8_t)refusal;
    return refusal ? (Outcome){ABORT_NOT_STORED, .reported = true} : OUTCOME_DONE;
}

static FileRefusal open_read(Modbus *modbus, const uint8_t *name, uint32_t room) {
    uint32_t length = 0;
    while (length < room && name[length] != 0)
        length++;
    return files_open_read(modbus->drive, name, length, &modbus->file.handle, &modbus->file.size);
}

Outcome file_window_act(Modbus *modbus, Registers registers, const uint8_t *values) {
    FileWindow *window = &modbus->file;
    if (registers.first != 0) return OUTCOME_NO_REGISTER;
    switch (rtu_get(values)) {
    case ACTION_OPEN_READ:
        *window = (FileWindow){0};
        return conclude(window, open_read(modbus, REGISTER_AT(values, 1), 2 * (registers.count - 1U)));
    case ACTION_OPEN_WRITE:
        *window = (FileWindow){.writing = true};
        return conclude(window, files_open_write(modbus->drive, true, &window->handle));
    case ACTION_FINISH: {
        const FileRefusal refusal = window->finished ? FILE_FINE : files_finish(modbus->drive, window->handle);
        window->finished = refusal == FILE_FINE;
        return conclude(window, refusal);
    }
    case ACTION_ABORT: files_abort(modbus->drive, window->handle); return OUTCOME_DONE;
    default: return (Outcome){ABORT_VALUE};
    }
}

Outcome file_window_read_status(Modbus *modbus, uint8_t *image) {
    const FileWindow *window = &modbus->file;
    rtu_put(REGISTER_AT(image, FILE_STATUS_REFUSAL), window->refusal);
    rtu_put_pair(REGISTER_AT(image, FILE_STATUS_SIZE), window->size);
    rtu_put_pair(REGISTER_AT(image, FILE_STATUS_DONE), window->piece_offset + window->piece_bytes);
    if (window->refusal)
        access_put_text(REGISTER_AT(image, FILE_STATUS_TEXT), FILE_STATUS_REGISTERS - FILE_STATUS_TEXT,
                        file_refusal_text(window->refusal));
    return OUTCOME_DONE;
}

Outcome file_window_read_piece(Modbus *modbus, uint8_t *image) {
    const FileWindow *window = &modbus->file;
    rtu_put_pair(REGISTER_AT(image, PIECE_OFFSET), window->piece_offset);
    rtu_put(REGISTER_AT(image, PIECE_BYTES), (uint16_t)window->piece_bytes);
    copy_bytes(REGISTER_AT(image, PIECE_DATA), window->piece, window->piece_bytes);
    return OUTCOME_DONE;
}

static bool repeats_last_piece(const FileWindow *window, uint32_t offset, uint32_t bytes) {
    const bool same_size = window->writing ? bytes == window->piece_bytes : bytes >= window->piece_bytes;
    return window->refusal == FILE_FINE && window->piece_bytes > 0 && offset == window->piece_offset && same_size;
}

Outcome file_window_write_piece(Modbus *modbus, Registers registers, const uint8_t *values) {
    FileWindow *window = &modbus->file;
    if (registers.first != 0) return OUTCOME_NO_REGISTER;
    if (registers.count < PIECE_DATA) return (Outcome){ABORT_SIZE};
    const uint32_t offset = rtu_get_pair(REGISTER_AT(values, PIECE_OFFSET));
    uint32_t bytes = rtu_get(REGISTER_AT(values, PIECE_BYTES));
    if (bytes > FILE_PIECE_BYTES) return (Outcome){ABORT_TOO_HIGH};
    if (registers.count != PIECE_DATA + (window->writing ? (bytes + 1) / 2 : 0)) return (Outcome){ABORT_SIZE};
    if (repeats_last_piece(window, offset, bytes)) return OUTCOME_DONE;
    if (window->refusal == FILE_FINE && offset != window->piece_offset + window->piece_bytes)
        return (Outcome){ABORT_VALUE};

    if (window->writing) copy_bytes(window->piece, REGISTER_AT(values, PIECE_DATA), bytes);
    const FileRefusal refusal = window->writing
                                    ? files_write(modbus->drive, window->handle, window->piece, bytes)
                                    : files_read(modbus->drive, window->handle, window->piece, bytes, &bytes);
    if (refusal == FILE_FINE) {
        window->piece_offset = offset;
        window->piece_bytes = bytes;
    }
    return conclude(window, refusal);
}
