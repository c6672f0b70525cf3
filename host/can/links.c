#include "host/can/links.h"

#include "host/base/clock.h"
#include "host/can/frame.h"

#include <errno.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SLCAN_VARIABLE "DRIVE402_SLCAN"

static bool stand_in_for_kernel(CanLinks *links, const char *control_socket, Failure *failure) {
    char path[sizeof links->hub.address.sun_path];
    (void)snprintf(path, sizeof path, "%.*s.can", (int)(strrchr(control_socket, '.') - control_socket), control_socket);
    return hub_open(&links->hub, path, failure) && library_unpack(&links->library, failure);
}

bool can_links_open(CanLinks *links, const char *name, const char *control_socket, Failure *failure) {
    *links = (CanLinks){.name = name ? name : DEFAULT_CAN_INTERFACE};
    if (!slcan_open(&links->slcan, failure)) return false;
    /* An interface that we were not given belongs to something else: perhaps to a real machine. */
    const bool taken = !name && if_nametoindex(links->name);
    if (!taken && kernel_port_open(&links->kernel, links->name, failure)) return true;
    return (!name || errno == EAFNOSUPPORT) && stand_in_for_kernel(links, control_socket, failure);
}

bool can_links_set_variables(const CanLinks *links) {
    /* Those of an outer drive402 would lead to other drives. */
    if (unsetenv(WIRE_NAME_VARIABLE) != 0 || unsetenv(SLCAN_VARIABLE) != 0 || unsetenv(WIRE_SOCKET_VARIABLE) != 0)
        return false;
    if (!links->name) return true;
    if (setenv(WIRE_NAME_VARIABLE, links->name, 1) != 0 || setenv(SLCAN_VARIABLE, links->slcan.pty.path, 1) != 0)
        return false;
    return links->kernel.is_open ||
           (setenv(WIRE_SOCKET_VARIABLE, links->hub.address.sun_path, 1) == 0 && library_preload(&links->library));
}

void can_links_close(CanLinks *links) {
    slcan_close(&links->slcan);
    kernel_port_close(&links->kernel);
    hub_close(&links->hub);
    links->name = NULL;
}

void can_links_remove(const CanLinks *links) {
    kernel_port_remove(&links->kernel);
    hub_remove(&links->hub);
    library_remove(&links->library);
}

int can_links_watch(const CanLinks *links, struct pollfd watch[CAN_WATCHES]) {
    enum { NOTHING = -1, RETRY_MS = 1 };
    const int socketcan = links->kernel.is_open ? links->kernel.socket : links->hub.watch;
    watch[0] = (struct pollfd){links->name ? socketcan : NOTHING, POLLIN};
    watch[1] = (struct pollfd){links->name ? links->slcan.pty.watch : NOTHING, POLLIN};
    watch[2] = (struct pollfd){links->slcan.backlog.count ? links->slcan.pty.master : NOTHING, POLLOUT};
    return links->kernel.backlog.count ? RETRY_MS : NOTHING;
}

static void send_by_socketcan(CanLinks *links, const WireFrame *frame) {
    if (links->kernel.is_open)
        kernel_port_send(&links->kernel, frame);
    else
        hub_send(&links->hub, frame);
}

static bool receive_from(CanLinks *links, bool slcan, WireFrame *frame) {
    if (slcan) {
        if (!slcan_receive(&links->slcan, frame)) return false;
        if (!links->kernel.is_open) hub_take_options(&links->hub); /* a socket that was bound before must hear it */
        send_by_socketcan(links, frame);
    } else {
        if (!(links->kernel.is_open ? kernel_port_receive(&links->kernel, frame) : hub_receive(&links->hub, frame)))
            return false;
        slcan_take_commands(&links->slcan); /* likewise a channel that was opened before */
        slcan_send(&links->slcan, frame);
    }
    return true;
}

bool can_links_receive(CanLinks *links, CanFrame *frame, uint64_t *stamp_ns) {
    if (!links->name) return false;
    WireFrame wire;
    links->slcan_first = !links->slcan_first; /* so that neither can starve the other */
    if (!receive_from(links, links->slcan_first, &wire) && !receive_from(links, !links->slcan_first, &wire))
        return false;
    *frame = can_frame_from_socket(&wire.frame);
    *stamp_ns = wire.head.time_ns;
    return true;
}

void can_links_send(void *context, const CanFrame *frame) {
    CanLinks *links = context;
    if (!links->name) return;
    const WireFrame wire = {{WIRE_VERSION, WIRE_FRAME, .time_ns = clock_ns(CLOCK_REALTIME)},
                            can_frame_to_socket(frame)};
    send_by_socketcan(links, &wire);
    slcan_send(&links->slcan, &wire);
}

bool can_links_may_be_heard(const CanLinks *links) {
    return links->name && (links->kernel.is_open || links->hub.count > 0 || links->slcan.channel != SLCAN_CLOSED);
}
