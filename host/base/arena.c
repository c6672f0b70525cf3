#include "host/base/arena.h"

#include "host/base/failure.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef __has_feature
#define __has_feature(feature) 0
#endif

/* AddressSanitizer sees a piece overrun only if it is a block of its own. */
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
enum { BLOCK_BYTES = 0, ALIGNMENT = 1 };
#else
enum { BLOCK_BYTES = 64 * 1024, ALIGNMENT = _Alignof(max_align_t) };
#endif
enum { FIRST_ROOM = 8 };

typedef struct ArenaBlock {
    struct ArenaBlock *older;
    size_t size, used;
    max_align_t data[];
} ArenaBlock;

static _Noreturn void run_out(void) {
    say("out of memory");
    exit(EXIT_OWN_FAILURE);
}

void *arena_take(Arena *arena, size_t count, size_t size) {
    if (size && count > SIZE_MAX / 2 / size) run_out();
    const size_t bytes = (count * size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    ArenaBlock *block = arena->newest;
    if (!block || block->size - block->used < bytes) {
        const size_t room = bytes > BLOCK_BYTES ? bytes : BLOCK_BYTES;
        block = calloc(1, sizeof *block + room);
        if (!block) run_out();
        block->older = arena->newest;
        block->size = room;
        arena->newest = block;
    }
    block->used += bytes;
    return (char *)block->data + block->used - bytes;
}

void *arena_copy(Arena *arena, const void *data, size_t size) {
    void *copy = arena_take(arena, size + 1, 1);
    return size ? memcpy(copy, data, size) : copy;
}

char *arena_vprint(Arena *arena, const char *format, va_list arguments) {
    char *text = NULL;
    const int length = vasprintf(&text, format, arguments);
    if (length < 0) run_out();
    char *copy = arena_copy(arena, text, (size_t)length);
    free(text);
    return copy;
}

char *arena_print(Arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = arena_vprint(arena, format, arguments);
    va_end(arguments);
    return text;
}

void *arena_grow(Arena *arena, void *array, size_t count, size_t size) {
    if (!array) return arena_take(arena, FIRST_ROOM, size);
    const bool full = count >= FIRST_ROOM && (count & (count - 1)) == 0;
    return full ? memcpy(arena_take(arena, 2 * count, size), array, count * size) : array;
}

void arena_free(Arena *arena) {
    while (arena->newest) {
        ArenaBlock *block = arena->newest;
        arena->newest = block->older;
        free(block);
    }
}
