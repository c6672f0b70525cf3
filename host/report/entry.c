#include "host/report/entry.h"

#include "host/base/parse.h"
#include "host/control/protocol.h"

#include <stdio.h>

const char *level_name(Level level) {
    return level == LEVEL_HINT ? "hint" : level == LEVEL_FAULT ? "fault" : "info";
}

json_t *entry_json(const LogEntry *entry) {
    return json_pack("{s:f, s:i, s:i, s:s, s:s, s:o}", "time_s", (double)entry->time_ns / NS_PER_S, "drive",
                     (int)entry->drive, "axis", (int)entry->axis, "level", level_name(entry->notice.level), "code",
                     entry->notice.code, "message", protocol_text(entry->notice.message));
}

EntryLine entry_line(const LogEntry *entry) {
    char who[32] = "", code[48] = "";
    if (entry->names_axis)
        (void)snprintf(who, sizeof who, "drive %u.%u: ", entry->drive, entry->axis);
    else if (entry->drive)
        (void)snprintf(who, sizeof who, "drive %u: ", entry->drive);
    if (entry->notice.level == LEVEL_HINT) (void)snprintf(code, sizeof code, " [%s]", entry->notice.code);
    EntryLine line;
    (void)snprintf(line.text, sizeof line.text, "%8.3f s  %s%s%s", (double)entry->time_ns / NS_PER_S, who,
                   entry->notice.message, code);
    return line;
}
