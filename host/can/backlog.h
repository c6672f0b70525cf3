/* The frames that a reader has no room for yet, so that a burst is not lost. */
#pragma once

#include "host/can/wire.h"

#include <stdbool.h>
#include <stddef.h>

enum { BACKLOG_FRAMES = 16384 };

/* False if the frame should be tried again later. */
typedef bool BacklogWriter(void *context, const WireFrame *frame);

/* Starts with only the first two set. */
typedef struct {
    BacklogWriter *write;
    void *context;
    WireFrame *frames;
    size_t first, count;
    uint32_t dropped;
} Backlog;

/* Writes the frame, or keeps it. A full backlog loses the new frame, as a socket does. */
void backlog_send(Backlog *backlog, WireFrame frame);
void backlog_flush(Backlog *backlog);
/* Forgets the frames, and frees their memory. */
void backlog_clear(Backlog *backlog);
