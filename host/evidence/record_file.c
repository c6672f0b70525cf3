#include "host/evidence/record_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { FLUSH_BYTES = 16 * 1024 };

bool record_file_open(RecordFile *file, const char *option, const char *path, Failure *failure) {
    *file = (RecordFile){option, path, open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666)};
    file->is_open = file->descriptor >= 0;
    return file->is_open || FAIL_USAGE(failure, "%s cannot write '%.300s': %s", option, path, strerror(errno));
}

static void release(RecordFile *file) {
    if (file->is_open) close(file->descriptor);
    free(file->buffer);
    *file = (RecordFile){file->option, file->path, .error = file->error};
}

static void give_up(RecordFile *file, int cause) {
    /* A pipe or a device cannot be cut, and has nothing to mend. */
    const bool mended = ftruncate(file->descriptor, (off_t)file->stored_bytes) == 0;
    say("%s: '%.300s' ends here, and the drives run on: %s%s", file->option, file->path, strerror(cause),
        mended && file->stored_bytes ? ". What it holds can be read" : "");
    file->error = cause;
    release(file);
}

void record_file_add(RecordFile *file, const void *data, size_t size) {
    if (!file->is_open || size == 0) return;
    if (file->used + size > file->capacity) {
        const size_t capacity = 2 * (file->used + size);
        uint8_t *buffer = realloc(file->buffer, capacity);
        if (!buffer) {
            give_up(file, ENOMEM);
            return;
        }
        file->buffer = buffer;
        file->capacity = capacity;
    }
    memcpy(file->buffer + file->used, data, size);
    file->used += size;
}

void record_file_print(RecordFile *file, const char *format, ...) {
    char text[256];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    record_file_add(file, text, strlen(text));
}

void record_file_end_record(RecordFile *file) {
    file->whole = file->used;
    if (file->whole >= FLUSH_BYTES) record_file_flush(file);
}

void record_file_flush(RecordFile *file) {
    if (!file->whole) return;
    for (size_t done = 0; done < file->whole;) {
        const ssize_t written = write(file->descriptor, file->buffer + done, file->whole - done);
        if (written < 0 && errno == EINTR) continue;
        if (written <= 0) {
            give_up(file, written ? errno : EIO);
            return;
        }
        done += (size_t)written;
    }
    file->stored_bytes += file->whole;
    file->used -= file->whole;
    memmove(file->buffer, file->buffer + file->whole, file->used);
    file->whole = 0;
}

bool record_file_check(RecordFile *file, Failure *failure) {
    record_file_flush(file);
    return !file->error ||
           FAIL(failure, "%s: '%.300s' is not complete: %s", file->option, file->path, strerror(file->error));
}

void record_file_close(RecordFile *file) {
    record_file_flush(file);
    release(file);
}
