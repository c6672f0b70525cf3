/* A vendor's Modbus register map, as data. A model without one gets ours, which docs/modbus.md describes. */
#pragma once

#include "drive/dictionary/object.h"

typedef struct Drive Drive;

typedef enum {
    EXCEPTION_NONE,
    EXCEPTION_FUNCTION,
    EXCEPTION_ADDRESS,
    EXCEPTION_VALUE,
    EXCEPTION_FAILURE,
} ModbusException;

typedef enum {
    /* A number of any width. A signed object takes the register as signed; a reading that does not fit saturates. */
    REGISTER_WHOLE,
    /* Halves of a 32-bit object. Neighbours in one request are one access; a half written alone keeps the other. */
    REGISTER_HIGH_HALF,
    REGISTER_LOW_HALF,
    /* Read-only: the low byte of `object` in the high byte, and that of `second_object` in the low byte. */
    REGISTER_BYTE_PAIR,
    /* The map's `read` and `write`, for what has no object, or has one with another coding. */
    REGISTER_HOOK,
} RegisterKind;

/* Objects are reached with the checks of an SDO. */
typedef struct {
    uint16_t address;
    uint8_t kind;                   /* RegisterKind */
    uint32_t object, second_object; /* index << 8 | sub-index; a hook may keep what it likes in them */
    bool read_only;                 /* even if the object is not */
} ModbusRegister;

typedef struct ModbusMap {
    const ModbusRegister *registers; /* sorted by address */
    uint16_t register_count;

    /* Holds the unit address, which is read at power-up; 0 for none. Give the row the initial value 0, which is then
     * replaced by the board's address. */
    uint32_t unit_object;
    /* Addresses without a row, between the first row and the last, read as 0. Writes to them are always refused. */
    bool gaps_read_zero;
    /* ModbusExceptions. 0 gives the usual one: ADDRESS for writing a read-only register, and FAILURE for a refusal that
     * is not the value's fault, such as the drive's state. */
    uint8_t read_only_exception, failure_exception;

    /* Background, without the lock. */
    uint16_t (*read)(Drive *drive, const ModbusRegister *row);
    Abort (*write)(Drive *drive, const ModbusRegister *row, uint16_t value);
    /* May be NULL. Called before each request for this unit or for all, whatever its answer: feed the link-loss timer
     * here. The timer is the model's, since its other bus feeds it too. */
    void (*heard)(Drive *drive);
} ModbusMap;
