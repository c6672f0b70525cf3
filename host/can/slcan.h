/* A serial CAN adapter of the Lawicel kind, on a pseudo-terminal. */
#pragma once

#include "host/can/backlog.h"
#include "host/link/pty.h"

enum { SLCAN_LINE_BYTES = 32 };

typedef enum { SLCAN_CLOSED, SLCAN_OPEN, SLCAN_LISTENING } SlcanChannel;

/* All zero is closed. It must not move while it is open. */
typedef struct {
    Pty pty;
    Backlog backlog;
    SlcanChannel channel;
    bool stamps; /* frames to the client end with the time */
    uint8_t input[4096];
    size_t input_bytes, input_taken;
    uint64_t input_ns; /* when it was read */
    char line[SLCAN_LINE_BYTES];
    size_t line_bytes; /* counts those that did not fit, too */
    WireFrame frame;   /* one that was read ahead */
    bool frame_waits;
} Slcan;

/* slcan_open without the pseudo-terminal, for a caller that sets `pty.master` itself. */
void slcan_init(Slcan *slcan);
bool slcan_open(Slcan *slcan, Failure *failure);
void slcan_close(Slcan *slcan);
/* Serves the client's commands up to its next frame. False if there is none. */
bool slcan_receive(Slcan *slcan, WireFrame *frame);
/* Serves them early while the channel is closed. Call slcan_receive before the next poll. */
void slcan_take_commands(Slcan *slcan);
void slcan_send(Slcan *slcan, const WireFrame *frame);
