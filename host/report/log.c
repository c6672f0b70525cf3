#include "host/report/log.h"

#include "drive/bus/ethercat/registers.h"
#include "drive/dictionary/signal.h"
#include "host/base/parse.h"
#include "host/report/explain.h"
#include "host/report/mistakes.h"
#include "host/report/repeats.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Repeats changes, hints;
    BusWatch watch; /* its station is NULL until the first event */
} DriveLog;

struct Log {
    LogSink *sink;
    void *context;
    const Injection *injection;
    uint64_t disturbed_ns; /* when frames were last kept from the drives on purpose; 0 for never */
    Repeats serial;
    Recent recent;
    size_t drive_count;
    DriveLog drives[];
};

static const Allowance same_change = {10, 100 * NS_PER_MS};
static const Allowance same_mistake = {1, 60 * (uint64_t)NS_PER_S};
/* For a master that tries one object, register or unit after another. */
static const Allowance same_reason = {50, NS_PER_S};
static const Allowance same_mishap = {5, 60 * (uint64_t)NS_PER_S};

Log *log_create(size_t drive_count, LogSink *sink, void *context) {
    Log *log = calloc(1, sizeof *log + drive_count * sizeof(DriveLog));
    if (!log) return NULL;
    log->sink = sink;
    log->context = context;
    log->drive_count = drive_count;
    log->injection = &no_injection;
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

static DriveLog *drive_log(Log *log, const Station *station) {
    return &log->drives[station->setup.number - 1];
}

static void note_disturbance(Log *log, const Station *station) {
    if (station_time_ns(station) > log->disturbed_ns) log->disturbed_ns = station_time_ns(station);
}

static bool is_excused(const Log *log, const Station *station, const Notice *notice) {
    const bool lately = log->disturbed_ns && log->disturbed_ns + NS_PER_S > station_time_ns(station);
    return lately && (strcmp(notice->code, "cycle-mismatch") == 0 || strcmp(notice->code, "sync-missing") == 0);
}

static void take_watch_hint(void *context, const Station *station, unsigned axis, uint32_t subject,
                            const Notice *notice) {
    const Subject about = {notice->code, axis, {subject}};
    Notice told = *notice;
    if (is_excused(context, station, notice)) return;
    if (!repeats_allow(&drive_log(context, station)->hints, about, station_time_ns(station), same_mistake, &told))
        return;
    station_await_turn(station);
    add_notice(context, station, axis, &told);
}

static void look_at_bus(void *context, const CanFrame *frame) {
    BusWatch *watch = context;
    Log *log = watch->context;
    if (injection_disturbs_frames(log->injection)) note_disturbance(log, watch->station);
    if (frame)
        watch_can_frame(watch, frame);
    else if (watch->station->can)
        watch_can(watch);
    else
        watch_ethercat(watch);
}

static void start_watching(Log *log, Station *station) {
    DriveLog *drive = drive_log(log, station);
    drive->watch = (BusWatch){station, take_watch_hint, log, &log->disturbed_ns};
    if (station->processor) return; /* its firmware's memory is out of sight */
    station->watcher = look_at_bus;
    station->watcher_context = &drive->watch;
}

/* A master that starts afresh is told afresh. */
static bool begins_anew(const Station *station, const Event *event) {
    if (station->booting) return event->kind == EVENT_POWER_STATE;
    return (event->kind == EVENT_BUS_STATE && event->values[1] == AL_INIT) ||
           (event->kind == EVENT_NMT_STATE && event->values[1] == NMT_INITIALISING);
}

static bool has_own_controlword(const Model *model, unsigned axis) {
    for (const Object *object = model->objects; object < model->objects + model->object_count; object++)
        if (object->signal == SIGNAL_CONTROLWORD && object->axis + 1U == axis) return true;
    return false;
}

static Subject subject_of(const Model *model, const Event *event, const Notice *notice) {
    Subject subject = {notice->code, event->axis, {event->values[0], event->values[1]}};
    if (event->kind == EVENT_MODBUS_REFUSED && event->values[2]) /* one window of registers serves every object */
        return (Subject){notice->code, event->axis, {event->values[2], event->values[3]}};
    if (event->kind == EVENT_RESET_REFUSED && !has_own_controlword(model, event->axis)) subject.axis = 1;
    if (strcmp(notice->code, "pdo-remap-order") == 0 && (uint8_t)event->values[0])
        subject.numbers[0] |= UINT8_MAX; /* one entry is like another */
    if (event->kind != EVENT_MISTAKE) return subject;
    /* Another target, or other bits beside the command, do not make it another mistake. */
    const uint32_t mistake = event->values[0];
    if (mistake == MISTAKE_ENABLE_SEQUENCE || mistake == MISTAKE_ENABLE_BLOCKED || mistake == MISTAKE_RESET_NO_EDGE ||
        mistake == MISTAKE_NO_MODE) {
        subject.numbers[1] = event->values[2];
        if (!has_own_controlword(model, event->axis)) subject.axis = 1;
    } else if (mistake != MISTAKE_ZERO_PROFILE && mistake != MISTAKE_INTO_LIMIT) {
        subject.numbers[1] = 0;
    }
    return subject;
}

void log_event(void *context, Station *station, const Event *event) {
    Log *log = context;
    DriveLog *drive = drive_log(log, station);
    if (station->booting || !drive->watch.station) start_watching(log, station);
    if (begins_anew(station, event)) drive->hints = (Repeats){0};
    Notice notice = notice_for_event(station->setup.model, event);
    if (!explain_event(&drive->watch, event, &notice) || is_excused(log, station, &notice)) return;
    /* Every drive starts the same way; after a restart or a power cycle these lines show that it happened. */
    if (station->booting && station->ticks == 0 && notice.level == LEVEL_INFO) return;

    const uint64_t now_ns = station_time_ns(station);
    const bool is_hint = notice.level == LEVEL_HINT;
    bool told =
        repeats_allow(is_hint ? &drive->hints : &drive->changes, subject_of(station->setup.model, event, &notice),
                      now_ns, is_hint ? same_mistake : same_change, &notice);
    if (told && (event->kind == EVENT_SDO_REFUSED || event->kind == EVENT_MODBUS_REFUSED)) {
        const Subject any_address = {notice.code, 0, {UINT32_MAX, event->values[1]}};
        told = repeats_allow(&drive->changes, any_address, now_ns, same_reason, &notice);
    }
    if (told) add_notice(log, station, event->axis, &notice);
    if (event->kind == EVENT_BUS_TRIPPED) watch_ethercat_trip(&drive->watch, event);
    if (event->kind == EVENT_FAULT && !station->processor)
        blame_for_trip(&station->drive.setup.axes[event->axis - 1], event->values[1]);
}

void log_follow_injection(Log *log, const Injection *injection) {
    log->injection = injection;
}

void log_power_up(Log *log, const Station *station) {
    if (!station->chip) return;
    note_disturbance(log, station); /* the line ended at it while it was off */
    if (esc_eeprom_refused(station->chip))
        log_say(log, station, LEVEL_FAULT, "eeprom-checksum",
                "the checksum in word 7 of the EEPROM is wrong, so the drive stays in INIT until it is mended");
}

static bool is_switched_off(const Rig *rig, unsigned unit) {
    for (size_t i = 0; i < rig->setup.count; i++)
        if (!rig->stations[i].powered && rig->stations[i].modbus.unit == unit) return true;
    return false;
}

void log_serial_mishap(Log *log, const Rig *rig, SerialMishap mishap, unsigned number) {
    LogEntry entry = {rig->time_ns, .notice = {.code = "modbus-unit", .level = LEVEL_HINT}};
    Notice *notice = &entry.notice;
    if (mishap == SERIAL_NOISE) {
        notice->code = "modbus-noise";
        notice_add(notice, "Modbus: %u bytes make no request: cut short, a wrong checksum, or not RTU", number);
    } else if (mishap == SERIAL_COLLISION) {
        notice_add(notice, "Modbus: several drives have unit %u, so their replies collided; give each its own", number);
    } else if (is_switched_off(rig, number)) {
        *notice = (Notice){.code = "modbus-unanswered", .level = LEVEL_INFO};
        notice_add(notice, "Modbus: no drive with power has unit %u", number);
    } else {
        notice_add(notice, "Modbus: no drive with power has unit %u, so no reply comes; drive 1 has unit %u", number,
                   rig->stations[0].modbus.unit);
    }
    const Subject exactly = {notice->code, 0, {mishap, number}}, any_number = {notice->code, 0, {mishap, UINT32_MAX}};
    if (repeats_allow(&log->serial, exactly, rig->time_ns, same_mistake, notice) &&
        repeats_allow(&log->serial, any_number, rig->time_ns, same_mishap, notice))
        log_add(log, &entry);
}

void log_finish(Log *log) {
    for (DriveLog *drive = log->drives; drive < log->drives + log->drive_count; drive++) {
        Station *station = drive->watch.station;
        if (!station || !station->powered || station->processor) continue;
        if (station->can)
            watch_can_finish(&drive->watch);
        else
            watch_ethercat_finish(&drive->watch);
        for (unsigned axis = 0; axis < station->setup.model->axis_count; axis++)
            report_pending_mistakes(&station->drive.setup.axes[axis]);
    }
}
