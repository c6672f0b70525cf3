/* Holds replies back for as long as the rig asks. In lockstep a reply leaves when its delay has passed on either clock:
 * simulated time serves a master that keeps cycling, and this machine's serves one that only waits. */
#pragma once

#include "host/base/failure.h"
#include "sim/rig/rig.h"

enum { MAX_DELAYED_FRAMES = 16384 };

typedef void DelaySender(void *context, TapKind bus, const void *data, size_t size);
typedef struct Delayed Delayed;

typedef struct {
    Delayed *first, *last;
} DelayQueue;

typedef struct {
    Rig *rig; /* NULL while closed */
    DelaySender *send;
    void *context;
    int timer;            /* poll it for reading */
    DelayQueue queues[2]; /* each keeps its order; the second is for slow replies, which others overtake */
    size_t count;
    RigTimer simulated;
} DelayLine;

/* The line must not move afterwards. Close it whatever this returns. */
bool delay_line_open(DelayLine *line, Rig *rig, DelaySender *send, void *context, Failure *failure);
/* What it still holds is lost. */
void delay_line_close(DelayLine *line);
/* Sends the reply that the rig has just handed over, now or later. One that finds the line full is lost. */
void delay_line_send(DelayLine *line, TapKind bus, const void *data, size_t size);
/* Sends those that are due. */
void delay_line_serve(DelayLine *line);
