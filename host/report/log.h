/* Turns what a rig's drives report into events for users: worded, with repeats left out, and kept for a while. It
 * prints nothing and has no globals; a sink gets each event. */
#pragma once

#include "host/report/recent.h"
#include "sim/serial_line.h"

typedef struct Log Log;
typedef void LogSink(void *context, const LogEntry *entry);

/* `sink` may be NULL. Returns NULL if memory runs out. */
Log *log_create(size_t drive_count, LogSink *sink, void *context);
/* Takes NULL too. */
void log_destroy(Log *log);

/* A StationReport, whose context is the log. From the station's first event on, the log watches its bus too. */
void log_event(void *context, Station *station, const Event *event);
/* Says what the firmware cannot: that its chip has shut it out. */
void log_power_up(Log *log, const Station *station);
/* An event of the host's own, about a whole drive. `code` must outlive the log; docs/hints.md lists them all. */
void log_say(Log *log, const Station *station, Level level, const char *code, const char *format, ...)
    __attribute__((format(printf, 5, 6)));
/* Adds an event as it stands, such as one about the whole rig. */
void log_add(Log *log, const LogEntry *entry);

/* For SerialLine.report. */
void log_serial_mishap(Log *log, const Rig *rig, SerialMishap mishap, unsigned number);
/* So that the master is not blamed for frames that were lost, delayed or cut off on purpose. */
void log_follow_injection(Log *log, const Injection *injection);
/* When the master has ended, or says that it has. Gives the hints that were still waiting for it. The drives may run
 * on afterwards. */
void log_finish(Log *log);

const Recent *log_recent(const Log *log);
