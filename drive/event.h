/* What the firmware reports: a kind and a few numbers. The host turns them into sentences. */
#pragma once

#include <stdint.h>

/* Each comment lists `values` in order. An address is index << 8 | sub-index. */
typedef enum {
    EVENT_BUS_STATE,      /* old and new EtherCAT state (1 INIT, 2 PRE-OP, 3 BOOT, 4 SAFE-OP, 8 OP) */
    EVENT_BUS_REFUSED,    /* requested state, AL status code, the number that was found, the one that was expected */
    EVENT_BUS_TRIPPED,    /* state fallen to, AL status code, the limit that was passed (us, or a count) */
    EVENT_SDO_REFUSED,    /* address, Abort, 1 for a write, the bytes that were sent */
    EVENT_VALUE_IGNORED,  /* address, Abort, the value: a PDO or the store held one that its object refuses; or, with no
                             Abort, it was taken and means nothing */
    EVENT_POWER_STATE,    /* old and new PowerState, controlword */
    EVENT_MODE,           /* old and new mode of operation */
    EVENT_FAULT,          /* the model's code, FaultCause, measured value and limit (float bits, in the cause's unit) */
    EVENT_WARNING,        /* as EVENT_FAULT */
    EVENT_RESET_REFUSED,  /* the model's code of a fault whose cause stands, 1 if only a restart clears it */
    EVENT_LIMIT_REACHED,  /* direction (1 or -1), 1 for a software limit */
    EVENT_HOMING_STARTED, /* method */
    EVENT_HOMING_ENDED,   /* method, HomingResult */
    EVENT_CHOPPER_USED,   /* link volts; once after each power-up */
    EVENT_SAVED,          /* first and last index */
    EVENT_RESTORED,       /* first and last index */
    EVENT_FILE_STORED,    /* FileKind, bytes, a firmware's slot */
    EVENT_FILE_REFUSED,   /* FileRefusal, its two details, 1 for a write */
    EVENT_MODBUS_REFUSED, /* function << 16 | register, ModbusException, the object's address or 0, Abort */
    EVENT_MODBUS_STOPPED, /* the link timeout in ms, or 0 if a fieldbus master took the axis over */
    EVENT_NMT_STATE,      /* old and new NmtState, node id, the NmtCommand or 0 */
    EVENT_CAN_TIMEOUT,    /* the Traffic that stopped, its CAN id, the limit in ms */
    EVENT_CAN_LENGTH,     /* Traffic, CAN id, the bytes that came, those expected */
    EVENT_RPDO_IGNORED,   /* CAN id, NmtState, node id */
    EVENT_MISTAKE,        /* Mistake, and its three numbers */
    EVENT_MEASURED,       /* Experiment, Verdict */
    EVENT_LINK_RESUMED,   /* nothing: the motors start again after a link timeout */
    EVENT_KINDS,
} EventKind;

typedef struct {
    uint8_t kind; /* EventKind */
    uint8_t axis; /* counts from 1; 0 is the whole drive */
    uint32_t values[4];
} Event;
