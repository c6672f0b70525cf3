/* The latest events. Each level has room of its own, so that a flood of one cannot push out another. */
#pragma once

#include "host/report/entry.h"

enum { RECENT_PER_LEVEL = 1024 };

typedef struct {
    uint64_t number; /* counts all levels together, from 0 */
    LogEntry entry;
} RecentEntry;

/* Starts zeroed. */
typedef struct {
    uint64_t total, counts[LEVELS]; /* ever added */
    RecentEntry rings[LEVELS][RECENT_PER_LEVEL];
} Recent;

void recent_add(Recent *recent, const LogEntry *entry);
/* The oldest that is kept with at least this number; NULL if there is none. */
const RecentEntry *recent_from(const Recent *recent, uint64_t number);
/* {"events": [...], "next": N, "dropped": N}: those numbered `since` or later, the number to ask for next time, and how
 * many in between are no longer kept. The caller releases it. */
json_t *recent_json(const Recent *recent, uint64_t since);
