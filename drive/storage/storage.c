#include "drive/storage/storage.h"

#include "drive/base/bytes.h"
#include "drive/dictionary/dictionary.h"
#include "drive/drive.h"
#include "drive/storage/history.h"

/* These places are part of the stored format. A larger flash adds its areas after them. */
enum {
    PARAMETER_ADDRESS = 0,
    PARAMETER_SLOT_BYTES = 3 * FLASH_SECTOR_BYTES,
    HISTORY_ADDRESS = PARAMETER_ADDRESS + 2 * PARAMETER_SLOT_BYTES,
    HISTORY_SLOT_BYTES = FLASH_SECTOR_BYTES,
};
_Static_assert(HISTORY_ADDRESS + 2 * HISTORY_SLOT_BYTES <= STORAGE_BYTES, "the slots must fit the flash");
_Static_assert(RECORD_HEADER_BYTES + STORAGE_MAX_VALUES * FLASH_WORD_BYTES == PARAMETER_SLOT_BYTES, "a slot's room");

enum { ENTRIES_PER_POLL = 32, NO_ADDRESS = 1 << 24 };

static RecordArea parameter_area(const Drive *drive) {
    return (RecordArea){&drive->setup.hardware, PARAMETER_ADDRESS, PARAMETER_SLOT_BYTES, drive->setup.model->name};
}

static RecordArea history_area(const Drive *drive) {
    return (RecordArea){&drive->setup.hardware, HISTORY_ADDRESS, HISTORY_SLOT_BYTES, drive->setup.model->name};
}

/* Past the end, the address is NO_ADDRESS. */
static ConfigEntry read_entry(const RecordArea *area, const Record *record, uint32_t position) {
    if (position >= record->word_count) return (ConfigEntry){.address = NO_ADDRESS};
    uint8_t word[FLASH_WORD_BYTES];
    record_read(area, record, position, word);
    return config_decode(word);
}

static bool append_entry(const RecordArea *area, RecordWriter *writer, ConfigEntry entry) {
    uint8_t word[FLASH_WORD_BYTES];
    config_encode(entry, word);
    return record_append(area, writer, word);
}

/* Another version of the firmware may have written the entry, for a row that has since changed or gone. */
static void preset(Drive *drive, ConfigEntry entry) {
    const Object *object = dictionary_find_address(drive->setup.model, entry.address);
    if (!object || !(object->flags & OBJECT_SAVED)) return;
    if (drive->setup.keep_pinned && (object->flags & OBJECT_PINNED)) return;
    const bool same_kind = (entry.type == TYPE_F32) == (object->type == TYPE_F32);
    const Abort refusal = same_kind ? dictionary_preset(drive, object, entry.value) : ABORT_INCOMPATIBLE;
    if (refusal != ABORT_NONE)
        drive_report(drive, (Event){EVENT_VALUE_IGNORED, 0, {entry.address, (uint32_t)refusal, entry.value.u}});
}

void storage_load(Drive *drive) {
    Storage *storage = &drive->storage;
    const RecordArea parameters = parameter_area(drive), history = history_area(drive);
    fill_bytes(storage, 0, sizeof *storage);
    const Record record = record_open(&parameters);
    for (uint32_t position = 0; position < record.word_count; position++)
        preset(drive, read_entry(&parameters, &record, position));
    storage->damaged = !history_load(&history, &storage->history) || record.damaged;
    files_start(drive);
}

void storage_reload(Drive *drive, uint16_t first_index, uint16_t last_index) {
    while (storage_busy(drive))
        storage_poll(drive);
    const Model *model = drive->setup.model;
    for (unsigned row = 0; row < model->object_count; row++)
        if (model->objects[row].index >= first_index && model->objects[row].index <= last_index)
            drive->setup.values[row] = model->objects[row].initial;
    const RecordArea area = parameter_area(drive);
    const Record record = record_open(&area);
    for (uint32_t position = 0; position < record.word_count; position++) {
        const ConfigEntry entry = read_entry(&area, &record, position);
        if (entry.address >> 8 >= first_index && entry.address >> 8 <= last_index) preset(drive, entry);
    }
}

static bool covers(const StorageRequest *request, uint32_t index) {
    return index >= request->first_index && index <= request->last_index;
}

/* The last request decides what becomes of an index. NULL if none concerns it. */
static const StorageRequest *request_for(const StorageJob *job, uint32_t index) {
    for (unsigned i = job->request_count; i-- > 0;)
        if (covers(&job->requests[i], index)) return &job->requests[i];
    return NULL;
}

/* Drops the requests and the snapshot values that a new request makes pointless. */
static void drop_covered(StorageJob *job, const Model *model, const StorageRequest *request) {
    uint8_t kept = 0;
    for (unsigned i = 0; i < job->request_count; i++)
        if (!covers(request, job->requests[i].first_index) || !covers(request, job->requests[i].last_index))
            job->requests[kept++] = job->requests[i];
    job->request_count = kept;

    kept = 0;
    for (unsigned i = 0; i < job->snapshot_count; i++) {
        if (covers(request, model->objects[job->snapshot_rows[i]].index)) continue;
        job->snapshot_rows[kept] = job->snapshot_rows[i];
        job->snapshot_values[kept++] = job->snapshot_values[i];
    }
    job->snapshot_count = kept;
}

/* Returns the first row that found no room. */
static uint16_t take_snapshot(Drive *drive, const StorageRequest *request) {
    StorageJob *job = &drive->storage.job;
    const Model *model = drive->setup.model;
    for (uint16_t row = 0; row < model->object_count; row++) {
        const Object *object = &model->objects[row];
        if (!(object->flags & OBJECT_SAVED) || !covers(request, object->index)) continue;
        const ObjectValue value = dictionary_stored(drive, object);
        if (value.u == object->initial.u) continue;
        if (job->snapshot_count == STORAGE_SNAPSHOT_VALUES) return row;
        job->snapshot_rows[job->snapshot_count] = row;
        job->snapshot_values[job->snapshot_count++] = value.u;
    }
    return model->object_count;
}

static ObjectValue value_to_save(const Drive *drive, const StorageRequest *request, uint16_t row) {
    const StorageJob *job = &drive->storage.job;
    const Object *object = &drive->setup.model->objects[row];
    if (row >= request->first_live_row) return dictionary_stored(drive, object);
    for (unsigned i = 0; i < job->snapshot_count; i++)
        if (job->snapshot_rows[i] == row) return (ObjectValue){.u = job->snapshot_values[i]};
    return object->initial;
}

static void mend_history_if_damaged(Drive *drive) {
    if (!drive->storage.damaged) return;
    drive_lock(drive);
    drive->storage.history.unsaved = true;
    drive_unlock(drive);
}

static void add_request(Drive *drive, StorageRequest request) {
    Storage *storage = &drive->storage;
    StorageJob *job = &storage->job;
    /* Rather than lose a request, make room by finishing the others now. */
    while (job->request_count == STORAGE_REQUESTS)
        storage_poll(drive);

    drop_covered(job, drive->setup.model, &request);
    if (!request.forget) request.first_live_row = take_snapshot(drive, &request);
    job->requests[job->request_count++] = request;
    job->started = false; /* a record that is half written would mix two moments, so begin it again */
    job->replacing = storage->replaced = false;
    mend_history_if_damaged(drive);
}

void storage_save(Drive *drive, uint16_t first_index, uint16_t last_index) {
    add_request(drive, (StorageRequest){first_index, last_index, .forget = false});
}

void storage_forget(Drive *drive, uint16_t first_index, uint16_t last_index) {
    add_request(drive, (StorageRequest){first_index, last_index, .forget = true});
}

bool storage_busy(const Drive *drive) {
    return drive->storage.job.request_count > 0;
}

/* The next row that is being saved, without passing it. */
static ConfigEntry peek_new_entry(Drive *drive) {
    StorageJob *job = &drive->storage.job;
    const Model *model = drive->setup.model;
    for (; job->next_row < model->object_count; job->next_row++) {
        const Object *object = &model->objects[job->next_row];
        const StorageRequest *request = request_for(job, object->index);
        if ((object->flags & OBJECT_SAVED) && request && !request->forget)
            return (ConfigEntry){object_address(object), object->type, value_to_save(drive, request, job->next_row)};
    }
    return (ConfigEntry){.address = NO_ADDRESS};
}

/* The next stored entry that no request concerns, without passing it. */
static ConfigEntry peek_old_entry(const RecordArea *area, StorageJob *job) {
    for (;; job->next_old_entry++) {
        const ConfigEntry entry = read_entry(area, &job->writer.old, job->next_old_entry);
        if (!request_for(job, entry.address >> 8)) return entry;
    }
}

static void end_job(Drive *drive, bool succeeded) {
    StorageJob *job = &drive->storage.job;
    const unsigned finished = succeeded ? job->request_count : 0;
    job->request_count = job->snapshot_count = 0;
    drive->storage.damaged = !succeeded;
    for (unsigned i = 0; i < finished; i++) {
        const StorageRequest *request = &job->requests[i];
        const uint8_t kind = request->forget ? EVENT_RESTORED : EVENT_SAVED;
        drive_report(drive, (Event){kind, 0, {request->first_index, request->last_index}});
    }
}

/* Merges the next few old and new entries into the new record. False if the flash fails. */
static bool continue_job(Drive *drive) {
    StorageJob *job = &drive->storage.job;
    const RecordArea area = parameter_area(drive);
    if (!job->started) {
        job->started = true;
        job->next_row = 0;
        job->next_old_entry = 0;
        return record_begin(&area, &job->writer);
    }
    for (unsigned i = 0; i < ENTRIES_PER_POLL; i++) {
        const ConfigEntry fresh = peek_new_entry(drive), old = peek_old_entry(&area, job);
        if (fresh.address == NO_ADDRESS && old.address == NO_ADDRESS) {
            if (!record_commit(&area, &job->writer)) return false;
            end_job(drive, true);
            return true;
        }
        if (!append_entry(&area, &job->writer, fresh.address < old.address ? fresh : old)) return false;
        if (fresh.address < old.address) {
            job->next_row++;
        } else {
            job->next_old_entry++;
        }
    }
    return true;
}

/* False if the flash fails. */
static bool write_history_if_changed(Drive *drive) {
    FaultHistory *history = &drive->storage.history, copy;
    drive_lock(drive);
    const bool changed = history->unsaved;
    if (changed) copy = *history;
    history->unsaved = false;
    drive_unlock(drive);
    const RecordArea area = history_area(drive);
    return !changed || history_write(&area, &copy);
}

void storage_poll(Drive *drive) {
    const bool busy = storage_busy(drive);
    if (drive->storage.damaged && !busy) return;
    /* The history goes first, so that a save which reports success has mended both areas. */
    if (!write_history_if_changed(drive) || (busy && !continue_job(drive))) end_job(drive, false);
}

bool storage_replace_begin(Drive *drive) {
    StorageJob *job = &drive->storage.job;
    const RecordArea area = parameter_area(drive);
    while (storage_busy(drive))
        storage_poll(drive);
    job->replacing = record_begin(&area, &job->writer);
    return job->replacing;
}

bool storage_replacing(const Drive *drive) {
    return drive->storage.job.replacing;
}

bool storage_replace_add(Drive *drive, ConfigEntry entry) {
    const RecordArea area = parameter_area(drive);
    return append_entry(&area, &drive->storage.job.writer, entry);
}

bool storage_replace_commit(Drive *drive) {
    Storage *storage = &drive->storage;
    const RecordWriter *writer = &storage->job.writer;
    const RecordArea area = parameter_area(drive);
    storage->job.replacing = false;
    mend_history_if_damaged(drive);
    if (!write_history_if_changed(drive) || !record_commit(&area, writer)) return false;
    storage->damaged = false;
    storage->replaced = true;
    storage->replacement = (Record){writer->slot_address, writer->word_count};
    return true;
}

ObjectValue storage_latest(const Drive *drive, const Object *object) {
    if (!drive->storage.replaced) return dictionary_stored(drive, object);
    const RecordArea area = parameter_area(drive);
    const Record *record = &drive->storage.replacement;
    for (uint32_t position = 0; position < record->word_count; position++) {
        const ConfigEntry entry = read_entry(&area, record, position);
        if (entry.address == object_address(object)) return entry.value;
    }
    return object->initial;
}
