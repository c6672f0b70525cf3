/* A Modbus RTU slave on the board's serial port: functions 03, 06 and 16. Background only. */
#pragma once

#include "drive/bus/modbus/command.h"
#include "drive/bus/modbus/file_window.h"
#include "drive/bus/modbus/window.h"

struct Modbus {
    Drive *drive;
    uint8_t unit;            /* 0 for none: the drive then ignores the line */
    uint8_t start_unit;      /* the one in force unless the model chooses another */
    bool awaits_quiet;       /* the receiver holds bytes that silence may yet explain */
    uint32_t received_ticks; /* of the last byte */
    ModbusCommand command;
    uint32_t last_abort;
    Window window;
    FileWindow file;
    RtuReceiver receiver;
};

/* After drive_init. `board_unit` is the address unless the map has an object for it; above MAX_UNIT there is none. */
void modbus_init(Modbus *modbus, Drive *drive, unsigned board_unit);
/* Answers the requests that have arrived, up to a frame's worth of bytes. Call when bytes come, and about once a
 * millisecond. The board keeps the gap before a reply, and must not hand the reply back as received. */
void modbus_poll(Modbus *modbus);
