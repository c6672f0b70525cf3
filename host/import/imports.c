#include "host/import/imports.h"

#include "host/base/parse.h"
#include "host/run/names.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct ImportedFile {
    struct ImportedFile *next;
    const char *path;
    FileChoices choices;
    Imported *imported;
} ImportedFile;

bool is_vendors_file(const char *drive) {
    Failure ignored;
    struct stat status;
    return !name_model(drive, &ignored) &&
           (strpbrk(drive, "./") || (stat(drive, &status) == 0 && S_ISREG(status.st_mode)));
}

static bool same_text(const char *one, const char *other) {
    return one == other || (one && other && strcmp(one, other) == 0);
}

static bool same_choices(const FileChoices *one, const FileChoices *other) {
    return same_text(one->device, other->device) && same_text(one->like, other->like) &&
           same_text(one->motor, other->motor) && one->units_per_rev == other->units_per_rev &&
           one->strict == other->strict && one->bindings == other->bindings;
}

const Imported *imports_load(Imports *imports, const char *path, const FileChoices *choices, Failure *failure) {
    for (const ImportedFile *file = imports->files; file; file = file->next)
        if (same_text(file->path, path) && same_choices(&file->choices, choices)) return file->imported;
    const ImportOptions options = {.device = choices->device,
                                   .like = choices->like ? name_model(choices->like, failure) : NULL,
                                   .units_per_rev = choices->units_per_rev,
                                   .strict = choices->strict,
                                   .motor = choices->motor,
                                   .bindings = choices->bindings,
                                   .binding_count = choices->binding_count};
    Imported *imported = choices->like && !options.like ? NULL : import_model(path, &options, failure);
    if (!imported) return NULL;
    ImportedFile *file = arena_take(&imported->arena, 1, sizeof *file);
    *file = (ImportedFile){imports->files, path, *choices, imported};
    imports->files = file;
    say("%s", imported->report);
    return imported;
}

void imports_free(Imports *imports) {
    while (imports->files) {
        Imported *imported = imports->files->imported;
        imports->files = imports->files->next;
        import_free(imported);
    }
}

bool file_choices_unused(const FileChoices *choices, Failure *failure) {
    const char *name = choices->device          ? "device"
                       : choices->like          ? "like"
                       : choices->units_per_rev ? "units-per-rev"
                       : choices->bindings      ? "bind"
                                                : NULL;
    return !name || FAIL_USAGE(failure, "the option '%s' is for a vendor's file, and not for a built-in model", name);
}

bool file_choices_take_units(FileChoices *choices, const char *text, Failure *failure) {
    int64_t units = 0;
    if (!parse_integer(text, &units) || units < 1 || units > INT32_MAX)
        return FAIL_USAGE(failure, "--units-per-rev takes a number from 1 to %d, not '%.100s'", INT32_MAX, text);
    choices->units_per_rev = (uint32_t)units;
    return true;
}
