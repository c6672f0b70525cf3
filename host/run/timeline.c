#include "host/run/timeline.h"

#include "drive/base/bytes.h"
#include "host/control/requests.h"

#include <string.h>

static bool check_command(const char *name, Failure *failure) {
    return request_can_change_rig(name) ||
           FAIL_USAGE(failure, "an event can do plant, set, power, fault or bus, not '%.100s'", name);
}

bool timeline_rehearse(const RigPlan *plan, Rig *rig, Failure *failure) {
    for (size_t i = 0; i < plan->event_count; i++) {
        const TimedCommand *event = &plan->events[i];
        if (!check_command(event->words[0], failure) ||
            !request_perform(rig, event->words, event->word_count, true, failure))
            return origin_blame(event->origin, failure);
    }
    return true;
}

static void tell(const Timeline *timeline, const TimedCommand *event, const char *code, Failure *sentence) {
    origin_blame(event->origin, sentence);
    LogEntry entry = {.time_ns = timeline->rig->time_ns, .notice = {code, LEVEL_INFO}};
    notice_add(&entry.notice, "%s", sentence->message);
    log_add(timeline->log, &entry);
}

static void perform(const Timeline *timeline, const TimedCommand *event) {
    Failure sentence = {0};
    for (size_t i = 0; i < event->word_count; i++)
        failure_append(&sentence, "%s%s", i ? " " : "", event->words[i]);
    tell(timeline, event, "rig-event", &sentence);
    if (!request_perform(timeline->rig, event->words, event->word_count, false, &sentence))
        tell(timeline, event, "rig-event-refused", &sentence);
}

static void perform_due(void *context) {
    Timeline *timeline = context;
    const RigPlan *plan = timeline->plan;
    while (timeline->next < plan->event_count && plan->events[timeline->next].time_ns <= timeline->rig->time_ns)
        perform(timeline, &plan->events[timeline->next++]);
    if (timeline->next < plan->event_count)
        rig_set_alarm(timeline->rig, plan->events[timeline->next].time_ns, perform_due, timeline);
}

void timeline_start(Timeline *timeline, const RigPlan *plan, Rig *rig, Log *log) {
    *timeline = (Timeline){plan, rig, log};
    perform_due(timeline);
}
