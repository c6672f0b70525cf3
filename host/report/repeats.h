/* What has been said lately, so that it is not said again in each cycle. */
#pragma once

#include "host/report/notice.h"

/* What makes two events alike. */
typedef struct {
    const char *code;
    unsigned axis;
    uint32_t numbers[2];
} Subject;

/* How many lines a run of like events gets, and the pause that ends the run. */
typedef struct {
    uint32_t lines;
    uint64_t pause_ns;
} Allowance;

typedef struct {
    Subject subject;
    uint32_t count; /* in a row, with no pause; 0 for a free slot */
    uint64_t last_ns;
} Repeat;

/* Starts zeroed. */
typedef struct {
    Repeat slots[32]; /* most recent first */
} Repeats;

/* Counts an event, and says whether to tell it. The last line of several is marked as that. */
bool repeats_allow(Repeats *repeats, Subject subject, uint64_t time_ns, Allowance allowance, Notice *notice);
