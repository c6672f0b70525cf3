/* `drive402 export FORMAT RIG.yaml`, which is also the way to check a rig file without running it. */
#pragma once

#include "host/base/failure.h"
#include "host/export/export.h"

/* JSON describes the whole rig; the other formats describe its drive, if it has only one kind. */
bool rig_export(const ExportFormat *format, const char *path, FILE *out, Failure *failure);
