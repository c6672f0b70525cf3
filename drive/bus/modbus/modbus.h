/* A Modbus RTU slave on the board's serial port: functions 03, 06 and 16. Background only. */
#pragma once

#include "drive/bus/modbus/map.h"
#include "drive/bus/modbus/rtu.h"

typedef struct {
    Drive *drive;
    uint8_t unit; /* 0 for none: the drive then ignores the line */
    RtuReceiver receiver;
} Modbus;

/* After drive_init. `board_unit` is the address unless the map has an object for it; above MAX_UNIT there is none. */
void modbus_init(Modbus *modbus, Drive *drive, unsigned board_unit);
/* Answers every request that has arrived. Call when bytes come, and about once a millisecond. */
void modbus_poll(Modbus *modbus);
