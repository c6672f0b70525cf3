#include "tests/fuzz/snapshot.h"

#include "tests/fuzz/require.h"

#include <stdbool.h>
#include <string.h>

/* From <sanitizer/allocator_interface.h>, which clang-tidy's package does not bring. */
int __sanitizer_install_malloc_and_free_hooks(void (*allocated)(const volatile void *, size_t),
                                              void (*freed)(const volatile void *));

static _Thread_local Snapshot *recording; /* libFuzzer has a thread of its own */

static void note_allocation(const volatile void *address, size_t size) {
    if (!recording) return;
    REQUIRE(recording->count < SNAPSHOT_MAX_BLOCKS);
    recording->blocks[recording->count++] = (SnapshotBlock){.address = (void *)address, .size = size};
}

static void note_release(const volatile void *address) {
    for (size_t i = 0; recording && i < recording->count; i++)
        if (recording->blocks[i].address == address) recording->blocks[i] = recording->blocks[--recording->count];
}

void snapshot_begin(Snapshot *snapshot) {
    static bool hooked;
    if (!hooked) hooked = __sanitizer_install_malloc_and_free_hooks(note_allocation, note_release);
    REQUIRE(hooked);
    snapshot->count = 0;
    recording = snapshot;
}

void snapshot_end(Snapshot *snapshot) {
    recording = NULL;
    for (SnapshotBlock *block = snapshot->blocks; block < snapshot->blocks + snapshot->count; block++) {
        block->copy = malloc(block->size);
        REQUIRE(block->copy);
        memcpy(block->copy, block->address, block->size);
    }
}

void snapshot_restore(const Snapshot *snapshot) {
    for (const SnapshotBlock *block = snapshot->blocks; block < snapshot->blocks + snapshot->count; block++)
        memcpy(block->address, block->copy, block->size);
}
