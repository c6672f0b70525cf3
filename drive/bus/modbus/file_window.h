/* The blocks of our map that carry files. A client whose reply was lost may send any request again. */
#pragma once

#include "drive/bus/modbus/access.h"
#include "drive/storage/files.h"

enum {
    FILE_ACTION_REGISTERS = 17,
    FILE_STATUS_REGISTERS = 70,
    FILE_PIECE_REGISTERS = MAX_WRITE_REGISTERS,
    FILE_PIECE_BYTES = 240,
};

typedef struct {
    FileHandle handle;
    bool writing, finished;
    uint8_t refusal; /* FileRefusal */
    uint32_t size;   /* of a file that is being read */
    /* The last piece that passed. */
    uint32_t piece_offset, piece_bytes;
    uint8_t piece[FILE_PIECE_BYTES];
} FileWindow;

Outcome file_window_act(Modbus *modbus, Registers registers, const uint8_t *values);
Outcome file_window_read_status(Modbus *modbus, uint8_t *image);
Outcome file_window_read_piece(Modbus *modbus, uint8_t *image);
Outcome file_window_write_piece(Modbus *modbus, Registers registers, const uint8_t *values);
