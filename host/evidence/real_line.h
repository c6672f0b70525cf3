/* What a replay learns about a real EtherCAT line from its replies, and how it makes up for it. */
#pragma once

#include "sim/rig/tap.h"

/* Starts zeroed. */
typedef struct {
    /* By station address: how far the real chip's clock was ahead of ours. The master chose each offset for the real
     * one, so without this SYNC0 would start hours from when it should. */
    uint64_t clock_lead_ns[UINT16_MAX + 1];
    unsigned device_count; /* the most that answered a broadcast */
    bool was_used, was_addressed;
} RealLine;

void real_line_learn(RealLine *line, const Tapped *captured, const Tapped *replayed);
/* Changes a frame of the master's, in place, to what it would have sent to our chips. */
void real_line_adapt(RealLine *line, uint8_t *frame, size_t size);
/* Says what makes the comparison unfair, if anything does. */
void real_line_advise(const RealLine *line, size_t drive_count);
