/* What a model made from a vendor's file may need, and no built-in one does. The memory for it follows the objects'
 * values, so a model without it pays nothing. */
#pragma once

#include "drive/dictionary/object.h"

typedef struct Drive Drive;

/* On CAN the extra memory starts with the state of the PDOs, if they are more than the stack's own.
 * On EtherCAT the extra memory starts with two buffers, for what the stack's own are too small. */
enum { EXTRA_BUFFER_BYTES = 1488, EXTRA_OUTPUTS = 0, EXTRA_SCRATCH = EXTRA_BUFFER_BYTES };

/* The CoE details of an SII. */
enum {
    COE_HAS_SDO = 1 << 0,
    COE_HAS_INFO = 1 << 1,
    COE_HAS_ASSIGN = 1 << 2,
    COE_HAS_MAP = 1 << 3,
    COE_HAS_UPLOAD = 1 << 4,
    COE_HAS_COMPLETE_ACCESS = 1 << 5,
};

typedef struct {
    const char *name;
    uint16_t activation; /* of the registers at 0x0980 */
    uint32_t sync0_cycle_ns;
    int32_t sync0_shift_ns, sync1_shift_ns;
    int16_t sync0_factor, sync1_factor;
} ClockMode;

/* Two PDOs that may not be assigned together. */
typedef struct {
    uint16_t one, other;
} PdoExclusion;

/* Where a vendor's device differs from our own chip and stack. */
typedef struct EthercatExtras {
    const char *type, *name, *group;
    /* Both by use: mailbox out, mailbox in, outputs, inputs. The stack knows a sync manager by its use alone. */
    uint8_t sm_numbers[4], sm_controls[4];
    uint8_t coe; /* COE_HAS bits */
    uint8_t ram_kib;
    const ClockMode *clock_modes;
    uint8_t clock_mode_count;
    const PdoExclusion *exclusions;
    uint32_t exclusion_count;
} EthercatExtras;

/* `offset` counts bytes within Model.extra_bytes. */
uint8_t *extras_at(const Drive *drive, uint32_t offset);

/* `own` if it has the room, and else the extra buffer at this offset. */
static inline uint8_t *extras_buffer(const Drive *drive, uint32_t offset, uint8_t *own, unsigned room, unsigned size) {
    return size <= room ? own : extras_at(drive, offset);
}

/* A row with OBJECT_WIDE has object_size bytes, then a zero that ends a string, then the length that it reads as. Its
 * default is laid out alike. */
enum { WIDE_TRAILER_BYTES = 1 + sizeof(uint16_t) };

static inline uint32_t wide_length_at(const Object *object) {
    return object_size(object) + 1;
}

static inline uint32_t wide_room(const Object *object) {
    return object_size(object) + WIDE_TRAILER_BYTES;
}

static inline uint8_t *extras_value(const Drive *drive, const Object *object) {
    return extras_at(drive, object->initial.u);
}
