/* A serial port made of a pseudo-terminal. Clients may come and go, and no call blocks. */
#pragma once

#include "host/base/failure.h"

#include <stddef.h>
#include <stdint.h>

/* All zero is closed. */
typedef struct {
    int watch;     /* poll this for POLLIN, and then call pty_read. It is silent while there is no client */
    char path[32]; /* what clients open */

    int master;
    bool deserted; /* the last read found no client */
    bool written;  /* since the last client left */
} Pty;

bool pty_open(Pty *pty, Failure *failure);
void pty_close(Pty *pty);
/* Returns how many bytes there were, perhaps none. What a client that has left did not read is dropped here. */
size_t pty_read(Pty *pty, uint8_t *data, size_t capacity);
/* False if bytes were dropped: there is no client, or it has left many kilobytes unread. */
bool pty_write(Pty *pty, const uint8_t *data, size_t size);
