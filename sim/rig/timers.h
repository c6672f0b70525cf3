/* Calls that are made at given simulated times. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define RIG_NEVER UINT64_MAX

/* Fill in the first three. The owner may change `due_ns` at any time; it is RIG_NEVER when `fire` is called. */
typedef struct RigTimer {
    uint64_t due_ns;
    void (*fire)(void *context);
    void *context;
    struct RigTimer *next;
} RigTimer;
