/* Our end of a serial line: a real port, or a pty that may have a name of the user's choice. No call blocks. */
#pragma once

#include "host/link/pty.h"

/* All zero is closed. */
typedef struct {
    const char *path; /* what a client opens, or the real port */
    int watch;        /* poll this for POLLIN; -1 once a real port has gone */
    bool is_real;
    bool is_linked; /* `path` is a symbolic link that we made */
    Pty pty;
} SerialPort;

/* `path` is NULL for a pty with no other name, and `baud` is NULL or as in "19200" and "19200,8E1". Both must outlive
 * the port, which must not move. */
bool serial_port_open(SerialPort *port, const char *path, const char *baud, Failure *failure);
/* The other end: a port that exists, which may be the pty of virtual drives. */
bool serial_port_open_as_master(SerialPort *port, const char *path, const char *baud, Failure *failure);
void serial_port_close(SerialPort *port);
/* Removes only the link, for a process that cleans up after the port's owner. */
void serial_port_unlink(const SerialPort *port);
size_t serial_port_read(SerialPort *port, uint8_t *data, size_t capacity);
/* What nobody takes is lost, as on a wire. */
void serial_port_write(SerialPort *port, const uint8_t *data, size_t size);
