/* The drives of a rig that share its CAN bus. They hear each other, so they go through time together. */
#pragma once

#include "sim/rig/station.h"

typedef void CanListener(void *context, const CanFrame *frame);
/* Whether a frame that a drive has sent reaches the listener. */
typedef bool CanGate(void *context, const Station *sender, const CanFrame *frame);

typedef struct {
    CanBus bus;
    Station *stations[CAN_MAX_NODES];
    uint64_t time_ns;      /* all have reached this */
    CanListener *listener; /* hears every frame that a drive sends; may be NULL */
    void *listener_context;
    CanGate *gate;
    void *gate_context;
    size_t cut_off_count; /* the last so many are beyond a break, and hear only each other */
} CanSegment;

/* False if the bus is full or memory runs out. Call before any station has power. */
bool can_segment_join(CanSegment *segment, Station *station);
void can_segment_free(CanSegment *segment);

void can_segment_advance(CanSegment *segment, uint64_t time_ns);
/* Sends what the drives have queued, and what they answer to that. */
void can_segment_flush(CanSegment *segment);
/* What a frame is to the first drive that takes it; if none does, what its id makes it. */
Traffic can_segment_classify(const CanSegment *segment, const CanFrame *frame);
/* A frame from outside. The drives answer it before this returns. */
void can_segment_pass(CanSegment *segment, const CanFrame *frame, uint64_t time_ns);
bool can_segment_is_booting(const CanSegment *segment);
