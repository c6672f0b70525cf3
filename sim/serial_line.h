/* The RS-485 line that joins a rig's drives to one master. It calls no operating system.
 *
 * Every drive on a real line hears every byte and finds the same frames in them. Here they are found once, by the
 * firmware's own code, and each goes only to the drives that it addresses. */
#pragma once

#include "sim/rig/rig.h"

/* What a master would see only as a timeout or a bad checksum. */
typedef enum { SERIAL_NOISE, SERIAL_NO_SUCH_UNIT, SERIAL_COLLISION } SerialMishap;

/* Fill in the first four, and zero the rest. */
typedef struct SerialLine {
    Rig *rig;
    void (*send)(void *context, const uint8_t *data, size_t size);
    /* `number` is the count of bytes for noise, and otherwise the unit. */
    void (*report)(void *context, SerialMishap mishap, unsigned number);
    void *context;

    RtuReceiver receiver;
    RtuSpan unread; /* by the drive that is being served */
    uint8_t reply[RTU_MAX_BYTES];
    size_t reply_bytes;
    unsigned reply_count;
} SerialLine;

/* Bytes from the master, in pieces of any size. Replies are sent before this returns. True if bytes are left that make
 * no request yet: call serial_line_quiet if no more come within RTU_QUIET_MS of the master's time. */
bool serial_line_receive(SerialLine *line, const uint8_t *data, size_t size);
void serial_line_quiet(SerialLine *line);

/* A station's Hardware.serial_send and serial_receive. */
void serial_line_drive_send(void *station, const uint8_t *data, uint16_t size);
uint16_t serial_line_drive_receive(void *station, uint8_t *data, uint16_t capacity);
