#include "host/cli/export_command.h"

#include "host/base/suggest.h"
#include "host/export/export.h"
#include "host/import/imports.h"
#include "host/rigfile/rig_export.h"
#include "host/rigfile/rig_file.h"
#include "host/run/names.h"

#include <string.h>
#include <unistd.h>

typedef struct {
    const char *format, *drive;
    BusChoice bus;
    FileChoices choices;
} ExportWish;

/* The option's value, as `--name=VALUE` or in the next argument; NULL if this is another argument. */
static const char *value_of(const char *name, char *const **at) {
    const size_t length = strlen(name);
    if (strncmp(**at, name, length) != 0) return NULL;
    if ((**at)[length]) return (**at)[length] == '=' ? **at + length + 1 : NULL;
    return (*at)[1] ? *++*at : "";
}

static bool parse_export(ExportWish *wish, char *const *at, Failure *failure) {
    for (; *at; at++) {
        const char *bus = value_of("--bus", &at);
        const char *units = bus ? NULL : value_of("--units-per-rev", &at);
        const char *like = bus || units ? NULL : value_of("--like", &at);
        const char *device = bus || units || like ? NULL : value_of("--device", &at);
        if (bus && !name_bus(bus, &wish->bus, failure)) return false;
        if (units && !file_choices_take_units(&wish->choices, units, failure)) return false;
        if (like) wish->choices.like = like;
        if (device) wish->choices.device = device;
        if (bus || units || like || device) continue;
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

static bool write_model(const ExportFormat *format, const Model *named, BusChoice bus, Failure *failure) {
    const Model *chosen = model_on_bus(named, bus);
    if (!model_is_on(chosen, bus)) return FAIL_USAGE(failure, "%s has only %s", named->name, bus_of(named));
    const Model *model = export_subject(format, format->bus == EXPORT_ANY_BUS ? chosen : named);
    if (!model)
        return FAIL_USAGE(failure, "%s has no %s, so it has no %s; try `export %s`", named->name,
                          named->canopen ? "EtherCAT" : "CANopen", format->name, named->canopen ? "eds" : "esi");
    if (!model_is_on(model, bus))
        return FAIL_USAGE(failure, "%s is a format of %s; leave out --bus", format->name, bus_of(model));
    if (format->binary && isatty(STDOUT_FILENO))
        return FAIL_USAGE(failure, "%s is binary; send it to a file with > %s.bin", format->name, model->name);
    return format->write(model, stdout) || FAIL_ERRNO(failure, "cannot write to standard output");
}

bool export_command_run(char *const *arguments, Failure *failure) {
    ExportWish wish = {0};
    if (!parse_export(&wish, arguments, failure)) return false;
    const ExportFormat *format = name_format(wish.format, failure);
    if (!format) return false;
    if (is_rig_file(wish.drive)) return rig_export(format, wish.drive, stdout, failure);
    if (!is_vendors_file(wish.drive)) {
        const Model *model = name_model(wish.drive, failure);
        return model && file_choices_unused(&wish.choices, failure) && write_model(format, model, wish.bus, failure);
    }
    Imports imports = {0};
    const Imported *imported = imports_load(&imports, wish.drive, &wish.choices, failure);
    const bool written = imported && write_model(format, &imported->model, wish.bus, failure);
    imports_free(&imports);
    return written;
}
