/* How the sockets of the preloaded library reach the CAN bus of a running drive402.
 *
 * Each SocketCAN socket is one SOCK_SEQPACKET connection to the Unix socket that WIRE_SOCKET_VARIABLE names, so it can
 * be polled, duplicated and inherited. Each packet starts with a WireHead. drive402 does the filtering and the cyclic
 * sending: a connection is readable only when a frame waits for it, and the library needs no thread. It takes the
 * packets of all connections in the order of their times, so the library never has to wait for an answer. It closes a
 * connection that sends a malformed packet, and ends the cyclic sends of one that closes. */
#pragma once

#include <linux/can.h>
#include <linux/can/bcm.h>
#include <linux/can/raw.h>
#include <stdbool.h>
#include <stdint.h>

#define WIRE_SOCKET_VARIABLE "DRIVE402_CAN_SOCKET"
#define WIRE_NAME_VARIABLE "DRIVE402_CAN" /* the interface that the library makes up */

enum {
    WIRE_VERSION = 1,
    WIRE_MAX_SOCKETS = 512,
    WIRE_MAX_FILTERS = 512,
    WIRE_MAX_CYCLIC_FRAMES = 256,
    WIRE_MAX_CYCLIC_SENDS = 1024
};

typedef enum {
    WIRE_FRAME,   /* either way: a WireFrame. It is the only kind that drive402 sends */
    WIRE_OPTIONS, /* the head and up to WIRE_MAX_FILTERS of struct can_filter, which replace all earlier options */
    WIRE_CYCLIC,  /* the head, and the bytes of a TX_SETUP or TX_DELETE as they were written to a CAN_BCM socket */
} WireKind;

/* Of a frame from drive402. Frames of the drives have MSG_DONTROUTE too, as they would on a vcan. */
enum { WIRE_ECHO = 1 << 0 /* this connection sent it: MSG_CONFIRM */ };

/* Of options. A new connection has no flag and no filter, so it receives nothing: send them at bind, and after it. */
enum { WIRE_NO_LOOPBACK = 1 << 0, WIRE_RECEIVE_OWN = 1 << 1, WIRE_JOIN_FILTERS = 1 << 2 };

typedef struct {
    uint8_t version;
    uint8_t kind; /* WireKind */
    uint16_t flags;
    uint32_t dropped; /* from drive402: the frames that this connection has lost so far, for SO_RXQ_OVFL */
    uint64_t time_ns; /* CLOCK_REALTIME as the packet is sent; from drive402, as the frame was on the bus */
} WireHead;

/* Classic frames only. drive402 ignores one with CAN_ERR_FLAG, or with more than 8 bytes. */
typedef struct {
    WireHead head;
    struct can_frame frame;
} WireFrame;

/* Whether the kernel would take it for a cyclic send. */
static inline bool wire_is_interval(struct bcm_timeval time) {
    enum { MOST_S = 400 * 24 * 60 * 60, US_PER_S = 1000000 };
    return time.tv_sec >= 0 && time.tv_sec <= MOST_S && time.tv_usec >= 0 && time.tv_usec < US_PER_S;
}
