/* The preloaded SocketCAN library. The program carries it, so that it works wherever the program is moved. */
#pragma once

#include "host/base/failure.h"

#include <linux/limits.h>

/* All zero is none. */
typedef struct {
    char path[PATH_MAX];
} Library;

/* Writes it to a file, which any descendant can load whatever descriptors it has closed. */
bool library_unpack(Library *library, Failure *failure);
/* Adds it to LD_PRELOAD, after what the user has there. Failure sets errno. */
bool library_preload(const Library *library);
void library_remove(const Library *library);
