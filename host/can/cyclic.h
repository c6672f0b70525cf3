/* The cyclic sends of CAN_BCM sockets. Times are CLOCK_MONOTONIC. */
#pragma once

#include "host/can/wire.h"

#include <stdbool.h>
#include <stddef.h>

#define CYCLIC_NEVER UINT64_MAX

typedef struct CyclicSend CyclicSend;

/* Starts zeroed. */
typedef struct {
    CyclicSend *first;
    size_t count;
} CyclicSends;

typedef enum { CYCLIC_MALFORMED, CYCLIC_DONE, CYCLIC_SEND_NOW } CyclicOutcome;

/* Acts on a TX_SETUP or TX_DELETE of `owner`'s. `frame` is filled for CYCLIC_SEND_NOW. */
CyclicOutcome cyclic_command(CyclicSends *sends, const void *owner, const uint8_t *message, size_t size,
                             uint64_t now_ns, struct can_frame *frame);
void cyclic_end_all(CyclicSends *sends, const void *owner);
uint64_t cyclic_next_ns(const CyclicSends *sends);
/* Takes the frame that is due at cyclic_next_ns, which must not be CYCLIC_NEVER. */
struct can_frame cyclic_take(CyclicSends *sends, uint64_t now_ns);
