/* Threads that share the work of a long line. The rig starts none itself: whoever has an operating system lends them.
 */
#pragma once

#include <stddef.h>

typedef void CrewJob(void *context, size_t part);

typedef struct Crew {
    size_t size;
    /* Calls the job for the parts from 0 to `size` - 1, each in its thread, and returns when all have. */
    void (*share)(struct Crew *crew, CrewJob *job, void *context);
    /* Within a job, waits until all earlier parts have ended. What the caller then does to anything that the parts have
     * in common, it does alone, and in the order that one thread would have. Outside a job it returns at once. */
    void (*await_turn)(struct Crew *crew, size_t part);
} Crew;
