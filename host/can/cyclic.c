#include "host/can/cyclic.h"

#include "host/base/parse.h"

#include <stdlib.h>
#include <string.h>

enum {
    MIN_INTERVAL_NS = 50 * NS_PER_US, /* the shortest frame at 1 Mbit/s */
    /* The kernel would have sent on while we stalled, so we make up for that, but not for ever. */
    MAX_ARREARS_NS = NS_PER_S,
};

struct CyclicSend {
    CyclicSend *next;
    const void *owner;
    canid_t id;
    uint32_t first_sends_left; /* at the first interval; the second follows */
    uint64_t first_interval_ns, second_interval_ns, due_ns;
    size_t frame_count, next_frame;
    struct can_frame frames[WIRE_MAX_CYCLIC_FRAMES];
};

static CyclicSend **find(CyclicSends *sends, const void *owner, canid_t id) {
    CyclicSend **link = &sends->first;
    while (*link && ((*link)->owner != owner || (*link)->id != id))
        link = &(*link)->next;
    return link;
}

static void end(CyclicSends *sends, CyclicSend **link) {
    CyclicSend *send = *link;
    *link = send->next;
    free(send);
    sends->count--;
}

void cyclic_end_all(CyclicSends *sends, const void *owner) {
    for (CyclicSend **link = &sends->first; *link;) {
        if ((*link)->owner == owner)
            end(sends, link);
        else
            link = &(*link)->next;
    }
}

static uint64_t interval_ns(struct bcm_timeval time) {
    const uint64_t asked_ns = (uint64_t)time.tv_sec * NS_PER_S + (uint64_t)time.tv_usec * NS_PER_US;
    return asked_ns && asked_ns < MIN_INTERVAL_NS ? MIN_INTERVAL_NS : asked_ns;
}

static void schedule(CyclicSend *send, uint64_t from_ns) {
    const bool first = send->first_sends_left && send->first_interval_ns;
    const uint64_t wait_ns = first ? send->first_interval_ns : send->second_interval_ns;
    send->due_ns = wait_ns ? from_ns + wait_ns : CYCLIC_NEVER;
}

static struct can_frame take_frame(CyclicSend *send) {
    const struct can_frame frame = send->frames[send->next_frame];
    send->next_frame = (send->next_frame + 1) % send->frame_count;
    send->first_sends_left -= send->first_sends_left > 0;
    return frame;
}

static void set_up(CyclicSend *send, const struct bcm_msg_head *head, const uint8_t *frames) {
    if (head->nframes != send->frame_count || (head->flags & TX_RESET_MULTI_IDX)) send->next_frame = 0;
    send->frame_count = head->nframes;
    memcpy(send->frames, frames, head->nframes * sizeof *send->frames);
    for (size_t i = 0; (head->flags & TX_CP_CAN_ID) && i < send->frame_count; i++)
        send->frames[i].can_id = head->can_id;
    if (!(head->flags & SETTIMER)) return;
    send->first_sends_left = head->count;
    send->first_interval_ns = interval_ns(head->ival1);
    send->second_interval_ns = interval_ns(head->ival2);
    if (!send->first_interval_ns && !send->second_interval_ns) send->due_ns = CYCLIC_NEVER;
}

CyclicOutcome cyclic_command(CyclicSends *sends, const void *owner, const uint8_t *message, size_t size,
                             uint64_t now_ns, struct can_frame *frame) {
    struct bcm_msg_head head;
    if (size < sizeof head) return CYCLIC_MALFORMED;
    memcpy(&head, message, sizeof head);
    CyclicSend **link = find(sends, owner, head.can_id);
    if (head.opcode == TX_DELETE) {
        if (*link) end(sends, link);
        return CYCLIC_DONE;
    }
    if (head.opcode != TX_SETUP || head.nframes < 1 || head.nframes > WIRE_MAX_CYCLIC_FRAMES ||
        size < sizeof head + head.nframes * sizeof *frame ||
        ((head.flags & SETTIMER) && !(wire_is_interval(head.ival1) && wire_is_interval(head.ival2))))
        return CYCLIC_MALFORMED;
    if (!*link) {
        *link = sends->count < WIRE_MAX_CYCLIC_SENDS ? malloc(sizeof **link) : NULL;
        if (!*link) return CYCLIC_MALFORMED;
        **link = (CyclicSend){.owner = owner, .id = head.can_id, .due_ns = CYCLIC_NEVER};
        sends->count++;
    }
    set_up(*link, &head, message + sizeof head);
    if (!(head.flags & (STARTTIMER | TX_ANNOUNCE))) return CYCLIC_DONE;
    *frame = take_frame(*link);
    if (head.flags & STARTTIMER) schedule(*link, now_ns);
    return CYCLIC_SEND_NOW;
}

static CyclicSend *earliest(const CyclicSends *sends) {
    CyclicSend *found = sends->first;
    for (CyclicSend *send = found; send; send = send->next)
        if (send->due_ns < found->due_ns) found = send;
    return found;
}

uint64_t cyclic_next_ns(const CyclicSends *sends) {
    return sends->first ? earliest(sends)->due_ns : CYCLIC_NEVER;
}

struct can_frame cyclic_take(CyclicSends *sends, uint64_t now_ns) {
    CyclicSend *send = earliest(sends);
    const struct can_frame frame = take_frame(send);
    schedule(send, send->due_ns + MAX_ARREARS_NS < now_ns ? now_ns : send->due_ns);
    return frame;
}
