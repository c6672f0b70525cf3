#include "host/inject/delay_line.h"

#include "drive/base/bytes.h"
#include "host/base/clock.h"

#include <stdlib.h>
#include <string.h>
#include <sys/timerfd.h>
#include <unistd.h>

struct Delayed {
    Delayed *next;
    uint64_t machine_ns, simulated_ns; /* when it is due */
    TapKind bus;
    size_t size;
    _Alignas(CanFrame) uint8_t data[];
};

static void serve_on_simulated_time(void *context) {
    delay_line_serve(context);
}

bool delay_line_open(DelayLine *line, Rig *rig, DelaySender *send, void *context, Failure *failure) {
    *line = (DelayLine){rig, send, context, .simulated = {RIG_NEVER, serve_on_simulated_time, line}};
    rig_add_timer(rig, &line->simulated);
    line->timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
    return line->timer >= 0 || FAIL_ERRNO(failure, "cannot start a timer");
}

static void drop_first(DelayLine *line, DelayQueue *queue) {
    Delayed *first = queue->first;
    queue->first = first->next;
    line->count--;
    free(first);
}

void delay_line_close(DelayLine *line) {
    if (!line->rig) return;
    for (DelayQueue *queue = line->queues; queue < line->queues + COUNT_OF(line->queues); queue++)
        while (queue->first)
            drop_first(line, queue);
    if (line->timer >= 0) close(line->timer);
    rig_remove_timer(line->rig, &line->simulated);
    line->rig = NULL;
}

/* Setting the timer also takes back an expiry that has not been read. */
static void set_timers(DelayLine *line) {
    uint64_t machine_ns = 0;
    line->simulated.due_ns = RIG_NEVER;
    for (const DelayQueue *queue = line->queues; queue < line->queues + COUNT_OF(line->queues); queue++) {
        const Delayed *first = queue->first;
        if (first && (!machine_ns || first->machine_ns < machine_ns)) machine_ns = first->machine_ns;
        if (first && first->simulated_ns < line->simulated.due_ns) line->simulated.due_ns = first->simulated_ns;
    }
    timerfd_settime(line->timer, TFD_TIMER_ABSTIME, &(struct itimerspec){.it_value = timespec_from_ns(machine_ns)},
                    NULL);
}

void delay_line_send(DelayLine *line, TapKind bus, const void *data, size_t size) {
    const Rig *rig = line->rig;
    DelayQueue *queue = &line->queues[rig->reply_is_slow];
    if (!rig->reply_delay_ns && !queue->first) {
        line->send(line->context, bus, data, size);
        return;
    }
    Delayed *reply = line->count < MAX_DELAYED_FRAMES ? malloc(sizeof *reply + size) : NULL;
    if (!reply) return;
    *reply = (Delayed){NULL, clock_ns(CLOCK_MONOTONIC) + rig->reply_delay_ns,
                       rig->setup.lockstep ? rig->reply_due_ns : RIG_NEVER, bus, size};
    memcpy(reply->data, data, size);
    *(queue->first ? &queue->last->next : &queue->first) = reply;
    queue->last = reply;
    line->count++;
    if (queue->first == reply) set_timers(line);
}

void delay_line_serve(DelayLine *line) {
    if (!line->count) return;
    const uint64_t now_ns = clock_ns(CLOCK_MONOTONIC);
    for (DelayQueue *queue = line->queues; queue < line->queues + COUNT_OF(line->queues); queue++) {
        while (queue->first &&
               (queue->first->machine_ns <= now_ns || queue->first->simulated_ns <= line->rig->time_ns)) {
            line->send(line->context, queue->first->bus, queue->first->data, queue->first->size);
            drop_first(line, queue);
        }
    }
    set_timers(line);
}
