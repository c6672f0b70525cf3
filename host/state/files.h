/* Whole small files in a locked folder, replaced so that a crash leaves the old contents or the new. */
#pragma once

#include "host/base/failure.h"

#include <stddef.h>
#include <stdint.h>

typedef struct StateFolder {
    int descriptor; /* holds the lock */
    char path[];
} StateFolder;

typedef struct {
    bool exists;
    uint8_t *bytes; /* the caller frees it */
    size_t size;
} FileContents;

/* Reads at most `limit` + 1 bytes, so that the caller can tell a file that is too long. A missing file is no failure.
 */
bool state_file_read(const StateFolder *folder, const char *name, size_t limit, FileContents *contents,
                     Failure *failure);
/* Leaves the file alone if it already holds these bytes. */
bool state_file_replace(const StateFolder *folder, const char *name, const uint8_t *bytes, size_t size,
                        Failure *failure);
