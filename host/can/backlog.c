#include "host/can/backlog.h"

#include <stdlib.h>

void backlog_send(Backlog *backlog, WireFrame frame) {
    frame.head.dropped = backlog->dropped;
    if (!backlog->count && backlog->write(backlog->context, &frame)) return;
    if (!backlog->frames) backlog->frames = malloc(BACKLOG_FRAMES * sizeof frame);
    if (backlog->frames && backlog->count < BACKLOG_FRAMES)
        backlog->frames[(backlog->first + backlog->count++) % BACKLOG_FRAMES] = frame;
    else
        backlog->dropped++;
}

void backlog_flush(Backlog *backlog) {
    while (backlog->count && backlog->write(backlog->context, &backlog->frames[backlog->first])) {
        backlog->first = (backlog->first + 1) % BACKLOG_FRAMES;
        backlog->count--;
    }
}

void backlog_clear(Backlog *backlog) {
    free(backlog->frames);
    backlog->frames = NULL;
    backlog->first = backlog->count = 0;
}
