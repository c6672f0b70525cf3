#include "sim/rig/can_segment.h"

#include "sim/rig/processor.h"
#include "sim/rig/ticks.h"

#include <stdlib.h>

enum {
    POLL_NS = CAN_POLL_TICKS * TICK_NS,
    /* Drives can be set up to answer each other without end. The rest then waits for the next flush. */
    FRAMES_A_FLUSH = 16 * CAN_MAX_NODES,
    OUTSIDE = CAN_MAX_NODES, /* as a sender */
};

bool can_segment_join(CanSegment *segment, Station *station) {
    CanBus *bus = &segment->bus;
    if (!bus->controllers) bus->controllers = calloc(CAN_MAX_NODES, sizeof(CanController));
    if (!bus->controllers || bus->count == CAN_MAX_NODES) return false;
    station->can = bus;
    station->position = bus->count;
    segment->stations[bus->count++] = station;
    return true;
}

void can_segment_free(CanSegment *segment) {
    free(segment->bus.controllers);
}

static Traffic classify(const Station *station, const CanFrame *frame) {
    return station_is_awake(station) ? station_classify(station, frame) : TRAFFIC_NONE;
}

static bool is_cut_off(const CanSegment *segment, size_t node) {
    return node < segment->bus.count && node + segment->cut_off_count >= segment->bus.count;
}

static void broadcast(CanSegment *segment, const CanFrame *frame, size_t sender, uint64_t time_ns) {
    for (size_t node = 0; node < segment->bus.count; node++) {
        if (is_cut_off(segment, node) != is_cut_off(segment, sender)) continue;
        Station *station = segment->stations[node];
        if (node == sender || classify(station, frame) == TRAFFIC_NONE) continue;
        station_run(station, time_ns); /* first, or a poll on the way would take the frame too early */
        can_deliver(&segment->bus, node, frame);
        station_serve(station, time_ns);
    }
}

void can_segment_flush(CanSegment *segment) {
    CanFrame frame;
    size_t sender = 0;
    for (unsigned count = 0; count < FRAMES_A_FLUSH && can_arbitrate(&segment->bus, &frame, &sender); count++) {
        Station *station = segment->stations[sender];
        const bool heard = !is_cut_off(segment, sender) && segment->gate(segment->gate_context, station, &frame);
        if (heard && segment->listener) segment->listener(segment->listener_context, &frame);
        broadcast(segment, &frame, sender, station_time_ns(station));
        CanController *controller = &segment->bus.controllers[sender];
        if (!controller->was_full) continue;
        controller->was_full = false;
        station_serve(station, station_time_ns(station));
    }
}

void can_segment_advance(CanSegment *segment, uint64_t time_ns) {
    while (segment->bus.count && segment->time_ns < time_ns) {
        const uint64_t poll_ns = segment->time_ns - segment->time_ns % POLL_NS + POLL_NS;
        segment->time_ns = poll_ns < time_ns ? poll_ns : time_ns;
        stations_run(segment->stations, segment->bus.count, segment->time_ns);
        can_segment_flush(segment);
    }
}

Traffic can_segment_classify(const CanSegment *segment, const CanFrame *frame) {
    for (size_t node = 0; node < segment->bus.count; node++) {
        const Traffic traffic = classify(segment->stations[node], frame);
        if (traffic != TRAFFIC_NONE) return traffic;
    }
    if (frame->extended || frame->remote) return TRAFFIC_NONE;
    if (frame->id == CAN_ID_NMT) return TRAFFIC_NMT;
    if (frame->id == CAN_ID_SYNC) return TRAFFIC_SYNC;
    const bool request = frame->id > CAN_ID_SDO_REQUEST && frame->id <= CAN_ID_SDO_REQUEST + CANOPEN_MAX_NODE_ID;
    return request ? TRAFFIC_SDO : TRAFFIC_NONE;
}

void can_segment_pass(CanSegment *segment, const CanFrame *frame, uint64_t time_ns) {
    /* Between polls, only the drives that take the frame need to come up to its time. */
    can_segment_advance(segment, time_ns - time_ns % POLL_NS);
    broadcast(segment, frame, OUTSIDE, time_ns);
    can_segment_flush(segment);
}

bool can_segment_is_booting(const CanSegment *segment) {
    for (size_t node = 0; node < segment->bus.count; node++)
        if (segment->stations[node]->powered && segment->stations[node]->canopen.state == NMT_INITIALISING) return true;
    return false;
}
