/* One event as users see it. */
#pragma once

#include "host/report/notice.h"

#include <jansson.h>

typedef struct {
    uint64_t time_ns;
    unsigned drive, axis; /* count from 1; 0 is the whole rig, and the whole drive */
    bool names_axis;      /* the drive has several */
    Notice notice;
} LogEntry;

const char *level_name(Level level);
/* The caller releases it. */
json_t *entry_json(const LogEntry *entry);

typedef struct {
    char text[sizeof((Notice *)0)->message + 96];
} EntryLine;

/* Such as "   1.250 s  drive 1: controlword 0x000F does nothing in ... [enable-sequence]". */
EntryLine entry_line(const LogEntry *entry);
