/* The two ways onto the CAN bus that we parse, joined as in a run: slcan, and the hub of the preloaded library.
 *
 * The input goes to slcan, but for what follows an ESCAPE: a byte for the action and the hub's client, a byte for a
 * size, and that many bytes. */
#include "host/base/clock.h"
#include "host/can/links.h"
#include "tests/fuzz/scratch.h"

#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { ESCAPE = 0xFF, CLIENTS = 4, MOST_FRAMES_A_TURN = 32, MOST_INPUT_BYTES = 8192, REPEATS = 32 };
enum { SEND, SEND_LONG, HANG_UP, WAIT, ACTIONS };

typedef struct {
    CanLinks links;
    int terminal, clients[CLIENTS];
    char answer[SLCAN_LINE_BYTES];
    size_t answer_bytes;
} Bus;

/* Cyclic sends must not depend on how fast an input runs. libFuzzer goes by the calendar, which is left alone. */
static uint64_t own_time_ns;

int clock_gettime(clockid_t clock, struct timespec *time) { // NOLINT(readability-inconsistent-declaration-*)
    if (clock != CLOCK_MONOTONIC) return (int)syscall(SYS_clock_gettime, clock, time);
    *time = timespec_from_ns(own_time_ns);
    return 0;
}

static void check_answer(const char *line) {
    if (!*line || !strchr("tTrR", *line)) {
        REQUIRE(!*line || strchr("VNF", *line));
        return;
    }
    const size_t id_digits = strchr("TR", *line) ? 8 : 3, digits = strlen(line + 1);
    REQUIRE(digits > id_digits && strspn(line + 1, "0123456789ABCDEF") == digits && line[1 + id_digits] <= '8');
    const size_t plain = id_digits + 1 + (strchr("tT", *line) ? 2 * (size_t)(line[1 + id_digits] - '0') : 0);
    REQUIRE(digits == plain || digits == plain + 4);
}

static void read_terminal(Bus *bus) {
    char text[BUFSIZ];
    for (ssize_t size = 0; (size = read(bus->terminal, text, sizeof text)) > 0;)
        for (ssize_t i = 0; i < size; i++) {
            REQUIRE(bus->answer_bytes < sizeof bus->answer);
            const bool ends = text[i] == '\r' || text[i] == '\a';
            bus->answer[bus->answer_bytes] = ends ? '\0' : text[i];
            bus->answer_bytes = ends ? 0 : bus->answer_bytes + 1;
            if (ends) check_answer(bus->answer);
        }
}

static void read_client(int client) {
    WireFrame wire;
    for (ssize_t size = 0; client >= 0 && (size = recv(client, &wire, sizeof wire, MSG_TRUNC)) > 0;) {
        REQUIRE(size == sizeof wire && wire.head.version == WIRE_VERSION && wire.head.kind == WIRE_FRAME);
        REQUIRE(wire.frame.can_dlc <= CAN_MAX_DLEN && !(wire.frame.can_id & CAN_ERR_FLAG));
    }
}

/* A drive answers each frame with the same. */
static void serve(Bus *bus) {
    CanFrame frame;
    uint64_t stamp_ns = 0;
    for (unsigned i = 0; i < MOST_FRAMES_A_TURN && can_links_receive(&bus->links, &frame, &stamp_ns); i++) {
        REQUIRE(frame.size <= sizeof frame.data && frame.id <= (frame.extended ? CAN_EFF_MASK : CAN_SFF_MASK));
        can_links_send(&bus->links, &frame);
    }
    read_terminal(bus);
    for (unsigned i = 0; i < CLIENTS; i++)
        read_client(bus->clients[i]);
}

static void send_packet(Bus *bus, int *client, const uint8_t *data, size_t size, size_t repeats) {
    const struct sockaddr_un *address = &bus->links.hub.address;
    if (*client < 0) {
        *client = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK, 0);
        REQUIRE(connect(*client, (const struct sockaddr *)address, sizeof *address) == 0);
    }
    uint8_t packet[REPEATS * UINT8_MAX];
    for (size_t i = 0; i < repeats; i++)
        memcpy(packet + i * size, data, size);
    (void)send(*client, packet, repeats * size, MSG_NOSIGNAL);
}

static void act(Bus *bus, unsigned choice, const uint8_t *data, size_t size) {
    int *client = &bus->clients[choice % CLIENTS];
    switch (choice / CLIENTS % ACTIONS) {
    case SEND: send_packet(bus, client, data, size, 1); break;
    case SEND_LONG: send_packet(bus, client, data, size, REPEATS); break;
    case WAIT: own_time_ns += size ? (uint64_t)NS_PER_US << *data % 32 : 0; break;
    default:
        if (*client >= 0) close(*client);
        *client = -1;
    }
}

/* A pair of sockets stands for the pseudo-terminal, which would pass bytes on later and not at once. */
static void open_bus(Bus *bus) {
    int pair[2];
    Failure failure;
    REQUIRE(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, pair) == 0);
    /* As small as can be, so that frames soon have to wait. */
    REQUIRE(setsockopt(pair[0], SOL_SOCKET, SO_SNDBUF, &(int){0}, sizeof(int)) == 0);
    *bus = (Bus){.links.name = "fuzzed", .terminal = pair[1], .clients = {-1, -1, -1, -1}};
    slcan_init(&bus->links.slcan);
    bus->links.slcan.pty.master = pair[0];
    REQUIRE(hub_open(&bus->links.hub, scratch_path("hub").text, &failure));
}

static void close_bus(Bus *bus) {
    for (unsigned i = 0; i < CLIENTS; i++)
        if (bus->clients[i] >= 0) close(bus->clients[i]);
    close(bus->terminal);
    close(bus->links.slcan.pty.master);
    can_links_close(&bus->links);
    hub_remove(&bus->links.hub);
    REQUIRE(bus->links.hub.cyclic.count == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size > MOST_INPUT_BYTES) return 0;
    Bus bus;
    open_bus(&bus);
    own_time_ns = (uint64_t)1000 * NS_PER_S;
    for (const uint8_t *end = data + size; data < end; serve(&bus)) {
        const size_t left = (size_t)(end - data);
        if (*data == ESCAPE && left >= 3 && left - 3 >= data[2]) {
            act(&bus, data[1], data + 3, data[2]);
            data += 3 + data[2];
            continue;
        }
        const uint8_t *escape = memchr(data + 1, ESCAPE, left - 1);
        const size_t length = escape ? (size_t)(escape - data) : left;
        (void)write(bus.terminal, data, length);
        data += length;
    }
    close_bus(&bus);
    return 0;
}
