/* The backend for virtual drives: a client of their control socket. */
#pragma once

#include "host/web/backend.h"

#include <stdio.h>
#include <sys/un.h>

typedef struct {
    Backend backend;
    struct sockaddr_un address; /* fill it in before the first call */
    bool lockstep;
    FILE *session; /* the connection that holds the axes */
} VirtualBackend;

void virtual_backend_init(VirtualBackend *self, const RigSetup *setup);
