#include "host/evidence/reply_pool.h"

#include "drive/hardware.h"
#include "host/evidence/datagrams.h"

#include <stdlib.h>
#include <string.h>

static uint64_t key_of(const Tapped *reply) {
    Datagram first = {0};
    if (reply->kind == TAP_CAN) {
        const CanFrame *frame = reply->data;
        return (uint64_t)frame->extended << 32 | frame->id;
    }
    if (reply->kind != TAP_ETHERCAT || !datagram_next(reply->data, reply->size, &first)) return 0;
    return (uint64_t)first.size << 32 | (uint32_t)first.offset << 16 | (uint32_t)first.command << 8 | first.index;
}

bool reply_pool_add(ReplyPool *pool, const Tapped *reply, unsigned long long number) {
    PooledReply *pooled = malloc(sizeof *pooled + reply->size);
    if (!pooled) return false;
    *pooled = (PooledReply){NULL, *reply, number, key_of(reply)};
    pooled->reply.data = memcpy(pooled->data, reply->data, reply->size);
    *(pool->first ? &pool->last->next : &pool->first) = pooled;
    pool->last = pooled;
    pool->count++;
    return true;
}

PooledReply *reply_pool_take(ReplyPool *pool, const Tapped *like) {
    const uint64_t key = like ? key_of(like) : 0;
    PooledReply *before = NULL, *found = pool->first;
    for (; found && like && (found->reply.kind != like->kind || found->key != key); found = found->next)
        before = found;
    if (!found) return NULL;
    *(before ? &before->next : &pool->first) = found->next;
    if (pool->last == found) pool->last = before;
    pool->count--;
    return found;
}
