/* Why the stack refused a state or left one. */
#pragma once

#include <stdint.h>

/* The AL status codes of ETG.1000.6 that this stack gives. */
typedef enum {
    AL_CODE_NONE = 0x00,
    AL_CODE_BAD_TRANSITION = 0x11,
    AL_CODE_UNKNOWN_STATE = 0x12,
    AL_CODE_NO_BOOT = 0x13,
    AL_CODE_BOOT_MAILBOX_SET_UP = 0x15,
    AL_CODE_MAILBOX_SET_UP = 0x16,
    AL_CODE_NO_OUTPUTS = 0x19,
    AL_CODE_SYNC_ERROR = 0x1A,
    AL_CODE_WATCHDOG = 0x1B,
    AL_CODE_OUTPUT_SET_UP = 0x1D,
    AL_CODE_INPUT_SET_UP = 0x1E,
    AL_CODE_INPUT_MAPPING = 0x24,
    AL_CODE_OUTPUT_MAPPING = 0x25,
    AL_CODE_SYNC_STOPPED = 0x2C,
    AL_CODE_NO_SYNC = 0x2D,
    AL_CODE_DC_SET_UP = 0x30,
    AL_CODE_CYCLE_RANGE = 0x35,
    AL_CODE_SYNC0_CYCLE = 0x36,
} AlCode;

/* Marks a `found` that is a sync manager's control byte, and not its length or address. */
enum { AL_FOUND_CONTROL_BYTE = 1 << 16 };

/* The numbers go into the event. For a trip, `expected` is the limit that was passed. */
typedef struct {
    AlCode code;
    uint32_t found, expected;
} AlVerdict;

#define AL_FINE ((AlVerdict){AL_CODE_NONE, 0, 0})
