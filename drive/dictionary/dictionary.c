#include "drive/dictionary/dictionary.h"

#include "drive/base/bytes.h"
#include "drive/dictionary/extras.h"
#include "drive/dictionary/pdo_map.h"
#include "drive/dictionary/units.h"
#include "drive/drive.h"

/* The first row at or after an address. */
static const Object *lower_bound(const Model *model, uint32_t address) {
    unsigned low = 0, high = model->object_count;
    while (low < high) {
        const unsigned middle = (low + high) / 2;
        if (object_address(&model->objects[middle]) < address)
            low = middle + 1;
        else
            high = middle;
    }
    return low < model->object_count ? &model->objects[low] : NULL;
}

const Object *dictionary_find(const Model *model, uint16_t index, uint8_t sub) {
    const Object *object = lower_bound(model, (uint32_t)index << 8 | sub);
    return object && object->index == index && object->sub == sub ? object : NULL;
}

const Object *dictionary_find_address(const Model *model, uint32_t address) {
    return dictionary_find(model, (uint16_t)(address >> 8), (uint8_t)address);
}

Abort dictionary_lookup(const Model *model, uint16_t index, uint8_t sub, const Object **object) {
    *object = dictionary_find(model, index, sub);
    if (*object) return ABORT_NONE;
    const Object *sibling = lower_bound(model, (uint32_t)index << 8);
    return sibling && sibling->index == index ? ABORT_NO_SUB_INDEX : ABORT_NO_OBJECT;
}

static ObjectValue *slot_of(const Drive *drive, const Object *object) {
    return &drive->setup.values[object - drive->setup.model->objects];
}

static Axis *axis_of(const Drive *drive, const Object *object) {
    return &drive->setup.axes[object->axis];
}

uint8_t *extras_at(const Drive *drive, uint32_t offset) {
    return (uint8_t *)(drive->setup.values + model_row_count(drive->setup.model)) + offset;
}

ObjectValue dictionary_stored_at(const Drive *drive, uint32_t address) {
    return *slot_of(drive, dictionary_row(drive, address));
}

const Object *dictionary_row(const Drive *drive, uint32_t address) {
    const Model *model = drive->setup.model;
    for (unsigned n = model->object_count; n < model_row_count(model); n++)
        if (object_address(&model->objects[n]) == address) return &model->objects[n];
    return dictionary_find_address(model, address);
}

ObjectValue dictionary_stored(const Drive *drive, const Object *object) {
    return *slot_of(drive, object);
}

uint64_t dictionary_get(Drive *drive, const Object *object) {
    if (object->signal == SIGNAL_COB_ID) return cob_id_for_node(slot_of(drive, object)->u, drive->bus.node_id);
    if (signal_is_reading((Signal)object->signal))
        return unit_from_core(axis_of(drive, object), object, signal_read(drive, object));
    const ObjectValue value =
        object->signal == SIGNAL_MODEL ? drive->setup.model->hooks.read(drive, object) : *slot_of(drive, object);
    return object_is_signed(object) ? (uint64_t)(int64_t)value.i : value.u;
}

static Effect pass_to_core(Drive *drive, const Object *object) {
    return signal_write(drive, object, unit_to_core(axis_of(drive, object), object, *slot_of(drive, object)));
}

void dictionary_rescale(Drive *drive, unsigned axis_number) {
    Axis *axis = &drive->setup.axes[axis_number];
    const Model *model = drive->setup.model;
    gear_configure(&axis->gear);
    for (const Object *object = model->objects, *end = object + model_row_count(model); object < end; object++)
        if (unit_follows_scaling(object->unit) && object->axis == axis_number &&
            signal_is_setting((Signal)object->signal))
            pass_to_core(drive, object);
    control_configure(&axis->control);
    limits_configure(axis);
}

static bool belongs_to_bus(const Object *object) {
    return object->signal == SIGNAL_BUS_SETTING || object->signal == SIGNAL_COB_ID ||
           object->signal == SIGNAL_PDO_MAPPING;
}

void dictionary_assign(Drive *drive, const Object *object, ObjectValue value) {
    *slot_of(drive, object) = value;
    if (belongs_to_bus(object)) drive->bus.settings_changed = true;
    if (object->unit && object->unit->choices && !unit_find_choice(object->unit, value.i))
        drive_report(drive, (Event){EVENT_VALUE_IGNORED, .values = {object_address(object), ABORT_NONE, value.u}});
    if (object->flags & OBJECT_AT_RESTART) return;
    if (object->signal == SIGNAL_MODEL_SETTING) drive->setup.model->hooks.apply(drive, object);
    Axis *axis = axis_of(drive, object);
    switch (pass_to_core(drive, object)) {
    case EFFECT_NONE: break;
    case EFFECT_CONTROL: control_configure(&axis->control); break;
    case EFFECT_SCALING: dictionary_rescale(drive, object->axis); break;
    case EFFECT_LIMITS: limits_configure(axis); break;
    case EFFECT_INPUTS: inputs_configure(axis); break;
    case EFFECT_PERIOD: axis->cyclic.period_chosen = true; break;
    }
}

static Abort check_state(const Drive *drive, const Object *object, ObjectValue value) {
    const bool changes = value.u != slot_of(drive, object)->u;
    const bool driven = power_drives_motor(&axis_of(drive, object)->power);
    return (object->flags & OBJECT_WHEN_DISABLED) && changes && driven ? ABORT_DEVICE_STATE : ABORT_NONE;
}

static Abort check_value(const Drive *drive, const Object *object, ObjectValue value) {
    const Abort abort = object_check_value(object, value);
    return abort != ABORT_NONE ? abort : check_state(drive, object, value);
}

void dictionary_put(Drive *drive, const Object *object, uint32_t bits) {
    const ObjectValue value = object_from_bits(object, bits);
    Axis *axis = axis_of(drive, object);
    const Abort abort = value.u == slot_of(drive, object)->u ? ABORT_NONE : check_value(drive, object, value);
    if (abort != ABORT_NONE) {
        if (!axis->last_ignored) {
            axis->last_ignored = object;
            drive_report(drive, (Event){EVENT_VALUE_IGNORED, .values = {object_address(object), abort, value.u}});
        }
        return;
    }
    if (axis->last_ignored == object) axis->last_ignored = NULL;
    if (object->signal == SIGNAL_CONTROLWORD) axis->power.bus_overruled = false;
    if (value.u != slot_of(drive, object)->u) dictionary_assign(drive, object, value);
}

static Abort check_guard(const Drive *drive, const Object *object, bool writing) {
    const ModelHooks *hooks = &drive->setup.model->hooks;
    return hooks->guard ? hooks->guard(drive, object, writing) : ABORT_NONE;
}

static const char *text_of(const Drive *drive, const Object *object) {
    return object->index == SOFTWARE_VERSION_INDEX && drive->files.version[0] ? drive->files.version : object->text;
}

uint32_t dictionary_size(const Drive *drive, const Object *object) {
    if (object->flags & OBJECT_WIDE) return get_u16(extras_value(drive, object) + wide_length_at(object));
    return object_size(&(Object){.type = object->type, .text = text_of(drive, object)});
}

Abort dictionary_read(Drive *drive, const Object *object, uint8_t *data) {
    if (!(object->flags & OBJECT_READ)) return ABORT_WRITE_ONLY;
    const Abort abort = check_guard(drive, object, false);
    if (abort != ABORT_NONE) return abort;
    if (object->flags & OBJECT_WIDE) {
        copy_bytes(data, extras_value(drive, object), dictionary_size(drive, object));
        return ABORT_NONE;
    }
    if (object->type == TYPE_STRING) {
        copy_bytes(data, text_of(drive, object), dictionary_size(drive, object));
        return ABORT_NONE;
    }
    uint8_t bytes[sizeof(uint64_t)];
    drive_lock(drive);
    put_u64(bytes, dictionary_get(drive, object));
    drive_unlock(drive);
    copy_bytes(data, bytes, object_size(object));
    return ABORT_NONE;
}

static Abort ask_owner(Drive *drive, const Object *object, ObjectValue *value) {
    if (belongs_to_bus(object) && drive->bus.check_setting) return drive->bus.check_setting(drive, object, value);
    switch (object->signal) {
    case SIGNAL_PDO_MAPPING:
    case SIGNAL_PDO_ASSIGNMENT: return pdo_check_write(drive, object, value->u);
    case SIGNAL_MODEL: return drive->setup.model->hooks.write(drive, object, *value);
    default: return ABORT_NONE;
    }
}

/* Only the background touches such a value. What is not a number may be written short, and is padded with zeros. */
static Abort write_wide(Drive *drive, const Object *object, const uint8_t *data, uint32_t size) {
    if (type_bits(object->type) && size != object_size(object)) return ABORT_SIZE;
    if (size > object_size(object)) return ABORT_TOO_LONG;
    fill_bytes(extras_value(drive, object), 0, object_size(object));
    copy_bytes(extras_value(drive, object), data, size);
    put_u16(extras_value(drive, object) + wide_length_at(object), (uint16_t)(size > 0 ? size : 1));
    return ABORT_NONE;
}

Abort dictionary_write(Drive *drive, const Object *object, const uint8_t *data, uint32_t size) {
    return object->flags & OBJECT_WRITE ? dictionary_write_anyway(drive, object, data, size) : ABORT_READ_ONLY;
}

Abort dictionary_write_anyway(Drive *drive, const Object *object, const uint8_t *data, uint32_t size) {
    uint8_t bytes[sizeof(uint64_t)] = {0};
    if (object->flags & OBJECT_WIDE) return write_wide(drive, object, data, size);
    if (size != object_size(object) || size > sizeof bytes) return ABORT_SIZE;
    copy_bytes(bytes, data, size);
    ObjectValue value = object_from_bits(object, get_u32(bytes));
    const uint32_t extension = object_is_signed(object) && value.i < 0 ? UINT32_MAX : 0;
    if (size == sizeof bytes && get_u32(bytes + sizeof value) != extension) return ABORT_VALUE;

    Abort abort = check_guard(drive, object, true);
    if (abort == ABORT_NONE) abort = check_value(drive, object, value);
    if (abort == ABORT_NONE) abort = ask_owner(drive, object, &value);
    /* A hook keeps what it wants of a command itself. */
    if (abort != ABORT_NONE || object->signal == SIGNAL_MODEL) return abort;

    Axis *axis = axis_of(drive, object);
    drive_lock(drive);
    abort = check_state(drive, object, value); /* again, since the interrupt may have enabled the axis */
    if (abort == ABORT_NONE) {
        dictionary_assign(drive, object, value);
        if (object->signal == SIGNAL_CONTROLWORD) axis->power.bus_overruled = false;
        if (drive->setup.model->axis_count > 0) axis_command(axis);
    }
    drive_unlock(drive);
    return abort;
}

Abort dictionary_preset(Drive *drive, const Object *object, ObjectValue value) {
    const Abort abort = object_check_value(object, value);
    if (abort == ABORT_NONE) *slot_of(drive, object) = value;
    return abort;
}

void dictionary_restore_defaults(Drive *drive, uint16_t first_index, uint16_t last_index) {
    const Model *model = drive->setup.model;
    for (const Object *object = model->objects; object < model->objects + model->object_count; object++) {
        if (object->index < first_index || object->index > last_index || !(object->flags & OBJECT_SAVED)) continue;
        if (slot_of(drive, object)->u == object->initial.u) continue;
        drive_lock(drive);
        dictionary_assign(drive, object, object->initial);
        drive_unlock(drive);
    }
}

void dictionary_init(Drive *drive) {
    const Model *model = drive->setup.model;
    fill_bytes(extras_at(drive, 0), 0, model->extra_bytes);
    for (const Object *object = model->objects; object < model->objects + model_row_count(model); object++) {
        *slot_of(drive, object) = object->initial;
        if (object->flags & OBJECT_WIDE)
            copy_bytes(extras_value(drive, object), object_text(object), wide_room(object));
    }
}

void dictionary_apply_all(Drive *drive) {
    const Model *model = drive->setup.model;
    for (const Object *object = model->objects; object < model->objects + model_row_count(model); object++)
        if (signal_is_setting((Signal)object->signal)) pass_to_core(drive, object);
    for (unsigned n = 0; n < model->axis_count; n++)
        dictionary_rescale(drive, n);
    for (const Object *object = model->objects; object < model->objects + model_row_count(model); object++)
        if (object->signal == SIGNAL_MODEL_SETTING) model->hooks.apply(drive, object);
}
