/* Joins a rig's Modbus line to a serial port. */
#pragma once

#include "host/link/serial_port.h"
#include "sim/serial_line.h"

#include <poll.h>

#define MODBUS_VARIABLE "DRIVE402_MODBUS"

enum { SERIAL_WATCHES = 2 };

/* All zero is closed. */
typedef struct {
    SerialPort port;
    SerialLine line;
    int quiet_timer; /* on this machine's clock, even in lockstep: the pauses are the master's */
    void (*divert)(void *context, const uint8_t *data,
                   size_t size); /* if not NULL, takes replies in the port's place */
    void *divert_context;
} SerialLink;

/* Also sets MODBUS_VARIABLE. `path` and `baud` are as for serial_port_open. The link must not move afterwards. */
bool serial_link_open(SerialLink *link, Rig *rig, const char *path, const char *baud, Failure *failure);
void serial_link_close(SerialLink *link);
/* Call before each poll, and serial_link_serve after it. That does a bounded piece of the work. */
void serial_link_watch(const SerialLink *link, struct pollfd watch[SERIAL_WATCHES]);
void serial_link_serve(SerialLink *link, const struct pollfd watch[SERIAL_WATCHES]);
