#include "host/can/hub.h"

#include "drive/base/bytes.h"
#include "host/base/clock.h"
#include "host/can/backlog.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/timerfd.h>
#include <unistd.h>

enum { MAX_BODY_BYTES = sizeof(struct bcm_msg_head) + WIRE_MAX_CYCLIC_FRAMES * sizeof(struct can_frame) };
_Static_assert(MAX_BODY_BYTES >= WIRE_MAX_FILTERS * sizeof(struct can_filter), "options must fit too");

struct HubSocket {
    int connection;
    Backlog backlog;
    bool awaits_room;
    unsigned options;
    struct can_filter filters[WIRE_MAX_FILTERS];
    size_t filter_count;
    /* Its oldest packet waits here until no other socket has an older one. */
    struct {
        WireHead head;
        uint8_t body[MAX_BODY_BYTES];
    } packet;
    size_t packet_bytes;
};

static bool watch(const Hub *hub, int operation, int descriptor, void *owner, uint32_t events) {
    struct epoll_event wanted = {events, {.ptr = owner}};
    return epoll_ctl(hub->watch, operation, descriptor, &wanted) == 0;
}

static bool listen_privately(const Hub *hub) {
    const mode_t mask = umask(S_IXUSR | S_IRWXG | S_IRWXO);
    const bool bound = bind(hub->listener, (const struct sockaddr *)&hub->address, sizeof hub->address) == 0;
    umask(mask);
    return bound && listen(hub->listener, SOMAXCONN) == 0;
}

bool hub_open(Hub *hub, const char *path, Failure *failure) {
    *hub = (Hub){.watch = epoll_create1(EPOLL_CLOEXEC),
                 .address.sun_family = AF_UNIX,
                 .listener = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0),
                 .timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK),
                 .timer_ns = CYCLIC_NEVER};
    (void)snprintf(hub->address.sun_path, sizeof hub->address.sun_path, "%s", path);
    return (hub->watch >= 0 && hub->listener >= 0 && hub->timer >= 0 && listen_privately(hub) &&
            watch(hub, EPOLL_CTL_ADD, hub->listener, &hub->listener, EPOLLIN) &&
            watch(hub, EPOLL_CTL_ADD, hub->timer, &hub->timer, EPOLLIN)) ||
           FAIL_ERRNO(failure, "cannot make the CAN socket %s", path);
}

static void drop(Hub *hub, HubSocket *socket) {
    size_t place = 0;
    while (hub->sockets[place] != socket)
        place++;
    hub->sockets[place] = hub->sockets[--hub->count];
    cyclic_end_all(&hub->cyclic, socket);
    backlog_clear(&socket->backlog);
    close(socket->connection);
    free(socket);
}

void hub_close(Hub *hub) {
    if (!hub->address.sun_family) return;
    while (hub->count)
        drop(hub, hub->sockets[0]);
    if (hub->timer >= 0) close(hub->timer);
    if (hub->listener >= 0) close(hub->listener);
    if (hub->watch >= 0) close(hub->watch);
    hub->address.sun_family = 0;
}

void hub_remove(const Hub *hub) {
    if (hub->address.sun_path[0]) unlink(hub->address.sun_path);
}

/* A socket that has gone takes everything: it is dropped once we have read all that it sent. */
static bool write_frame(void *context, const WireFrame *frame) {
    const HubSocket *socket = context;
    return send(socket->connection, frame, sizeof *frame, MSG_NOSIGNAL) >= 0 || errno != EAGAIN;
}

static void watch_for_room(const Hub *hub, HubSocket *socket) {
    if (socket->awaits_room == (socket->backlog.count > 0)) return;
    socket->awaits_room = !socket->awaits_room;
    watch(hub, EPOLL_CTL_MOD, socket->connection, socket, socket->awaits_room ? EPOLLIN | EPOLLOUT : EPOLLIN);
}

static bool accept_socket(Hub *hub) {
    const int connection = accept4(hub->listener, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
    if (connection < 0) return false;
    HubSocket *socket = hub->count < WIRE_MAX_SOCKETS ? calloc(1, sizeof *socket) : NULL;
    if (!socket || !watch(hub, EPOLL_CTL_ADD, connection, socket, EPOLLIN)) {
        close(connection);
        free(socket);
        return false;
    }
    socket->connection = connection;
    socket->backlog = (Backlog){write_frame, socket};
    hub->sockets[hub->count++] = socket;
    return true;
}

static bool filter_passes(struct can_filter filter, canid_t id) {
    if (filter.can_mask & CAN_ERR_FLAG) return false; /* it asks for error frames, and there are none */
    canid_t mask = filter.can_mask;
    if ((mask & CAN_EFF_FLAG) && !(filter.can_id & CAN_EFF_FLAG)) mask &= CAN_SFF_MASK | CAN_EFF_FLAG | CAN_RTR_FLAG;
    return (((id ^ filter.can_id) & mask) == 0) != ((filter.can_id & CAN_INV_FILTER) != 0);
}

static bool wants(const HubSocket *socket, canid_t id) {
    size_t passed = 0;
    for (size_t i = 0; i < socket->filter_count; i++)
        passed += filter_passes(socket->filters[i], id);
    return passed && (passed == socket->filter_count || !(socket->options & WIRE_JOIN_FILTERS));
}

static void spread(Hub *hub, WireFrame frame, const HubSocket *sender) {
    for (size_t i = 0; i < hub->count; i++) {
        HubSocket *socket = hub->sockets[i];
        if ((sender && socket == sender && !(sender->options & WIRE_RECEIVE_OWN)) || !wants(socket, frame.frame.can_id))
            continue;
        frame.head.flags = socket == sender ? WIRE_ECHO : 0;
        backlog_send(&socket->backlog, frame);
        watch_for_room(hub, socket);
    }
}

void hub_send(Hub *hub, const WireFrame *frame) {
    spread(hub, *frame, NULL);
}

/* True if there is a packet now. The socket may be dropped. */
static bool read_packet(Hub *hub, HubSocket *socket) {
    ssize_t size = 0;
    do /* One that closed with frames unread reports a reset, and then gives what it had sent. */
        size = recv(socket->connection, &socket->packet, sizeof socket->packet, MSG_TRUNC);
    while (size < 0 && errno == ECONNRESET);
    if (size < 0 && errno == EAGAIN) return false;
    const bool sound = size >= (ssize_t)sizeof(WireHead) && size <= (ssize_t)sizeof socket->packet &&
                       socket->packet.head.version == WIRE_VERSION;
    if (sound)
        socket->packet_bytes = (size_t)size;
    else
        drop(hub, socket);
    return sound;
}

static HubSocket *oldest_sender(const Hub *hub) {
    HubSocket *oldest = NULL;
    for (size_t i = 0; i < hub->count; i++) {
        HubSocket *socket = hub->sockets[i];
        if (socket->packet_bytes && (!oldest || socket->packet.head.time_ns < oldest->packet.head.time_ns))
            oldest = socket;
    }
    return oldest;
}

/* Looks until a look finds nothing new: any packet that was sent before those in hand is then in hand too. */
static void gather(Hub *hub) {
    for (bool found = true; found;) {
        struct epoll_event events[WIRE_MAX_SOCKETS + 2];
        const int count = epoll_wait(hub->watch, events, COUNT_OF(events), 0);
        bool one_knocks = false;
        found = false;
        for (int i = 0; i < count; i++) {
            if (events[i].data.ptr == &hub->listener) {
                one_knocks = true;
            } else if (events[i].data.ptr != &hub->timer) {
                HubSocket *socket = events[i].data.ptr;
                if (events[i].events & EPOLLOUT) backlog_flush(&socket->backlog);
                watch_for_room(hub, socket);
                if (!socket->packet_bytes && events[i].events != EPOLLOUT) found |= read_packet(hub, socket);
            }
        }
        /* A socket with a packet in hand may have been closed long ago, so a full hub refuses no one until it knows. */
        if (one_knocks && (hub->count < WIRE_MAX_SOCKETS || !oldest_sender(hub))) found |= accept_socket(hub);
    }
}

/* True if the packet puts a frame on the bus. The socket may be dropped otherwise. */
static bool obey(Hub *hub, HubSocket *socket, uint64_t sent_ns, struct can_frame *frame) {
    const WireHead *head = &socket->packet.head;
    const size_t size = socket->packet_bytes - sizeof *head;
    socket->packet_bytes = 0;
    if (head->kind == WIRE_FRAME && size == sizeof *frame) {
        memcpy(frame, socket->packet.body, size);
        return true;
    }
    if (head->kind == WIRE_OPTIONS && size <= sizeof socket->filters && size % sizeof *socket->filters == 0) {
        memcpy(socket->filters, socket->packet.body, size);
        socket->filter_count = size / sizeof *socket->filters;
        socket->options = head->flags;
        return false;
    }
    const CyclicOutcome outcome = head->kind == WIRE_CYCLIC
                                      ? cyclic_command(&hub->cyclic, socket, socket->packet.body, size, sent_ns, frame)
                                      : CYCLIC_MALFORMED;
    if (outcome == CYCLIC_MALFORMED) drop(hub, socket);
    return outcome == CYCLIC_SEND_NOW;
}

void hub_take_options(Hub *hub) {
    for (bool taken = true; taken;) {
        gather(hub);
        taken = false;
        for (size_t i = hub->count; i-- > 0;) { /* backwards, since one may be dropped */
            HubSocket *socket = hub->sockets[i];
            if (!socket->packet_bytes || socket->packet.head.kind != WIRE_OPTIONS) continue;
            struct can_frame none;
            obey(hub, socket, 0, &none);
            taken = true;
        }
    }
}

static void set_timer(Hub *hub, uint64_t time_ns) {
    if (time_ns == hub->timer_ns) return;
    hub->timer_ns = time_ns;
    struct itimerspec setting = {{0}};
    if (time_ns != CYCLIC_NEVER) setting.it_value = timespec_from_ns(time_ns);
    timerfd_settime(hub->timer, TFD_TIMER_ABSTIME, &setting, NULL);
}

/* Stamps are by the calendar, which can be set; so only their age is used. */
static uint64_t sent_at_ns(const HubSocket *socket, uint64_t now_ns, uint64_t calendar_ns) {
    const uint64_t stamp_ns = socket->packet.head.time_ns, age_ns = calendar_ns > stamp_ns ? calendar_ns - stamp_ns : 0;
    return now_ns > age_ns ? now_ns - age_ns : 0;
}

bool hub_receive(Hub *hub, WireFrame *frame) {
    for (;;) {
        gather(hub);
        HubSocket *sender = oldest_sender(hub);
        const uint64_t now_ns = clock_ns(CLOCK_MONOTONIC), calendar_ns = clock_ns(CLOCK_REALTIME);
        const uint64_t due_ns = cyclic_next_ns(&hub->cyclic);
        const uint64_t sent_ns = sender ? sent_at_ns(sender, now_ns, calendar_ns) : now_ns;
        frame->head = (WireHead){WIRE_VERSION, WIRE_FRAME};
        if (due_ns <= sent_ns) {
            sender = NULL;
            frame->head.time_ns = calendar_ns - (now_ns - due_ns);
            frame->frame = cyclic_take(&hub->cyclic, now_ns);
        } else if (sender) {
            frame->head.time_ns = sender->packet.head.time_ns;
            if (!obey(hub, sender, sent_ns, &frame->frame)) continue;
        } else {
            set_timer(hub, due_ns);
            return false;
        }
        if ((frame->frame.can_id & CAN_ERR_FLAG) || frame->frame.can_dlc > CAN_MAX_DLEN) continue;
        if (!sender || !(sender->options & WIRE_NO_LOOPBACK)) spread(hub, *frame, sender);
        return true;
    }
}
