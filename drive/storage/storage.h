/* Keeps parameters and the fault history in flash. All calls belong to the background. */
#pragma once

#include "drive/hardware.h"
#include "drive/storage/config.h"
#include "drive/storage/record.h"

typedef struct Drive Drive;

/* The start of the flash, before any firmware slots. */
enum { STORAGE_BYTES = 8 * FLASH_SECTOR_BYTES, STORAGE_MAX_VALUES = 1531 };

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

enum { STORAGE_REQUESTS = 8, STORAGE_SNAPSHOT_VALUES = 128 };

typedef struct {
    uint16_t first_index, last_index;
    uint16_t first_live_row; /* from this row on the snapshot had no room, so values are read as they are written */
    bool forget;
} StorageRequest;

/* Private: the saves and forgets that are not yet in flash. They all go into one new record. */
typedef struct {
    StorageRequest requests[STORAGE_REQUESTS]; /* oldest first */
    uint8_t request_count;
    /* The values to be saved that are not their row's initial one. */
    uint8_t snapshot_count;
    uint16_t snapshot_rows[STORAGE_SNAPSHOT_VALUES];
    uint32_t snapshot_values[STORAGE_SNAPSHOT_VALUES];
    bool started;
    bool replacing; /* there are no requests, and the writer serves storage_replace_begin */
    RecordWriter writer;
    uint16_t next_row;       /* of the model's table */
    uint32_t next_old_entry; /* of the record being replaced */
} StorageJob;

typedef struct {
    FaultHistory history;
    /* The store could not be loaded or written. Nothing is written, the history included, until the next save or
     * forget, which clears this if it succeeds. */
    bool damaged;
    StorageJob job;
    bool replaced;      /* by storage_replace_commit, with no save or forget since... */
    Record replacement; /* ...and this is what it wrote */
} Storage;

/* Power-up: presets the saved objects, fills the history, and calls files_start. */
void storage_load(Drive *drive);
/* Gives a range of objects their power-up values again, without acting on them. */
void storage_reload(Drive *drive, uint16_t first_index, uint16_t last_index);
/* Stores the OBJECT_SAVED rows in a range of indexes as they are now, and keeps what was stored for the others.
 * Requests that overlap in time reach the flash together or not at all. Call this and the next without the lock. */
void storage_save(Drive *drive, uint16_t first_index, uint16_t last_index);
/* Drops what was stored for a range, so that it starts from its defaults after a restart. */
void storage_forget(Drive *drive, uint16_t first_index, uint16_t last_index);
/* True until every save and forget that was asked for is in flash. */
bool storage_busy(const Drive *drive);
/* Does a bounded piece of the work. */
void storage_poll(Drive *drive);

/* Replaces all the stored values at once, and leaves the running ones alone. Entries come sorted by address. The calls
 * are false if the flash fails, and may be given up at any point. A save or forget ends storage_replacing, and after
 * that only a new beginning is allowed. */
bool storage_replace_begin(Drive *drive);
bool storage_replacing(const Drive *drive);
bool storage_replace_add(Drive *drive, ConfigEntry entry);
bool storage_replace_commit(Drive *drive);
/* A saved row's value in a replacement that waits for a restart; if none waits, its running value. */
ObjectValue storage_latest(const Drive *drive, const Object *object);
