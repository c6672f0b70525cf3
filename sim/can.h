/* A simulated CAN bus: each node's controller, and the arbitration between them. Frames take no time on it. */
#pragma once

#include "drive/hardware.h"

#include <stddef.h>

enum { CAN_MAX_NODES = 127, CAN_QUEUE_FRAMES = 256 };

typedef struct {
    CanFrame frames[CAN_QUEUE_FRAMES];
    uint16_t first, count;
} CanQueue;

typedef struct {
    CanQueue transmit, receive;
    bool was_full; /* it has refused to send a frame since the rig last cleared this */
} CanController;

/* Starts zeroed, but for the first two. Nodes are named by their place in `controllers`. */
typedef struct {
    CanController *controllers;
    size_t count;
    size_t contenders;              /* those that have a frame to send */
    uint64_t claims[CAN_MAX_NODES]; /* how strongly each contends; 0 if it does not */
} CanBus;

/* Hardware.can_send and can_receive. A node sends its own frames in the order that it gave them. */
bool can_transmit(CanBus *bus, size_t node, const CanFrame *frame);
bool can_take_received(CanBus *bus, size_t node, CanFrame *frame);
/* Empties a node's queues, as a loss of power does. */
void can_reset(CanBus *bus, size_t node);

/* Takes the frame that wins among those that wait. False if the bus is idle. */
bool can_arbitrate(CanBus *bus, CanFrame *frame, size_t *sender);
/* A controller whose queue is full loses the new frame. */
void can_deliver(CanBus *bus, size_t node, const CanFrame *frame);
