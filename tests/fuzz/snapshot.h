/* A copy of everything that was allocated between two moments. Putting it back is many times faster than building and
 * starting a rig again, and leaves nothing of the last input. It needs the sanitizers' allocator. */
#pragma once

#include <stddef.h>

enum { SNAPSHOT_MAX_BLOCKS = 64 };

typedef struct {
    void *address, *copy;
    size_t size;
} SnapshotBlock;

typedef struct {
    SnapshotBlock blocks[SNAPSHOT_MAX_BLOCKS];
    size_t count;
} Snapshot;

void snapshot_begin(Snapshot *snapshot);
/* The blocks that are still allocated must stay so for good. */
void snapshot_end(Snapshot *snapshot);
void snapshot_restore(const Snapshot *snapshot);
