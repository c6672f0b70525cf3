#include "drive/dictionary/sdo_complete.h"

#include "drive/base/bytes.h"
#include "drive/dictionary/indexes.h"
#include "drive/dictionary/pdo_map.h"
#include "drive/dictionary/sdo.h"
#include "drive/drive.h"

enum { COUNT_BYTES = 2 };
enum { RECORD_PDO_MAPPING = 0x21, RECORD_IDENTITY = 0x23, RECORD_SYNC = 0x29 };
enum { OUTPUT_SYNC_INDEX = 0x1C32, INPUT_SYNC_INDEX = 0x1C33 };

/* The entries that a download covers, and their bytes. */
typedef struct {
    const Object *first, *end;
    uint8_t *data;
} Entries;

const Object *sdo_next_entry(const Model *model, const Object *row) {
    const Object *next = row + 1;
    return next < model->objects + model->object_count && next->index == row->index ? next : NULL;
}

const Object *sdo_last_entry(const Model *model, const Object *row) {
    while (sdo_next_entry(model, row))
        row++;
    return row;
}

uint16_t sdo_record_type(uint16_t index) {
    if (pdo_is_any_mapping(index)) return RECORD_PDO_MAPPING;
    if (index == OUTPUT_SYNC_INDEX || index == INPUT_SYNC_INDEX) return RECORD_SYNC;
    return index == IDENTITY_INDEX ? RECORD_IDENTITY : 0;
}

static bool are_alike(const Object *one, const Object *other) {
    enum { SHOWN_FLAGS = OBJECT_READ | OBJECT_WRITE | OBJECT_RX | OBJECT_TX | OBJECT_SAVED };
    return one->type == other->type && !((one->flags ^ other->flags) & SHOWN_FLAGS) &&
           object_size(one) == object_size(other) && object_is_stored_only(one) == object_is_stored_only(other);
}

bool sdo_is_array(const Model *model, const Object *group) {
    const Object *last = sdo_last_entry(model, group);
    if (last == group || last - group != last->sub || sdo_record_type(group->index) != 0) return false;
    for (const Object *row = group + 1; row < last; row++)
        if (!are_alike(row, last)) return false;
    return true;
}

static Abort read_count(Drive *drive, const Object *group, uint8_t *count) {
    uint8_t bytes[sizeof(uint64_t)] = {0};
    const Abort refusal = object_size(group) <= sizeof bytes ? dictionary_read(drive, group, bytes) : ABORT_SIZE;
    *count = bytes[0];
    return refusal;
}

Abort sdo_complete_read(Drive *drive, const Object *group, uint8_t first_sub, uint8_t *data, uint32_t *size) {
    const Model *model = drive->setup.model;
    uint8_t count = 0;
    Abort refusal = read_count(drive, group, &count);
    put_u16(data, count);
    *size = first_sub == 0 ? COUNT_BYTES : 0;

    for (const Object *row = sdo_next_entry(model, group); row && row->sub <= count && !refusal;
         row = sdo_next_entry(model, row)) {
        const uint32_t bytes = object_size(row);
        if (bytes > SDO_MAX_BYTES - *size) return ABORT_OUT_OF_MEMORY;
        fill_bytes(data + *size, 0, bytes);
        if (row->flags & OBJECT_READ) refusal = dictionary_read(drive, row, data + *size);
        *size += bytes;
    }
    return refusal;
}

static ObjectValue decode(const Object *row, const uint8_t *at) {
    uint8_t bytes[sizeof(ObjectValue)] = {0};
    copy_bytes(bytes, at, object_size(row) < sizeof bytes ? object_size(row) : sizeof bytes);
    return object_from_bits(row, get_u32(bytes));
}

/* The data must end between two entries, and reach sub-index `count`. Sets `entries->end`. */
static Abort measure(const Model *model, const Object *group, uint8_t count, uint32_t size, Entries *entries) {
    const Object *last = group;
    const Object *next = sdo_next_entry(model, group);
    for (; next && object_size(next) <= size; next = sdo_next_entry(model, next)) {
        size -= object_size(next);
        last = next;
    }
    entries->end = last + 1;
    if (next && next->sub <= count) return ABORT_TOO_SHORT;
    if (size > 0) return next ? ABORT_SIZE : ABORT_TOO_LONG;
    return ABORT_NONE;
}

static Abort check_values(const Object *group, Entries entries) {
    bool any_writable = group->flags & OBJECT_WRITE;
    for (const Object *row = entries.first; row < entries.end; entries.data += object_size(row++)) {
        if (!(row->flags & OBJECT_WRITE)) continue;
        const Abort refusal = object_check_value(row, decode(row, entries.data));
        if (refusal) return refusal;
        any_writable = true;
    }
    return any_writable ? ABORT_NONE : ABORT_READ_ONLY;
}

/* Leaves the old values in the data, and `entries->end` at the row that refused, so a second call undoes the first. */
static Abort exchange(Drive *drive, Entries *entries) {
    uint8_t *at = entries->data;
    for (const Object *row = entries->first; row < entries->end; at += object_size(row++)) {
        if (!(row->flags & OBJECT_WRITE)) continue;
        uint8_t old[sizeof(uint64_t)] = {0};
        put_u32(old, dictionary_stored(drive, row).u);
        const Abort refusal = dictionary_write(drive, row, at, object_size(row));
        if (refusal) {
            entries->end = row;
            return refusal;
        }
        if (!(row->flags & OBJECT_WIDE)) copy_bytes(at, old, object_size(row)); /* no PDO list has a wide row */
    }
    return ABORT_NONE;
}

static Abort write_count(Drive *drive, const Object *group, uint8_t count) {
    const uint8_t bytes[sizeof(uint64_t)] = {count};
    return dictionary_write(drive, group, bytes, object_size(group));
}

/* Takes the steps that a master without complete access would take: count to 0, entries, count. */
static Abort replace_pdo_list(Drive *drive, const Object *group, bool with_count, uint8_t count, Entries entries) {
    const uint8_t old_count = (uint8_t)dictionary_stored(drive, group).u;
    Abort refusal = with_count ? write_count(drive, group, 0) : ABORT_NONE;
    if (refusal) return refusal;

    refusal = exchange(drive, &entries);
    if (!refusal && with_count) refusal = write_count(drive, group, count);
    if (refusal) {
        exchange(drive, &entries);
        if (with_count) write_count(drive, group, old_count);
    }
    return refusal;
}

Abort sdo_complete_write(Drive *drive, const Object *group, uint8_t first_sub, uint8_t *data, uint32_t size) {
    const uint32_t count_bytes = first_sub == 0 ? COUNT_BYTES : 0;
    const bool with_count = first_sub == 0 && (group->flags & OBJECT_WRITE);
    if (size < count_bytes) return ABORT_TOO_SHORT;

    uint8_t count = data[0];
    Entries entries = {.first = group + 1, .data = data + count_bytes};
    Abort refusal =
        with_count ? object_check_value(group, (ObjectValue){.u = count}) : read_count(drive, group, &count);
    if (!refusal) refusal = measure(drive->setup.model, group, count, size - count_bytes, &entries);
    if (!refusal) refusal = check_values(group, entries);
    if (refusal) return refusal;

    if (pdo_is_set_up(group->index)) return replace_pdo_list(drive, group, with_count, count, entries);
    refusal = exchange(drive, &entries);
    return !refusal && with_count ? write_count(drive, group, count) : refusal;
}
