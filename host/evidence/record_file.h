/* A file that is written during a run. If the disk fills, it ends at a whole record and the run goes on. */
#pragma once

#include "host/base/failure.h"

#include <stddef.h>
#include <stdint.h>

/* All zero is closed, and may be given to every function. */
typedef struct {
    const char *option, *path;
    int descriptor;
    bool is_open;
    uint8_t *buffer;
    size_t capacity, used, whole; /* `whole` is where the last complete record ends */
    uint64_t stored_bytes;
    int error; /* why it ended early, or 0 */
} RecordFile;

/* `option` names the file in messages. */
bool record_file_open(RecordFile *file, const char *option, const char *path, Failure *failure);
void record_file_add(RecordFile *file, const void *data, size_t size);
void record_file_print(RecordFile *file, const char *format, ...) __attribute__((format(printf, 2, 3)));
void record_file_end_record(RecordFile *file);
/* Writes the complete records. */
void record_file_flush(RecordFile *file);
/* Writes them, and fails if the file has ended early. */
bool record_file_check(RecordFile *file, Failure *failure);
void record_file_close(RecordFile *file);
