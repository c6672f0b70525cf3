/* Finds Modbus RTU requests in a stream of bytes. USB adapters and ptys do not keep the gaps between frames, so this
 * goes by lengths and checksums, and needs a gap only to give up on a long write that was cut short. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    RTU_MAX_BYTES = 256,
    RTU_CRC_BYTES = 2,
    RTU_QUIET_MS = 20, /* longer than the pauses that a USB adapter puts into a frame */
    MAX_READ_REGISTERS = 125,
    MAX_WRITE_REGISTERS = 123,
    UNIT_BROADCAST = 0,
    MAX_UNIT = 247,
};

enum { FUNCTION_READ = 0x03, FUNCTION_WRITE_ONE = 0x06, FUNCTION_WRITE_MANY = 0x10, FUNCTION_REFUSED = 0x80 };

/* Where the fields of a request start. */
enum { RTU_UNIT, RTU_FUNCTION, RTU_ADDRESS, RTU_COUNT = 4, RTU_BYTE_COUNT = 6, RTU_VALUES };

/* Starts zeroed. Append to `bytes`, and then call rtu_find and rtu_drop until nothing is found. */
typedef struct {
    uint8_t bytes[RTU_MAX_BYTES];
    uint16_t size;
} RtuReceiver;

typedef struct {
    uint16_t start; /* the bytes before it are noise */
    uint16_t size;  /* with the checksum; 0 if there is no request */
} RtuSpan;

/* `quiet` says that no byte has come for RTU_QUIET_MS. If nothing is found, there is room for more bytes. */
RtuSpan rtu_find(RtuReceiver *receiver, bool quiet);
/* Forgets a request, and the noise before it. */
void rtu_drop(RtuReceiver *receiver, RtuSpan span);
/* Appends the checksum, and returns the new size. */
uint16_t rtu_seal(uint8_t *frame, uint16_t size);

static inline uint16_t rtu_get(const uint8_t *at) {
    return (uint16_t)(at[0] << 8 | at[1]);
}

static inline void rtu_put(uint8_t *at, uint16_t value) {
    at[0] = (uint8_t)(value >> 8);
    at[1] = (uint8_t)value;
}

/* Two registers, the high half first. */
static inline uint32_t rtu_get_pair(const uint8_t *at) {
    return (uint32_t)rtu_get(at) << 16 | rtu_get(at + 2);
}

static inline void rtu_put_pair(uint8_t *at, uint32_t value) {
    rtu_put(at, (uint16_t)(value >> 16));
    rtu_put(at + 2, (uint16_t)value);
}
