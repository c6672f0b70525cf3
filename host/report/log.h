/* The lines on standard error that say what each drive does. */
#pragma once

#include "sim/rig/station.h"

typedef struct {
    uint8_t kind, axis;
    uint32_t subject[2];
    uint32_t count; /* in a row, with no pause; 0 for a free slot */
    uint64_t last_ns;
} Repeat;

/* What one drive has said lately, so that it does not say the same each cycle. Starts zeroed. */
typedef struct {
    Repeat repeats[32];
} DriveLog;

void log_event(DriveLog *log, const Station *station, const Event *event);
/* `axis` counts from 1, and 0 is the whole drive. */
void log_line(const Station *station, unsigned axis, const char *message);
/* Says what the firmware cannot: that its chip has shut it out. */
void log_power_up(const Station *station);
