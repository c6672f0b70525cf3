/* The link between the emulated board and drive402, on the board's first UART. docs/porting.md describes it.
 *
 * The host gives one order at a time. The board makes requests while it carries that out, and ends with LINK_DONE.
 * Both ends are little-endian, and structs pass as they are: LinkHello shows whether the two agree on them. */
#pragma once

#include "drive/base/bytes.h"
#include "drive/drive.h"
#include "firmware/board.h"

enum { LINK_VERSION = 1, LINK_HEAD_BYTES = 2, LINK_MAX_BYTES = 511 };

/* Where QEMU finds the Identity, and loads the drive's flash. */
enum { MPS2_IDENTITY_ADDRESS = 0x3F00, MPS2_FLASH_ADDRESS = 0x100000 };
enum { MPS2_FLASH_BYTES = STORAGE_BYTES + IMAGE_SLOTS * (FLASH_SECTOR_BYTES + STANDARD_FIRMWARE_BYTES) };

/* A frame is its kind, its size, and that many bytes. The comments give those, and after the arrow the answer's. A boot
 * loader outlasts its images, so the numbers up to LINK_HELLO never change. */
typedef enum {
    LINK_ANSWER, /* either way */

    /* From the board. */
    LINK_PROGRAM,        /* address (4), word */
    LINK_ERASE,          /* address (4) */
    LINK_BOOT,           /* BootVerdict, the image's version */
    LINK_HALT,           /* HaltCause, address (4) */
    LINK_HELLO,          /* LinkHello -> LinkStart */
    LINK_OUTPUTS,        /* changes to the AxisOutputs */
    LINK_BRIDGE_OFF,     /* nothing; all outputs go to zero */
    LINK_DONE,           /* changes to the LinkSummary */
    LINK_EVENT,          /* Event */
    LINK_SPI,            /* how many bytes to clock in, then those to send -> the former, unless there are none */
    LINK_CAN_SEND,       /* CanFrame -> 1 if it was queued */
    LINK_CAN_RECEIVE,    /* -> a CanFrame, or nothing */
    LINK_SERIAL_SEND,    /* bytes */
    LINK_SERIAL_RECEIVE, /* the most bytes to take (2) -> bytes */

    /* Orders. */
    LINK_TICK,         /* changes to the AxisSamples. Grants a tick, which ends with LINK_OUTPUTS alone */
    LINK_DELAYED_TICK, /* instructions (2), then the same. It falls that far into the next LINK_WORK, or at its end */
    LINK_WORK,         /* Work and LinkInput bits */
    LINK_READ,         /* address (4) -> Abort (4), value */
    LINK_WRITE,        /* address (4), value -> Abort (4) */
    LINK_INJECT,       /* code (4), axis -> 1 if the code is known */
    LINK_FORCE_ABORT,  /* ForcedAbort */
    LINK_CLASSIFY,     /* CanFrame -> Traffic */
    LINK_STATUS,       /* axis -> LinkStatus */
    LINK_LEDS,         /* -> for each: pattern, flashes, and its name with a zero */
    LINK_COUNTS,       /* -> LinkCounts */
} LinkKind;

/* What waits at the host, so that the board need not ask in vain. */
typedef enum { LINK_CAN_WAITS = 1 << 6, LINK_SERIAL_WAITS = 1 << 7 } LinkInput;

typedef struct {
    uint16_t version, samples_bytes, outputs_bytes, status_bytes, event_kinds;
} LinkHello;

typedef struct {
    AxisSamples samples[BOARD_AXES];
    BoardSwitches switches;
} LinkStart;

/* What the rig needs to know all the time. */
typedef struct {
    uint8_t nmt_state, node_id, modbus_unit;
    uint8_t rpdo_lost, heartbeat_lost;
    uint8_t on_trial;
    uint8_t has_brake[BOARD_AXES];
    uint8_t input_functions[BOARD_AXES][MAX_INPUTS];
} LinkSummary;

/* An AxisStatus, with each fault as its place in the model's table, counting from 1. */
typedef struct {
    int32_t position;
    float velocity_rps, torque_nm;
    uint16_t controlword, statusword;
    int8_t mode;
    uint8_t power_state, fault, warning, homed, has_brake;
} LinkStatus;

/* Since the last reset. Times are in instructions. */
typedef struct {
    uint64_t ticks, tick_total;
    uint32_t worst_tick, worst_lock;
    uint32_t worst_lock_address; /* of the code that took it */
    uint32_t preemptions;        /* ticks that interrupted the drive's background */
    uint32_t known_loop;         /* what was counted for LINK_KNOWN_LOOP instructions */
    uint32_t background_stack_bytes, interrupt_stack_bytes;
    uint32_t model_bytes; /* of the axes and the objects' values */
} LinkCounts;

enum { LINK_KNOWN_LOOP = 2002 };

typedef struct {
    uint8_t kind; /* LinkKind */
    uint16_t size;
    uint8_t data[LINK_MAX_BYTES];
} LinkFrame;

static inline LinkHello link_hello(void) {
    return (LinkHello){LINK_VERSION, sizeof(AxisSamples), sizeof(AxisOutputs), sizeof(LinkStatus), EVENT_KINDS};
}

/* The size's ninth bit rides in the kind. */
static inline void link_put_head(uint8_t head[LINK_HEAD_BYTES], LinkKind kind, size_t size) {
    put_u16(head, (uint16_t)((size_t)kind << 9 | size));
}

static inline void link_take_head(const uint8_t head[LINK_HEAD_BYTES], LinkFrame *frame) {
    frame->kind = (uint8_t)(get_u16(head) >> 9);
    frame->size = get_u16(head) & LINK_MAX_BYTES;
}

/* QEMU's UART passes one byte at a time, which sets the speed. So what repeats is sent as runs: a byte with how many
 * to skip and how many follow, four bits each. These take at most LINK_CHANGE_BYTES, and bring `known` up to date. */
#define LINK_CHANGE_BYTES(size) (2 * (size))

static inline size_t link_put_changes(uint8_t *changes, void *known, const void *present, size_t size) {
    enum { MOST = 15 };
    const uint8_t *old = known, *now = present;
    size_t length = 0, used = 0;
    for (size_t at = 0; at < size;) {
        unsigned skipped = 0, count = 0;
        for (; at < size && skipped < MOST && old[at] == now[at]; at++)
            skipped++;
        for (; at < size && count < MOST && old[at] != now[at]; at++)
            changes[length + ++count] = now[at];
        changes[length] = (uint8_t)(skipped << 4 | count);
        length += count + 1;
        if (count) used = length;
    }
    copy_bytes(known, present, size);
    return used;
}

/* False if they do not fit. */
static inline bool link_take_changes(const uint8_t *changes, size_t length, void *known, size_t size) {
    for (size_t from = 0, at = 0; from < length;) {
        const size_t count = changes[from] & 15U;
        at += changes[from++] >> 4;
        if (at + count > size || from + count > length) return false;
        copy_bytes((uint8_t *)known + at, changes + from, count);
        at += count;
        from += count;
    }
    return true;
}
