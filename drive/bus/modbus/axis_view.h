/* Our map's block that says how the axes are, in units that are the same for every model. */
#pragma once

#include "drive/bus/modbus/access.h"

typedef struct Modbus Modbus;

/* The registers of each axis. */
enum {
    VIEW_STATE,
    VIEW_MODE,
    VIEW_CONTROLWORD,
    VIEW_STATUSWORD,
    VIEW_POSITION,
    VIEW_VELOCITY = 6,
    VIEW_TORQUE = 8,
    VIEW_UNITS_PER_REV = 10,
    VIEW_FAULT = 12,
    VIEW_WARNING = 14,
    VIEW_HOMED = 16,
    VIEW_REGISTERS = 20,
};

Outcome axis_view_read(Modbus *modbus, uint8_t *image);
