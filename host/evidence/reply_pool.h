/* The virtual drives' replies that wait to be compared with the captured ones, oldest first. */
#pragma once

#include "sim/rig/tap.h"

typedef struct PooledReply {
    struct PooledReply *next;
    Tapped reply;
    unsigned long long number; /* the place in the capture that the replay had reached */
    uint64_t key;
    _Alignas(uint64_t) uint8_t data[];
} PooledReply;

/* Starts zeroed. */
typedef struct {
    PooledReply *first, *last;
    size_t count;
} ReplyPool;

/* Copies the reply. False if memory runs out. */
bool reply_pool_add(ReplyPool *pool, const Tapped *reply, unsigned long long number);
/* Takes out the oldest with the same CAN id or the same first datagram as `like`; or the oldest of all, if `like` is
 * NULL. Returns NULL if there is none. The caller frees it. */
PooledReply *reply_pool_take(ReplyPool *pool, const Tapped *like);
