#include "sim/can.h"

enum { EXTENSION_BITS = 18 };

static bool push(CanQueue *queue, const CanFrame *frame) {
    if (queue->count == CAN_QUEUE_FRAMES) return false;
    queue->frames[(queue->first + queue->count++) % CAN_QUEUE_FRAMES] = *frame;
    return true;
}

static bool pop(CanQueue *queue, CanFrame *frame) {
    if (!queue->count) return false;
    *frame = queue->frames[queue->first];
    /* An empty queue starts again at the front, which is the part that is in the cache. */
    queue->first = (uint16_t)(--queue->count ? (queue->first + 1) % CAN_QUEUE_FRAMES : 0);
    return true;
}

/* As it goes on the wire, where 0 is dominant: the base id, RTR or SRR, IDE, and then the extension and RTR. */
static uint32_t arbitration_field(const CanFrame *frame) {
    enum { IDE = 1 << (EXTENSION_BITS + 1), RTR_OR_SRR = IDE << 1, BASE_SHIFT = EXTENSION_BITS + 3 };
    if (!frame->extended) return frame->id << BASE_SHIFT | (frame->remote ? RTR_OR_SRR : 0U);
    const uint32_t base = frame->id >> EXTENSION_BITS, extension = frame->id & ((1U << EXTENSION_BITS) - 1);
    return base << BASE_SHIFT | RTR_OR_SRR | IDE | extension << 1 | frame->remote;
}

static void renew_claim(CanBus *bus, size_t node) {
    const CanQueue *queue = &bus->controllers[node].transmit;
    bus->contenders -= bus->claims[node] != 0;
    bus->claims[node] = queue->count ? UINT64_MAX - arbitration_field(&queue->frames[queue->first]) : 0;
    bus->contenders += bus->claims[node] != 0;
}

bool can_transmit(CanBus *bus, size_t node, const CanFrame *frame) {
    CanController *controller = &bus->controllers[node];
    const bool queued = push(&controller->transmit, frame);
    controller->was_full |= !queued;
    renew_claim(bus, node);
    return queued;
}

bool can_take_received(CanBus *bus, size_t node, CanFrame *frame) {
    return pop(&bus->controllers[node].receive, frame);
}

void can_reset(CanBus *bus, size_t node) {
    bus->controllers[node] = (CanController){0};
    renew_claim(bus, node);
}

bool can_arbitrate(CanBus *bus, CanFrame *frame, size_t *sender) {
    if (!bus->contenders) return false;
    size_t winner = 0;
    uint64_t strongest = 0;
    for (size_t node = 0; node < bus->count; node++) {
        if (bus->claims[node] <= strongest) continue;
        strongest = bus->claims[node];
        winner = node;
    }
    pop(&bus->controllers[winner].transmit, frame);
    renew_claim(bus, winner);
    *sender = winner;
    return true;
}

void can_deliver(CanBus *bus, size_t node, const CanFrame *frame) {
    push(&bus->controllers[node].receive, frame);
}
