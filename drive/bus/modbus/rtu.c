#include "drive/bus/modbus/rtu.h"

enum {
    SHORTEST_BYTES = RTU_ADDRESS + RTU_CRC_BYTES,
    FIXED_BYTES = RTU_BYTE_COUNT + RTU_CRC_BYTES, /* of functions 1 to 6 */
    FUNCTION_WRITE_COILS = 0x0F,
};

/* A frame that ends with its own checksum gives 0. */
static uint16_t checksum(const uint8_t *data, unsigned size) {
    enum { POLYNOMIAL = 0xA001 };
    unsigned crc = UINT16_MAX;
    for (unsigned i = 0; i < size; i++) {
        crc ^= data[i];
        for (int bit = 0; bit < 8; bit++)
            crc = (crc >> 1) ^ ((crc & 1U) ? POLYNOMIAL : 0U);
    }
    return (uint16_t)crc;
}

uint16_t rtu_seal(uint8_t *frame, uint16_t size) {
    const uint16_t crc = checksum(frame, size);
    frame[size] = (uint8_t)crc;
    frame[size + 1] = (uint8_t)(crc >> 8);
    return size + RTU_CRC_BYTES;
}

/* How long a request that starts here would be; 0 if its function does not tell. */
static unsigned announced_size(const uint8_t *frame, unsigned available) {
    const unsigned function = frame[RTU_FUNCTION];
    if (function >= 1 && function <= FUNCTION_WRITE_ONE) return FIXED_BYTES;
    if (function != FUNCTION_WRITE_MANY && function != FUNCTION_WRITE_COILS) return 0;
    return RTU_VALUES + (available > RTU_BYTE_COUNT ? frame[RTU_BYTE_COUNT] : 0U) + RTU_CRC_BYTES;
}

/* Noise seldom gets both counts to agree. */
static bool starts_long_write(const uint8_t *frame, unsigned available) {
    return available > RTU_BYTE_COUNT && frame[RTU_FUNCTION] == FUNCTION_WRITE_MANY &&
           frame[RTU_BYTE_COUNT] == 2 * rtu_get(frame + RTU_COUNT);
}

static void forget(RtuReceiver *receiver, unsigned count) {
    receiver->size = (uint16_t)(receiver->size - count);
    for (unsigned i = 0; i < receiver->size; i++)
        receiver->bytes[i] = receiver->bytes[i + count];
}

static RtuSpan search(const RtuReceiver *receiver, bool quiet) {
    /* The data of a long write may look like a request. One there is real only if the line fell silent after it. */
    unsigned data_end = 0;
    for (unsigned start = 0; start + SHORTEST_BYTES <= receiver->size; start++) {
        const uint8_t *frame = receiver->bytes + start;
        const unsigned available = receiver->size - start;
        unsigned size = announced_size(frame, available);
        const bool asks = frame[RTU_FUNCTION] != 0 && frame[RTU_FUNCTION] < FUNCTION_REFUSED;
        if (!size && asks && (start == 0 || quiet)) size = available;
        const bool believable = start >= data_end || (quiet && size == available);
        if (size && size <= available && believable && checksum(frame, size) == 0)
            return (RtuSpan){(uint16_t)start, (uint16_t)size};
        if (start >= data_end && starts_long_write(frame, available)) data_end = start + size;
    }
    return (RtuSpan){0};
}

/* A long write that is still arriving must stay whole; anything else can lose all but the start of a short request. */
static unsigned expendable_bytes(const RtuReceiver *receiver) {
    unsigned start = 1;
    for (; start + FIXED_BYTES < receiver->size; start++) {
        const uint8_t *frame = receiver->bytes + start;
        const unsigned available = receiver->size - start;
        if (starts_long_write(frame, available) && announced_size(frame, available) > available) break;
    }
    return start;
}

RtuSpan rtu_find(RtuReceiver *receiver, bool quiet) {
    const RtuSpan span = search(receiver, quiet);
    if (!span.size && receiver->size == RTU_MAX_BYTES) forget(receiver, expendable_bytes(receiver));
    return span;
}

void rtu_drop(RtuReceiver *receiver, RtuSpan span) {
    forget(receiver, (unsigned)span.start + span.size);
}
