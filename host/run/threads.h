/* A Crew of POSIX threads. The thread that shares a job does its first part. */
#pragma once

#include "host/base/failure.h"
#include "sim/rig/rig.h"

enum { MAX_THREADS = 64 };

/* Lends the rig a crew, unless one thread will do. `wanted` is 0 to go by the length of the line and the processors.
 * Call it after the last fork and change of namespace. */
bool threads_start(Rig *rig, size_t wanted, Failure *failure);
/* Takes a rig without a crew too. */
void threads_stop(Rig *rig);
