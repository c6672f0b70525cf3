/* Finds what a user meant by a mistyped name. */
#pragma once

#include "host/base/failure.h"

#include <stddef.h>

/* Start with only `typed` set, and offer every name that would have been right. */
typedef struct {
    const char *typed;
    char nearest[64];
    size_t distance;
} Suggestion;

void suggestion_offer(Suggestion *suggestion, const char *name);
/* Bad usage: "unknown KIND 'typed'; did you mean 'nearest'?". Returns false. */
bool suggestion_fail(const Suggestion *suggestion, const char *kind, Failure *failure);
