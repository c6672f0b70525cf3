/* Frames with the kernel's stamp of their arrival, by which a stall of ours can be made up for. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Asks for the stamps, and for room to queue frames. Failure sets errno. */
bool stamped_prepare(int socket);
/* Takes one frame if any waits, with its CLOCK_REALTIME stamp. Returns its size, or 0. Longer frames are dropped. */
size_t stamped_receive(int socket, void *frame, size_t capacity, uint64_t *stamp_ns);
