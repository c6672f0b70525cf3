#include "drive/dictionary/pdo_map.h"

#include "drive/base/bytes.h"
#include "drive/drive.h"

/* Index 0 is EtherCAT's gap, and the indexes of the basic types are CANopen's dummies. */
static bool is_padding(PdoEntry entry) {
    return entry.index <= TYPE_U32;
}

/* `object` is NULL for padding. */
static Abort resolve_entry(const Model *model, PdoEntry entry, PdoDirection direction, const Object **object) {
    *object = NULL;
    if (is_padding(entry)) return entry.bits % 8 == 0 ? ABORT_NONE : ABORT_NOT_MAPPABLE;

    const Abort missing = dictionary_lookup(model, entry.index, entry.sub, object);
    if (missing) return missing;
    const Object *row = *object;
    const bool mappable = row->flags & (direction == PDO_RECEIVE ? OBJECT_RX : OBJECT_TX);
    return mappable && row->type != TYPE_STRING && entry.bits == 8 * object_size(row) ? ABORT_NONE : ABORT_NOT_MAPPABLE;
}

/* A row that the model lacks reads as 0, which is an empty entry or an empty list. */
static uint32_t stored(const Drive *drive, uint16_t index, unsigned sub) {
    const Object *object = dictionary_find(drive->setup.model, index, (uint8_t)sub);
    return object ? dictionary_stored(drive, object).u : 0;
}

static unsigned most_bytes(const Model *model) {
    return model->canopen ? sizeof((CanFrame){0}.data) : model->ethercat.max_process_bytes;
}

static Abort append_entry(const Model *model, PdoEntry entry, PdoDirection direction, PdoList *list) {
    const Object *object = NULL;
    const Abort refusal = resolve_entry(model, entry, direction, &object);
    if (refusal) return refusal;

    const uint8_t size = entry.bits / 8;
    const uint16_t end = (uint16_t)(list->bytes + size);
    if (end > PDO_MAX_BYTES || end > most_bytes(model)) return ABORT_PDO_TOO_LONG;
    if (object) {
        if (list->field_count == PDO_MAX_OBJECTS) return ABORT_PDO_TOO_LONG;
        list->fields[list->field_count++] =
            (PdoField){.row = (uint16_t)(object - model->objects), .offset = (uint8_t)list->bytes, .size = size};
    }
    list->bytes = end;
    return ABORT_NONE;
}

static Abort append_mapping(const Drive *drive, uint16_t index, uint32_t count, PdoList *list, uint32_t *culprit) {
    const PdoDirection direction = pdo_is_mapping(index, PDO_RECEIVE) ? PDO_RECEIVE : PDO_TRANSMIT;
    for (unsigned sub = 1; sub <= count; sub++) {
        *culprit = stored(drive, index, sub);
        const Abort refusal = append_entry(drive->setup.model, pdo_entry(*culprit), direction, list);
        if (refusal) return refusal;
    }
    return ABORT_NONE;
}

static bool is_assignable(const Model *model, uint32_t index, PdoDirection direction) {
    return index <= UINT16_MAX && pdo_is_mapping((uint16_t)index, direction) &&
           dictionary_find(model, (uint16_t)index, 0);
}

static Abort append_assigned(const Drive *drive, PdoDirection direction, uint32_t count, PdoList *list,
                             uint32_t *culprit) {
    const uint16_t assignment = (uint16_t)(PDO_ASSIGNMENTS + direction);
    for (unsigned sub = 1; sub <= count; sub++) {
        const uint32_t index = stored(drive, assignment, sub);
        *culprit = index;
        if (!is_assignable(drive->setup.model, index, direction)) return ABORT_VALUE;
        for (unsigned earlier = 1; earlier < sub; earlier++)
            if (stored(drive, assignment, earlier) == index) return ABORT_INCOMPATIBLE;
        const Abort refusal = append_mapping(drive, (uint16_t)index, stored(drive, (uint16_t)index, 0), list, culprit);
        if (refusal) return refusal;
    }
    return ABORT_NONE;
}

Abort pdo_compile(const Drive *drive, PdoDirection direction, PdoList *list, uint32_t *culprit) {
    list->field_count = list->bytes = 0;
    return append_assigned(drive, direction, stored(drive, (uint16_t)(PDO_ASSIGNMENTS + direction), 0), list, culprit);
}

Abort pdo_compile_mapping(const Drive *drive, uint16_t index, PdoList *list) {
    uint32_t culprit = 0;
    list->field_count = list->bytes = 0;
    return append_mapping(drive, index, stored(drive, index, 0), list, &culprit);
}

static Abort check_count(const Drive *drive, uint16_t index, uint32_t count) {
    if (count > UINT8_MAX || !dictionary_find(drive->setup.model, index, (uint8_t)count)) return ABORT_TOO_HIGH;

    PdoList trial = {0};
    uint32_t culprit = 0;
    if (pdo_is_assignment(index))
        return append_assigned(drive, (PdoDirection)(index - PDO_ASSIGNMENTS), count, &trial, &culprit);
    for (unsigned sub = 1; sub <= count; sub++)
        if (stored(drive, index, sub) == 0) return ABORT_NOT_MAPPABLE;
    return append_mapping(drive, index, count, &trial, &culprit);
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
    return resolve_entry(model, pdo_entry(value),
                         pdo_is_mapping(object->index, PDO_RECEIVE) ? PDO_RECEIVE : PDO_TRANSMIT, &mapped);
}

void pdo_unpack(Drive *drive, const PdoList *list, const uint8_t *data) {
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
