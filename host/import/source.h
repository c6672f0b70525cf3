/* A user's text file, in memory and in UTF-8 whatever it was saved as, and the failures that point into it. */
#pragma once

#include "host/base/failure.h"

#include <stddef.h>

enum { SOURCE_MAX_BYTES = 64 << 20 };

typedef struct {
    const char *path;
    char *text; /* valid UTF-8 without a byte-order mark; its only zero byte is the one that ends it */
    size_t size;
    const char *guessed_encoding; /* NULL unless neither the file nor its bytes settled that */
} Source;

/* Free the source whatever this returns. */
bool source_read(Source *source, const char *path, Failure *failure);
void source_free(Source *source);

/* "PATH:LINE: cause", as bad usage. Lines count from 1; 0 leaves the line out. */
void source_fail(Failure *failure, const char *path, unsigned line, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
#define FAIL_AT(failure, path, line, ...) (source_fail(failure, path, line, __VA_ARGS__), false)
/* The line that holds this byte of the text. */
unsigned source_line_at(const Source *source, const char *at);
