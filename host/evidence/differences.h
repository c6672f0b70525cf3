/* Where the captured drives' replies and ours differ, with like differences counted together. */
#pragma once

#include "sim/rig/tap.h"

#include <stdio.h>

enum { MAX_DIFFERENCES = 100, DIFFERENCE_TEXT_BYTES = 160 };

typedef struct {
    char what[DIFFERENCE_TEXT_BYTES];
    char captured[DIFFERENCE_TEXT_BYTES], replayed[DIFFERENCE_TEXT_BYTES]; /* the first time */
    unsigned long long first_number, count;
} Difference;

/* Starts zeroed. */
typedef struct {
    Difference kinds[MAX_DIFFERENCES];
    size_t kind_count;
    unsigned long long same, different, unlisted; /* the first two count replies */
} Differences;

/* Either reply is NULL if that side gave none. `number` is the place in the capture. */
void differences_compare(Differences *differences, const Tapped *captured, const Tapped *replayed,
                         unsigned long long number);
/* `unit` is what the numbers count. */
void differences_print(const Differences *differences, const char *unit, FILE *out);
