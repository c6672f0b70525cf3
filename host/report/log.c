#include "host/report/log.h"

#include "drive/base/bytes.h"
#include "host/base/failure.h"
#include "host/base/parse.h"
#include "host/report/notice.h"

#include <poll.h>
#include <stdio.h>
#include <unistd.h>

/* How many lines a run of like events gets, and the pause that ends the run. */
typedef struct {
    uint32_t lines;
    uint64_t pause_ns;
} Allowance;

static const Allowance same_change = {10, 100 * NS_PER_MS};
static const Allowance same_mistake = {1, NS_PER_S};
/* For a master that tries one object after another. */
static const Allowance same_reason = {50, NS_PER_S};

static bool alike(const Repeat *a, const Repeat *b) {
    return a->kind == b->kind && a->axis == b->axis && a->subject[0] == b->subject[0] && a->subject[1] == b->subject[1];
}

/* Counts an event, and returns its place in its run, from 1. The slots are kept most recent first. */
static uint32_t count_repeat(DriveLog *log, Repeat event, Allowance allowance) {
    size_t slot = 0;
    while (slot + 1 < COUNT_OF(log->repeats) && !alike(&log->repeats[slot], &event))
        slot++;
    const Repeat *earlier = &log->repeats[slot];
    const bool continues = alike(earlier, &event) && event.last_ns - earlier->last_ns < allowance.pause_ns;
    event.count = continues ? earlier->count + (earlier->count < UINT32_MAX) : 1;
    for (; slot > 0; slot--)
        log->repeats[slot] = log->repeats[slot - 1];
    log->repeats[0] = event;
    return event.count;
}

/* A reader that is only slow is waited for. One that has stopped costs one wait, and then its lines. */
static bool reader_has_room(void) {
    enum { PATIENCE_MS = 100 };
    static unsigned long lost_lines;
    struct pollfd room = {STDERR_FILENO, POLLOUT};
    if (poll(&room, 1, lost_lines ? 0 : PATIENCE_MS) == 0) {
        lost_lines++;
        return false;
    }
    if (lost_lines) say("%lu lines were left out, because nothing read standard error", lost_lines);
    lost_lines = 0;
    return true;
}

void log_line(const Station *station, unsigned axis, const char *message) {
    if (!reader_has_room()) return;
    char axis_suffix[16] = "";
    if (axis && station->setup.model->axis_count > 1) (void)snprintf(axis_suffix, sizeof axis_suffix, ".%u", axis);
    say("%8.3f s  drive %u%s: %s", (double)station_time_ns(station) / NS_PER_S, station->setup.number, axis_suffix,
        message);
}

void log_event(DriveLog *log, const Station *station, const Event *event) {
    const Notice notice = notice_for_event(station->setup.model, event);
    /* Every drive starts the same way; after a restart or a power cycle these lines show that it happened. */
    if (station->booting && station->ticks == 0 && notice.level == LEVEL_INFO) return;
    Allowance allowance = notice.level == LEVEL_HINT ? same_mistake : same_change;
    Repeat repeat = {event->kind, event->axis, {event->values[0], event->values[1]}, 0, station_time_ns(station)};
    uint32_t place = count_repeat(log, repeat, allowance);
    if (place <= allowance.lines && event->kind == EVENT_SDO_REFUSED) {
        allowance = same_reason;
        repeat.subject[0] = UINT32_MAX; /* no address */
        place = count_repeat(log, repeat, allowance);
    }
    if (place > allowance.lines) return;
    const bool last = place == allowance.lines && place > 1;
    char line[sizeof notice.message + 64];
    (void)snprintf(line, sizeof line, "%s%s", notice.message, last ? " [repeating: not shown until it pauses]" : "");
    log_line(station, event->axis, line);
}

void log_power_up(const Station *station) {
    if (station->chip && esc_eeprom_refused(station->chip))
        log_line(station, 0,
                 "the checksum in word 7 of the EEPROM is wrong, so the drive stays in INIT until it is mended");
}
