#include "host/report/log.h"

#include "drive/base/bytes.h"
#include "host/base/parse.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    uint8_t kind, axis;
    uint32_t subject[2];
    uint32_t count; /* in a row, with no pause; 0 for a free slot */
    uint64_t last_ns;
} Repeat;

/* What one drive has said lately, so that it does not say the same each cycle. */
typedef struct {
    Repeat repeats[32];
} DriveLog;

struct Log {
    LogSink *sink;
    void *context;
    Recent recent;
    DriveLog drives[];
};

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

Log *log_create(size_t drive_count, LogSink *sink, void *context) {
    Log *log = calloc(1, sizeof *log + drive_count * sizeof(DriveLog));
    if (!log) return NULL;
    log->sink = sink;
    log->context = context;
    return log;
}

void log_destroy(Log *log) {
    free(log);
}

const Recent *log_recent(const Log *log) {
    return &log->recent;
}

void log_add(Log *log, const LogEntry *entry) {
    recent_add(&log->recent, entry);
    if (log->sink) log->sink(log->context, entry);
}

static void add_notice(Log *log, const Station *station, unsigned axis, const Notice *notice) {
    const bool names_axis = axis && station->setup.model->axis_count > 1;
    log_add(log, &(LogEntry){station_time_ns(station), station->setup.number, axis, names_axis, *notice});
}

void log_say(Log *log, const Station *station, Level level, const char *code, const char *format, ...) {
    Notice notice = {.code = code, .level = level};
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(notice.message, sizeof notice.message, format, arguments);
    va_end(arguments);
    add_notice(log, station, 0, &notice);
}

void log_event(void *context, Station *station, const Event *event) {
    Log *log = context;
    DriveLog *drive = &log->drives[station->setup.number - 1];
    Notice notice = notice_for_event(station->setup.model, event);
    /* Every drive starts the same way; after a restart or a power cycle these lines show that it happened. */
    if (station->booting && station->ticks == 0 && notice.level == LEVEL_INFO) return;
    Allowance allowance = notice.level == LEVEL_HINT ? same_mistake : same_change;
    Repeat repeat = {event->kind, event->axis, {event->values[0], event->values[1]}, 0, station_time_ns(station)};
    uint32_t place = count_repeat(drive, repeat, allowance);
    if (place <= allowance.lines && event->kind == EVENT_SDO_REFUSED) {
        allowance = same_reason;
        repeat.subject[0] = UINT32_MAX; /* no address */
        place = count_repeat(drive, repeat, allowance);
    }
    if (place > allowance.lines) return;
    if (place == allowance.lines && place > 1) notice_add(&notice, " [repeating: not shown until it pauses]");
    add_notice(log, station, event->axis, &notice);
}

void log_power_up(Log *log, const Station *station) {
    if (station->chip && esc_eeprom_refused(station->chip))
        log_say(log, station, LEVEL_FAULT, "eeprom-checksum",
                "the checksum in word 7 of the EEPROM is wrong, so the drive stays in INIT until it is mended");
}
