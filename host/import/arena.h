/* Memory that is all freed at once. Running out of it ends the program with a message, so no call here fails. */
#pragma once

#include <stdarg.h>
#include <stddef.h>

/* All zero to start. */
typedef struct {
    struct ArenaBlock *newest;
} Arena;

/* Zeroed. */
void *arena_take(Arena *arena, size_t count, size_t size);
/* Followed by a zero byte, so that a copied text is a string. */
void *arena_copy(Arena *arena, const void *data, size_t size);
char *arena_print(Arena *arena, const char *format, ...) __attribute__((format(printf, 2, 3)));
char *arena_vprint(Arena *arena, const char *format, va_list arguments) __attribute__((format(printf, 2, 0)));
/* For an array that starts as NULL and grows by one: returns it with room for element `count`, which is zeroed. */
void *arena_grow(Arena *arena, void *array, size_t count, size_t size);
void arena_free(Arena *arena);
