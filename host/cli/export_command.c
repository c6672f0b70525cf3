#include "host/cli/export_command.h"

#include "host/base/suggest.h"
#include "host/export/export.h"
#include "host/rigfile/rig_export.h"
#include "host/rigfile/rig_file.h"
#include "host/run/names.h"

#include <string.h>
#include <unistd.h>

typedef struct {
    const char *format, *drive;
    BusChoice bus;
} ExportWish;

static bool parse_export(ExportWish *wish, char *const *at, Failure *failure) {
    static const char joined[] = "--bus=";
    for (; *at; at++) {
        const char *bus = strncmp(*at, joined, strlen(joined)) == 0 ? *at + strlen(joined) : NULL;
        if (strcmp(*at, "--bus") == 0) bus = at[1] ? *++at : "";
        if (bus && !name_bus(bus, &wish->bus, failure)) return false;
        if (bus) continue;
        if (**at == '-')
            return FAIL_USAGE(failure, "unknown option '%.100s'; usage: drive402 export " EXPORT_USAGE, *at);
        if (wish->drive) return FAIL_USAGE(failure, "too many arguments; usage: drive402 export " EXPORT_USAGE);
        *(wish->format ? &wish->drive : &wish->format) = *at;
    }
    return wish->drive || FAIL_USAGE(failure, "too few arguments; usage: drive402 export " EXPORT_USAGE);
}

static const ExportFormat *name_format(const char *text, Failure *failure) {
    const ExportFormat *found = export_find_format(text);
    if (found) return found;
    Suggestion suggestion = {.typed = text};
    for (const ExportFormat *format = export_formats; format->name; format++)
        suggestion_offer(&suggestion, format->name);
    suggestion_fail(&suggestion, "format", failure);
    return NULL;
}

static const char *bus_of(const Model *model) {
    return model->canopen ? "CANopen" : "EtherCAT";
}

bool export_command_run(char *const *arguments, Failure *failure) {
    ExportWish wish = {0};
    if (!parse_export(&wish, arguments, failure)) return false;
    const ExportFormat *format = name_format(wish.format, failure);
    if (format && is_rig_file(wish.drive)) return rig_export(format, wish.drive, stdout, failure);
    const Model *named = format ? name_model(wish.drive, failure) : NULL;
    if (!named) return false;
    const Model *chosen = model_on_bus(named, wish.bus);
    if (!model_is_on(chosen, wish.bus)) return FAIL_USAGE(failure, "%s has only %s", named->name, bus_of(named));
    const Model *model = export_subject(format, format->bus == EXPORT_ANY_BUS ? chosen : named);
    if (!model)
        return FAIL_USAGE(failure, "%s has no %s, so it has no %s; try `export %s`", named->name,
                          named->canopen ? "EtherCAT" : "CANopen", format->name, named->canopen ? "eds" : "esi");
    if (!model_is_on(model, wish.bus))
        return FAIL_USAGE(failure, "%s is a format of %s; leave out --bus", format->name, bus_of(model));
    if (format->binary && isatty(STDOUT_FILENO))
        return FAIL_USAGE(failure, "%s is binary; send it to a file with > %s.bin", format->name, model->name);
    return format->write(model, stdout) || FAIL_ERRNO(failure, "cannot write to standard output");
}
