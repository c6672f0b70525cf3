/* From a DRIVE on the command line to its model: a built-in one, or one made from a vendor's file. */
#pragma once

#include "host/import/import.h"

/* ImportOptions as users give them. All zero for the defaults. */
typedef struct {
    const char *device, *like, *motor;
    uint32_t units_per_rev;
    bool strict;
    const ImportBinding *bindings;
    size_t binding_count;
} FileChoices;

/* All zero to start. It owns the models that it has made. */
typedef struct {
    struct ImportedFile *files;
} Imports;

/* True unless the text is, or looks meant as, a built-in model's name. */
bool is_vendors_file(const char *drive);
/* Reads a file once for each set of choices, and then says its report on standard error. The path and the choices'
 * texts must outlive `imports`. NULL after a failure. */
const Imported *imports_load(Imports *imports, const char *path, const FileChoices *choices, Failure *failure);
void imports_free(Imports *imports);

/* For a built-in model: refuses the choices that only a file can use. */
bool file_choices_unused(const FileChoices *choices, Failure *failure);
bool file_choices_take_units(FileChoices *choices, const char *text, Failure *failure);
