#include "host/base/suggest.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { COMPARED_BYTES = 48 };

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

static bool same(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, changes and swaps of neighbours. */
static size_t edit_distance(const char *a, const char *b) {
    const size_t rows = strnlen(a, COMPARED_BYTES), columns = strnlen(b, COMPARED_BYTES);
    size_t cost[COMPARED_BYTES + 1][COMPARED_BYTES + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            const size_t changed = cost[i - 1][j - 1] + (same(a[i - 1], b[j - 1]) ? 0 : 1);
            cost[i][j] = least(changed, least(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[rows][columns];
}

void suggestion_offer(Suggestion *suggestion, const char *name) {
    enum { SHORTEST_PART = 4, EDIT = 2, PART = 3 };
    size_t distance = EDIT * edit_distance(suggestion->typed, name);
    /* A name without its unit, such as "friction", ranks between one slip and two. */
    if (strlen(suggestion->typed) >= SHORTEST_PART && strcasestr(name, suggestion->typed))
        distance = least(distance, PART);
    if (suggestion->nearest[0] && distance >= suggestion->distance) return;
    (void)snprintf(suggestion->nearest, sizeof suggestion->nearest, "%s", name);
    suggestion->distance = distance;
}

bool suggestion_fail(const Suggestion *suggestion, const char *kind, Failure *failure) {
    failure_set(failure, EXIT_USAGE, "unknown %s '%.100s'", kind, suggestion->typed);
    if (suggestion->nearest[0]) failure_append(failure, "; did you mean '%s'?", suggestion->nearest);
    return false;
}
