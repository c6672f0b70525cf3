#include "host/report/output.h"

#include "host/base/parse.h"
#include "host/control/protocol.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum { LOG_FORMAT_VERSION = 1 };

bool log_output_open(LogOutput *output, const char *path, Failure *failure) {
    output->path = path;
    output->file = path ? fopen(path, "we") : NULL;
    return !path || output->file || FAIL_USAGE(failure, "--log cannot write '%.300s': %s", path, strerror(errno));
}

/* A reader that is only slow is waited for. One that has stopped costs one wait, and then its lines. */
static bool reader_has_room(LogOutput *output) {
    enum { PATIENCE_MS = 100 };
    struct pollfd room = {STDERR_FILENO, POLLOUT};
    if (poll(&room, 1, output->lost_lines ? 0 : PATIENCE_MS) == 0) {
        output->lost_lines++;
        return false;
    }
    if (output->lost_lines) say("%lu lines were left out, because nothing read standard error", output->lost_lines);
    output->lost_lines = 0;
    return true;
}

/* Each line is flushed, so that the file is whole even if we are killed. */
static bool write_json_line(FILE *file, const LogEntry *entry) {
    json_t *line = entry_json(entry);
    const bool written = json_object_set_new(line, "version", json_integer(LOG_FORMAT_VERSION)) == 0 &&
                         json_dumpf(line, file, PROTOCOL_JSON_FORMAT) == 0 && fputc('\n', file) != EOF &&
                         fflush(file) == 0;
    json_decref(line);
    return written;
}

void log_output_write(void *context, const LogEntry *entry) {
    LogOutput *output = context;
    if (output->file && !output->error && !write_json_line(output->file, entry)) output->error = errno ? errno : EIO;
    if (!output->quiet && reader_has_room(output)) say("%s", entry_line(entry).text);
}

bool log_output_check(const LogOutput *output, Failure *failure) {
    return !output->error ||
           FAIL(failure, "the log '%.300s' is not complete: %s", output->path, strerror(output->error));
}

void log_output_close(LogOutput *output) {
    if (output->file) (void)fclose(output->file);
    output->file = NULL;
}

void log_output_print_reply(json_t *reply) {
    const json_int_t dropped = json_integer_value(json_object_get(reply, "dropped"));
    if (dropped) say("%lld older events are no longer kept; --log keeps all", dropped);
    const json_t *events = json_object_get(reply, "events");
    for (size_t i = 0; i < json_array_size(events); i++) {
        LogEntry entry = {.notice.code = ""};
        double time_s = 0;
        const char *level = "", *message = "";
        int drive = 0, axis = 0;
        (void)json_unpack(json_array_get(events, i), "{s:F, s:i, s:i, s:s, s:s, s:s}", "time_s", &time_s, "drive",
                          &drive, "axis", &axis, "level", &level, "code", &entry.notice.code, "message", &message);
        entry.time_ns = (uint64_t)(time_s * NS_PER_S);
        entry.drive = (unsigned)drive;
        entry.axis = (unsigned)axis;
        entry.names_axis = axis > 1;
        entry.notice.level = strcmp(level, level_name(LEVEL_HINT)) == 0 ? LEVEL_HINT : LEVEL_INFO;
        notice_add(&entry.notice, "%s", message);
        puts(entry_line(&entry).text);
    }
}
