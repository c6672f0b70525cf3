/* The page's files, which bundle.cmake puts into the program. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *name;
    const unsigned char *bytes;
    size_t size;
} BundledFile;

/* Ends with one that has no name. */
extern const BundledFile bundled_files[];
/* Why there are none; empty if there are. */
extern const char bundle_lack[];
