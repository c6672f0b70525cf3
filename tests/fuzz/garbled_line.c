#include "tests/fuzz/garbled_line.h"

#include "drive/base/bytes.h"
#include "sim/serial_line.h"
#include "tests/fuzz/scratch.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { MAX_FLAWS = 16, FIRST_VALUE = 3, MOST_NOISE_BYTES = 1024 };
typedef enum { PUT_WORD, PUT_PAIR, FILL, REFUSE, BAD_CHECKSUM, CUT, NOISE_FIRST, FLAW_KINDS } FlawKind;

typedef struct {
    uint32_t replies_before, kind, at, value;
} Flaw;

static struct {
    SerialLine line;
    int ends[2]; /* the client's, and the drives' */
    Flaw flaws[MAX_FLAWS];
    size_t flaw_count, next_flaw;
} wire;

static void send_bytes(const uint8_t *data, size_t size) {
    REQUIRE(write(wire.ends[1], data, size) == (ssize_t)size);
}

/* `frame` has room to spare. Returns its new size. */
static size_t spoil(const Flaw *flaw, uint8_t *frame, size_t size) {
    const size_t at = (FIRST_VALUE + (size_t)flaw->at) % size;
    uint8_t noise[MOST_NOISE_BYTES];
    switch (flaw->kind % FLAW_KINDS) {
    case PUT_WORD: rtu_put(frame + at, (uint16_t)flaw->value); break;
    case PUT_PAIR: rtu_put_pair(frame + at, flaw->value); break;
    case FILL: memset(frame + at, (uint8_t)flaw->value, size - at); break;
    case REFUSE:
        frame[RTU_FUNCTION] |= FUNCTION_REFUSED;
        frame[RTU_FUNCTION + 1] = (uint8_t)flaw->value;
        return rtu_seal(frame, FIRST_VALUE);
    case BAD_CHECKSUM: frame[at] ^= (uint8_t)flaw->value; return size;
    case CUT: return flaw->at % size;
    default:
        for (size_t i = 0; i < sizeof noise; i++)
            noise[i] = frame[i % (at + 1)];
        send_bytes(noise, flaw->value % sizeof noise);
    }
    return rtu_seal(frame, (uint16_t)(size - RTU_CRC_BYTES));
}

static void pass_reply(void *context, const uint8_t *data, size_t size) {
    (void)context;
    uint8_t frame[RTU_MAX_BYTES + sizeof(uint32_t)];
    memcpy(frame, data, size);
    Flaw *flaw = &wire.flaws[wire.next_flaw];
    if (wire.next_flaw < wire.flaw_count && flaw->replies_before-- == 0) {
        size = spoil(flaw, frame, size);
        wire.next_flaw++;
    }
    send_bytes(frame, size);
}

/* Whatever comes back, the client must go on sending good requests. */
static void refuse_noise(void *context, SerialMishap mishap, unsigned number) {
    (void)context, (void)number;
    REQUIRE(mishap != SERIAL_NOISE);
}

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
int ppoll(struct pollfd *watch, nfds_t count, const struct timespec *patience, const sigset_t *mask) {
    (void)patience, (void)mask;
    uint8_t request[RTU_MAX_BYTES];
    const ssize_t size = read(wire.ends[1], request, sizeof request);
    if (size > 0 && serial_line_receive(&wire.line, request, (size_t)size)) serial_line_quiet(&wire.line);
    return poll(watch, count, 0);
}

int garbled_line_open(Rig *rig) {
    wire.line = (SerialLine){rig, pass_reply, refuse_noise};
    REQUIRE(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, wire.ends) == 0);
    return wire.ends[0];
}

void garbled_line_close(void) {
    for (size_t i = 0; wire.line.rig && i < COUNT_OF(wire.ends); i++)
        close(wire.ends[i]);
    memset(&wire, 0, sizeof wire);
}

static uint32_t take_number(const char **text) {
    return (uint32_t)strtoull(*text, (char **)text, 0);
}

void garbled_line_plan(const char *numbers) {
    if (wire.flaw_count == MAX_FLAWS) return;
    Flaw *flaw = &wire.flaws[wire.flaw_count++];
    flaw->replies_before = take_number(&numbers);
    flaw->kind = take_number(&numbers);
    flaw->at = take_number(&numbers);
    flaw->value = take_number(&numbers);
}
