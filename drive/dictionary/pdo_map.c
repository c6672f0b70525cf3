#include "drive/dictionary/pdo_map.h"

#include "drive/base/bytes.h"
#include "drive/dictionary/extras.h"
#include "drive/dictionary/pdo_bits.h"
#include "drive/drive.h"

/* Index 0 is EtherCAT's gap, and the indexes of the basic types are CANopen's dummies. */
static bool is_padding(PdoEntry entry) {
    return entry.index <= TYPE_U32;
}

/* One pass over a mapping, or over the mappings of an assignment. It compiles them, or else moves their data. */
typedef struct {
    const Drive *drive;
    PdoList *list;          /* NULL when moving data... */
    Drive *mover;           /* ...which changes the drive */
    const uint8_t *outputs; /* to unpack */
    uint8_t *inputs;        /* to pack */
    unsigned bits, most_bits;
    uint32_t culprit;
    bool awkward; /* it will have to be walked */
} Walk;

static bool fits(const Object *row, unsigned bits) {
    if (row->type == TYPE_STRING && !(row->flags & OBJECT_WIDE)) return false;
    if (row->flags & OBJECT_ANY_WIDTH) return bits > 0;
    return bits == 8 * object_size(row) || bits == object_bits(row);
}

/* `object` is NULL for padding. */
static Abort resolve_entry(const Model *model, PdoEntry entry, PdoDirection direction, const Object **object) {
    *object = NULL;
    /* The drives that the built-in models stand for map whole bytes only. */
    if (is_padding(entry)) return entry.bits % 8 == 0 || model->extra_bytes ? ABORT_NONE : ABORT_NOT_MAPPABLE;

    const Abort missing = dictionary_lookup(model, entry.index, entry.sub, object);
    if (missing) return missing;
    const bool mappable = (*object)->flags & (direction == PDO_RECEIVE ? OBJECT_RX : OBJECT_TX);
    return mappable && fits(*object, entry.bits) ? ABORT_NONE : ABORT_NOT_MAPPABLE;
}

/* A row that the model lacks reads as 0, which is an empty entry or an empty list. */
static uint32_t stored(const Drive *drive, uint16_t index, unsigned sub) {
    const Object *object = dictionary_find(drive->setup.model, index, (uint8_t)sub);
    return object ? dictionary_stored(drive, object).u : 0;
}

static unsigned most_bytes(const Model *model) {
    return model->canopen ? sizeof((CanFrame){0}.data) : model->ethercat.max_process_bytes;
}

static void compile_field(Walk *walk, const Object *object, unsigned bits) {
    PdoList *list = walk->list;
    const bool plain = !(object->flags & OBJECT_WIDE) && bits == 8 * object_size(object) && (bits & (bits - 1)) == 0;
    const bool full = list->field_count == PDO_MAX_OBJECTS;
    walk->awkward |= !plain || walk->bits % 8 != 0 || walk->bits >= 8 * PDO_MAX_BYTES || full;
    if (full) return;
    list->fields[list->field_count++] = (PdoField){.row = (uint16_t)(object - walk->drive->setup.model->objects),
                                                   .offset = (uint8_t)(walk->bits / 8),
                                                   .size = (uint8_t)(bits / 8)};
}

static Abort walk_mapping(Walk *walk, uint16_t index, uint32_t count) {
    const PdoDirection direction = pdo_direction_of(index);
    for (unsigned sub = 1; sub <= count; sub++) {
        walk->culprit = stored(walk->drive, index, sub);
        const PdoEntry entry = pdo_entry(walk->culprit);
        const Object *object = NULL;
        const Abort refusal = resolve_entry(walk->drive->setup.model, entry, direction, &object);
        if (refusal) return refusal;
        if (walk->bits + entry.bits > walk->most_bits) return ABORT_PDO_TOO_LONG;
        if (object && walk->list) compile_field(walk, object, entry.bits);
        if (object && walk->outputs) pdo_unpack_bits(walk->mover, object, walk->outputs, walk->bits, entry.bits);
        if (object && walk->inputs) pdo_pack_bits(walk->mover, object, walk->inputs, walk->bits, entry.bits);
        walk->bits += entry.bits;
    }
    return ABORT_NONE;
}

static bool is_assignable(const Model *model, uint32_t index, PdoDirection direction) {
    return index <= UINT16_MAX && pdo_is_mapping((uint16_t)index, direction) &&
           dictionary_find(model, (uint16_t)index, 0);
}

static bool clash(const Model *model, uint32_t one, uint32_t other) {
    const EthercatExtras *extras = model->ethercat.extras;
    for (unsigned n = 0; extras && n < extras->exclusion_count; n++) {
        const PdoExclusion pair = extras->exclusions[n];
        if ((pair.one == one && pair.other == other) || (pair.one == other && pair.other == one)) return true;
    }
    return one == other;
}

static Abort walk_assignment(Walk *walk, uint16_t assignment, uint32_t count) {
    const Drive *drive = walk->drive;
    for (unsigned sub = 1; sub <= count; sub++) {
        const uint32_t index = walk->culprit = stored(drive, assignment, sub);
        if (!is_assignable(drive->setup.model, index, (PdoDirection)(assignment - PDO_ASSIGNMENTS))) return ABORT_VALUE;
        for (unsigned earlier = 1; walk->list && earlier < sub; earlier++)
            if (clash(drive->setup.model, stored(drive, assignment, earlier), index)) return ABORT_INCOMPATIBLE;
        const Abort refusal = walk_mapping(walk, (uint16_t)index, stored(drive, (uint16_t)index, 0));
        if (refusal) return refusal;
    }
    return ABORT_NONE;
}

static Abort walk_object(Walk *walk, uint16_t index, uint32_t count) {
    return pdo_is_assignment(index) ? walk_assignment(walk, index, count) : walk_mapping(walk, index, count);
}

static Abort compile(const Drive *drive, uint16_t index, uint32_t count, PdoList *list, uint32_t *culprit) {
    Walk walk = {.drive = drive, .list = list, .most_bits = 8 * most_bytes(drive->setup.model)};
    list->field_count = 0;
    const Abort refusal = walk_object(&walk, index, count);
    list->bytes = (uint16_t)((walk.bits + 7) / 8);
    list->walked = walk.awkward ? index : 0;
    *culprit = walk.culprit;
    return refusal;
}

Abort pdo_compile(const Drive *drive, PdoDirection direction, PdoList *list, uint32_t *culprit) {
    const uint16_t index = (uint16_t)(PDO_ASSIGNMENTS + direction);
    return compile(drive, index, stored(drive, index, 0), list, culprit);
}

Abort pdo_compile_mapping(const Drive *drive, uint16_t index, PdoList *list) {
    uint32_t culprit = 0;
    return compile(drive, index, stored(drive, index, 0), list, &culprit);
}

static Abort check_count(const Drive *drive, uint16_t index, uint32_t count) {
    if (count > UINT8_MAX || !dictionary_find(drive->setup.model, index, (uint8_t)count)) return ABORT_TOO_HIGH;
    for (unsigned sub = 1; !pdo_is_assignment(index) && sub <= count; sub++)
        if (stored(drive, index, sub) == 0) return ABORT_NOT_MAPPABLE;
    PdoList trial = {0};
    uint32_t culprit = 0;
    return compile(drive, index, count, &trial, &culprit);
}

Abort pdo_check_write(const Drive *drive, const Object *object, uint32_t value) {
    if (drive->bus.state != BUS_CONFIGURING) return ABORT_DEVICE_STATE;
    if (object->sub != 0 && stored(drive, object->index, 0) != 0) return ABORT_COUNT_NOT_ZERO;
    return pdo_check_value(drive, object, value);
}

Abort pdo_check_value(const Drive *drive, const Object *object, uint32_t value) {
    const Model *model = drive->setup.model;
    if (object->sub == 0) return check_count(drive, object->index, value);
    if (value == 0) return ABORT_NONE;

    if (pdo_is_assignment(object->index))
        return is_assignable(model, value, (PdoDirection)(object->index - PDO_ASSIGNMENTS)) ? ABORT_NONE : ABORT_VALUE;
    const Object *mapped = NULL;
    return resolve_entry(model, pdo_entry(value), pdo_direction_of(object->index), &mapped);
}

static void move_walked(Drive *drive, const PdoList *list, Walk walk) {
    walk.drive = walk.mover = drive;
    walk.most_bits = 8U * list->bytes;
    walk_object(&walk, list->walked, stored(drive, list->walked, 0));
}

void pdo_unpack(Drive *drive, const PdoList *list, const uint8_t *data) {
    if (list->walked) {
        move_walked(drive, list, (Walk){.outputs = data});
        return;
    }
    const Object *objects = drive->setup.model->objects;
    for (const PdoField *field = list->fields; field < list->fields + list->field_count; field++) {
        const uint8_t *at = data + field->offset;
        dictionary_put(drive, &objects[field->row],
                       field->size == 1 ? *at : (field->size == 2 ? get_u16(at) : get_u32(at)));
    }
}

void pdo_pack(Drive *drive, const PdoList *list, uint8_t *data) {
    const Object *objects = drive->setup.model->objects;
    fill_bytes(data, 0, list->bytes);
    if (list->walked) {
        move_walked(drive, list, (Walk){.inputs = data});
        return;
    }
    for (const PdoField *field = list->fields; field < list->fields + list->field_count; field++) {
        const uint64_t value = dictionary_get(drive, &objects[field->row]);
        uint8_t *at = data + field->offset;
        switch (field->size) {
        case 1: *at = (uint8_t)value; break;
        case 2: put_u16(at, (uint16_t)value); break;
        case 4: put_u32(at, (uint32_t)value); break;
        default: put_u64(at, value); break;
        }
    }
}
