/* The folder of `--state`: what each drive keeps between runs. docs/storage.md gives the format. */
#pragma once

#include "drive/model.h"
#include "host/base/failure.h"
#include "sim/flash.h"
#include "sim/plant/plant.h"

#include <stddef.h>

typedef struct StateFolder StateFolder;

/* The caller sets the first four fields before a load, and all of them before a store. */
typedef struct {
    const Model *model;
    Flash *flash;
    uint8_t *eeprom; /* the SII; a load leaves it alone unless one was kept */
    size_t eeprom_bytes;
    bool eeprom_written; /* by a master, in this run or an earlier one */
    bool has_axes;       /* false after loading a drive that the folder has not seen */
    PlantMemory axes[MAX_AXES];
} KeptDrive;

/* Creates the folder if need be, and locks it against other instances. NULL on failure. */
StateFolder *state_folder_open(const char *path, Failure *failure);
/* Takes NULL too. Stores nothing. */
void state_folder_close(StateFolder *folder);

/* Before power-up, with a blank flash; `number` counts from 1. Writes nothing. Refuses another model's files, a newer
 * format and files that it cannot read. A damaged flash file is no refusal: the drive reports its storage fault. */
bool state_folder_load(StateFolder *folder, unsigned number, KeptDrive *drive, Failure *failure);
/* For a drive that was loaded: call after EVENT_SAVED, EVENT_RESTORED and EVENT_FILE_STORED (from within the report is
 * fine), and at exit. Replaces the files whose contents have changed, each atomically, and returns once they are on the
 * disk. */
bool state_folder_store(StateFolder *folder, unsigned number, const KeptDrive *drive, Failure *failure);
