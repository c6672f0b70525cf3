#include "host/import/import.h"

#include <stdlib.h>

Imported *import_model(const char *path, const ImportOptions *options, Failure *failure) {
    (void)options;
    source_fail(failure, path, 0, "vendors' files cannot be read yet");
    return NULL;
}

void import_free(Imported *imported) {
    if (imported) arena_free(&imported->arena);
    free(imported);
}
