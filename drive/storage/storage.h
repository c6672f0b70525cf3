/* Keeps parameters and the fault history in flash. All calls belong to the background. */
#pragma once

#include "drive/hardware.h"

typedef struct Drive Drive;

/* The flash that a board must provide. */
enum { STORAGE_BYTES = 8 * FLASH_SECTOR_BYTES };

enum { HISTORY_DEPTH = 8 };

typedef struct {
    uint32_t code;
    uint32_t number; /* counts every fault in the drive's life */
    uint8_t axis;
    int8_t mode;
    float link_v, current_a, temperature_c, motor_load, drive_load, velocity_rps;
} FaultRecord;

/* The interrupt adds records, so read them under the lock. */
typedef struct {
    FaultRecord records[HISTORY_DEPTH]; /* newest first */
    uint8_t count;
    uint32_t total;
    bool unsaved; /* set by whoever changes it; storage_poll then writes it out */
} FaultHistory;

typedef struct {
    FaultHistory history;
    bool damaged; /* the parameters could not be loaded or written; a good save clears it */
} Storage;

/* Power-up: presets the saved objects, and fills the history. */
void storage_load(Drive *drive);
/* Stores the OBJECT_SAVED rows in a range of indexes as they are now, and keeps what was stored for the others. */
void storage_save(Drive *drive, uint16_t first_index, uint16_t last_index);
/* Drops what was stored for a range, so that it starts from its defaults after a restart. */
void storage_forget(Drive *drive, uint16_t first_index, uint16_t last_index);
/* True until every save and forget that was asked for is in flash. */
bool storage_busy(const Drive *drive);
/* Does a bounded piece of the work. */
void storage_poll(Drive *drive);
