/* A configuration or firmware file, whole in memory. */
#pragma once

#include "drive/storage/file_format.h"
#include "host/base/failure.h"

#include <stddef.h>
#include <stdio.h>

typedef struct {
    uint8_t *data; /* the caller frees it, whatever the call returned */
    size_t size;
} Contents;

typedef struct {
    Contents contents;
    FileHeader header;
    const uint8_t *body;
} PackedFile;

/* Reads at most `limit` + 1 bytes, so that the caller can tell a file that is too long. "-" is standard input. */
bool contents_read(const char *path, size_t limit, Contents *contents, Failure *failure);
/* Checks the format, the length and the checksums. */
bool packed_file_read(const char *path, PackedFile *file, Failure *failure);
/* Errors are left in the stream. */
void packed_file_write(const FileHeader *header, const uint8_t *body, FILE *out);
