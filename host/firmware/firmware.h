/* `drive402 run --firmware`: every drive of a rig runs that file, each in a QEMU of its own. */
#pragma once

#include "host/base/failure.h"
#include "host/report/log.h"
#include "sim/rig/rig.h"

#include <jansson.h>

enum { MAX_EMULATED_DRIVES = 16 };

typedef struct Firmware Firmware;

/* Between rig_create and rig_start. NULL if the file or the rig will not do. */
Firmware *firmware_attach(Rig *rig, Log *log, const char *path, bool preempts, Failure *failure);
/* After rig_start. */
bool firmware_has_started(const Firmware *firmware, Failure *failure);
/* Before rig_destroy. Takes NULL too. */
void firmware_free(Firmware *firmware);

/* What the board has measured since its last reset. NULL unless the station's firmware is running in QEMU. */
json_t *firmware_view(Station *station);
