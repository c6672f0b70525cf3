#include "host/studio/modbus_client.h"

#include "host/base/clock.h"

#include <poll.h>
#include <string.h>
#include <unistd.h>

enum { REPLY_DETAIL = RTU_FUNCTION + 1, REPLY_VALUES, EXCEPTION_BYTES = REPLY_VALUES + RTU_CRC_BYTES };
#define GAP_BYTES 3.5
#define SHORTEST_GAP_S 0.00175

typedef struct {
    uint8_t bytes[2 * RTU_MAX_BYTES];
    size_t size;
} Received;

static uint64_t after_s(double seconds) {
    return clock_ns(CLOCK_MONOTONIC) + (uint64_t)(seconds * NS_PER_S);
}

/* False once the time is up, or the port has gone. */
static bool receive(const ModbusClient *client, Received *received, uint64_t until_ns) {
    const uint64_t now_ns = clock_ns(CLOCK_MONOTONIC);
    const struct timespec left = timespec_from_ns(until_ns > now_ns ? until_ns - now_ns : 0);
    struct pollfd watch = {client->port, POLLIN};
    if (received->size > RTU_MAX_BYTES) { /* no frame is longer, so the oldest are noise */
        memmove(received->bytes, received->bytes + received->size - RTU_MAX_BYTES, RTU_MAX_BYTES);
        received->size = RTU_MAX_BYTES;
    }
    if (ppoll(&watch, 1, &left, NULL) <= 0) return false;
    const ssize_t size = read(client->port, received->bytes + received->size, RTU_MAX_BYTES);
    if (size > 0) received->size += (size_t)size;
    return size > 0 && (now_ns < until_ns || size < RTU_MAX_BYTES);
}

static void discard_for(const ModbusClient *client, double seconds) {
    Received noise = {0};
    for (const uint64_t until_ns = after_s(seconds); receive(client, &noise, until_ns);)
        noise.size = 0;
}

static bool is_sealed(const uint8_t *frame, size_t size) {
    uint8_t copy[RTU_MAX_BYTES];
    memcpy(copy, frame, size);
    rtu_seal(copy, (uint16_t)(size - RTU_CRC_BYTES));
    return memcmp(copy, frame, size) == 0;
}

/* Noise may come before the reply. */
static const uint8_t *find_reply(const Received *received, const uint8_t *request, size_t reply_bytes) {
    for (size_t start = 0; start + EXCEPTION_BYTES <= received->size; start++) {
        const uint8_t *frame = received->bytes + start;
        const bool refused = frame[RTU_FUNCTION] == (request[RTU_FUNCTION] | FUNCTION_REFUSED);
        const size_t size = refused ? EXCEPTION_BYTES : reply_bytes;
        const size_t echoed = refused ? 1 : request[RTU_FUNCTION] == FUNCTION_READ ? RTU_ADDRESS : RTU_BYTE_COUNT;
        if (start + size <= received->size && memcmp(frame, request, echoed) == 0 && is_sealed(frame, size))
            return frame;
    }
    return NULL;
}

static bool exchange(ModbusClient *client, ModbusRequest request, const uint8_t *written, uint8_t *read,
                     unsigned *exception) {
    const size_t value_bytes = 2 * (size_t)request.count;
    uint8_t frame[RTU_MAX_BYTES] = {request.unit, written ? FUNCTION_WRITE_MANY : FUNCTION_READ};
    rtu_put(frame + RTU_ADDRESS, request.first);
    rtu_put(frame + RTU_COUNT, request.count);
    frame[RTU_BYTE_COUNT] = (uint8_t)value_bytes;
    if (written) memcpy(frame + RTU_VALUES, written, value_bytes);
    const size_t size = rtu_seal(frame, (uint16_t)(written ? RTU_VALUES + value_bytes : RTU_BYTE_COUNT));
    const size_t reply_bytes = (written ? RTU_BYTE_COUNT : REPLY_VALUES + value_bytes) + RTU_CRC_BYTES;
    const double gap_s = GAP_BYTES * client->byte_s,
                 wait_s = request.patience_s + (double)(size + reply_bytes) * client->byte_s;

    for (unsigned attempt = 0; attempt < request.tries; attempt++) {
        discard_for(client, client->byte_s == 0 || gap_s > SHORTEST_GAP_S ? gap_s : SHORTEST_GAP_S);
        if (write(client->port, frame, size) != (ssize_t)size) continue;
        Received received = {0};
        const uint8_t *reply = NULL;
        for (const uint64_t until_ns = after_s(wait_s); !reply && receive(client, &received, until_ns);)
            reply = find_reply(&received, frame, reply_bytes);
        if (!reply) continue;
        *exception = reply[RTU_FUNCTION] & FUNCTION_REFUSED ? reply[REPLY_DETAIL] : 0;
        if (read && !*exception) memcpy(read, reply + REPLY_VALUES, value_bytes);
        /* That may have been a late answer to the last try, and the next request must not get this one's. */
        if (attempt) discard_for(client, wait_s / 4);
        return true;
    }
    return false;
}

bool modbus_client_read(ModbusClient *client, ModbusRequest request, uint8_t *registers, unsigned *exception) {
    return exchange(client, request, NULL, registers, exception);
}

bool modbus_client_write(ModbusClient *client, ModbusRequest request, const uint8_t *registers, unsigned *exception) {
    return exchange(client, request, registers, NULL, exception);
}
