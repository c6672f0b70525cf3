/* What the register maps share: a request's registers, its outcome, and objects as 32-bit numbers. */
#pragma once

#include "drive/bus/modbus/map.h"
#include "drive/bus/modbus/rtu.h"

#include <stddef.h>

typedef struct Modbus Modbus;

typedef struct {
    uint16_t first, count;
} Registers;

/* All zero is success. */
typedef struct {
    Abort abort;
    uint32_t object; /* the address of the one that refused; 0 if it was the map */
    bool reported;   /* by whoever refused */
} Outcome;

#define OUTCOME_DONE ((Outcome){ABORT_NONE})
#define OUTCOME_NO_REGISTER ((Outcome){ABORT_NO_OBJECT})

static inline Outcome outcome_of(const Object *object, Abort abort) {
    return (Outcome){abort, abort ? object_address(object) : 0};
}

/* Where a register's two bytes are in a run of them. */
#define REGISTER_AT(bytes, number) ((bytes) + 2 * (size_t)(number))

/* Narrow numbers are extended by their sign, 64-bit ones give their low half, floats their bits, and the rest 0. */
Abort access_read(Drive *drive, const Object *object, uint32_t *bits);
/* Refuses what may not fit 32 bits: the wide rows of a model from a vendor's file. */
Abort access_write(Drive *drive, const Object *object, uint32_t bits);
/* As many of access_write's checks as can be made without writing. */
Abort access_check(const Drive *drive, const Object *object, uint32_t bits);

/* Two characters a register, the first in the high byte, into zeroed room. */
void access_put_text(uint8_t *bytes, unsigned registers, const char *text);
