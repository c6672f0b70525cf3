#include "drive/bus/modbus/window.h"

#include "drive/base/bytes.h"
#include "drive/bus/modbus/modbus.h"
#include "drive/dictionary/dictionary.h"
#include "drive/drive.h"

enum { WINDOW_INDEX, WINDOW_SUB, WINDOW_VALUE };

enum {
    ROW_INDEX,
    ROW_SUB,
    ROW_TYPE,
    ROW_BYTES,
    ROW_FLAGS,
    ROW_AXIS,
    ROW_DEFAULT,
    ROW_MINIMUM = 8,
    ROW_MAXIMUM = 10,
    ROW_CHOICES = 12,
    ROW_UNIT = 16,
    ROW_NAME = 40,
};

static Outcome find_selected(const Modbus *modbus, const Object **object) {
    const Window *window = &modbus->window;
    const Abort abort = dictionary_lookup(modbus->drive->setup.model, window->index, window->sub, object);
    return (Outcome){abort, abort ? (uint32_t)window->index << 8 | window->sub : 0};
}

Outcome window_read(Modbus *modbus, uint8_t *image) {
    const Object *object = NULL;
    const Outcome outcome = find_selected(modbus, &object);
    if (outcome.abort) return outcome;
    uint32_t bits = 0;
    const Abort abort = access_read(modbus->drive, object, &bits);
    rtu_put(REGISTER_AT(image, WINDOW_INDEX), object->index);
    rtu_put(REGISTER_AT(image, WINDOW_SUB), object->sub);
    rtu_put_pair(REGISTER_AT(image, WINDOW_VALUE), bits);
    return outcome_of(object, abort);
}

Outcome window_write(Modbus *modbus, Registers registers, const uint8_t *values) {
    const unsigned end = (unsigned)registers.first + registers.count;
    if (registers.first > WINDOW_VALUE || end == WINDOW_VALUE + 1) return (Outcome){ABORT_SIZE}; /* half a value */
    if (registers.first <= WINDOW_SUB && end > WINDOW_SUB) {
        const uint16_t sub = rtu_get(REGISTER_AT(values, WINDOW_SUB - registers.first));
        if (sub > UINT8_MAX) return (Outcome){ABORT_TOO_HIGH};
        modbus->window.sub = (uint8_t)sub;
    }
    if (registers.first == WINDOW_INDEX) modbus->window.index = rtu_get(values);
    if (end < WINDOW_REGISTERS) return OUTCOME_DONE;

    const Object *object = NULL;
    const Outcome outcome = find_selected(modbus, &object);
    if (outcome.abort) return outcome;
    return outcome_of(
        object, access_write(modbus->drive, object, rtu_get_pair(REGISTER_AT(values, WINDOW_VALUE - registers.first))));
}

Outcome window_read_data(Modbus *modbus, uint8_t *image) {
    const Object *object = NULL;
    const Outcome outcome = find_selected(modbus, &object);
    if (outcome.abort) return outcome;
    if (dictionary_size(modbus->drive, object) > 2 * MAX_READ_REGISTERS) return outcome_of(object, ABORT_OUT_OF_MEMORY);
    const Abort abort = dictionary_read(modbus->drive, object, image);
    if (!type_bits(object->type)) return outcome_of(object, abort);

    uint64_t number = get_u64(image);
    const uint64_t sign = (uint64_t)1 << (8 * object_size(object) - 1);
    if (object_is_signed(object)) number = (number ^ sign) - sign;
    rtu_put_pair(image, (uint32_t)(number >> 32));
    rtu_put_pair(REGISTER_AT(image, 2), (uint32_t)number);
    return outcome_of(object, abort);
}

Outcome window_read_row(Modbus *modbus, uint8_t *image) {
    const Object *object = NULL;
    const Outcome outcome = find_selected(modbus, &object);
    if (!outcome.abort) rtu_put(image, (uint16_t)(object - modbus->drive->setup.model->objects));
    return outcome;
}

Outcome window_write_row(Modbus *modbus, Registers registers, const uint8_t *values) {
    (void)registers;
    const Model *model = modbus->drive->setup.model;
    if (rtu_get(values) >= model->object_count) return (Outcome){ABORT_TOO_HIGH};
    const Object *object = &model->objects[rtu_get(values)];
    modbus->window = (Window){object->index, object->sub};
    return OUTCOME_DONE;
}

/* The order of the bits is part of the map, whatever becomes of ObjectFlag. */
static uint16_t shown_flags(const Object *object) {
    static const uint16_t flags[] = {OBJECT_READ,       OBJECT_WRITE,         OBJECT_RX,    OBJECT_TX,     OBJECT_SAVED,
                                     OBJECT_AT_RESTART, OBJECT_WHEN_DISABLED, OBJECT_GROUP, OBJECT_ASSUMED};
    enum { STORED_ONLY = 1 << 9, MEASURED = 1 << 10, RANGED = 1 << 11 };
    unsigned shown = (object_is_stored_only(object) ? STORED_ONLY : 0U) | (object_is_measured(object) ? MEASURED : 0U) |
                     (object_has_range(object) ? RANGED : 0U);
    for (unsigned bit = 0; bit < COUNT_OF(flags); bit++)
        if (object->flags & flags[bit]) shown |= 1U << bit;
    return (uint16_t)shown;
}

Outcome window_read_description(Modbus *modbus, uint8_t *image) {
    const Object *object = NULL;
    const Outcome outcome = find_selected(modbus, &object);
    if (outcome.abort) return outcome;
    rtu_put(REGISTER_AT(image, ROW_INDEX), object->index);
    rtu_put(REGISTER_AT(image, ROW_SUB), object->sub);
    rtu_put(REGISTER_AT(image, ROW_TYPE), object->type);
    rtu_put(REGISTER_AT(image, ROW_BYTES), (uint16_t)dictionary_size(modbus->drive, object));
    rtu_put(REGISTER_AT(image, ROW_FLAGS), shown_flags(object));
    rtu_put(REGISTER_AT(image, ROW_AXIS), object->axis + 1U);
    rtu_put_pair(REGISTER_AT(image, ROW_DEFAULT), object->initial.u);
    rtu_put_pair(REGISTER_AT(image, ROW_MINIMUM), object_range(object).min.u);
    rtu_put_pair(REGISTER_AT(image, ROW_MAXIMUM), object_range(object).max.u);
    rtu_put(REGISTER_AT(image, ROW_CHOICES), (uint16_t)object_choice_count(object));
    if (object->unit) access_put_text(REGISTER_AT(image, ROW_UNIT), ROW_NAME - ROW_UNIT, object->unit->symbol);
    access_put_text(REGISTER_AT(image, ROW_NAME), DESCRIPTION_REGISTERS - ROW_NAME, object->name);
    return OUTCOME_DONE;
}

Outcome window_read_choices(Modbus *modbus, uint8_t *image) {
    const Object *object = NULL;
    const Outcome outcome = find_selected(modbus, &object);
    for (unsigned n = 0; !outcome.abort && n < object_choice_count(object) && n < MAX_READ_REGISTERS / 2; n++)
        rtu_put_pair(REGISTER_AT(image, 2 * n), (uint32_t)object->unit->choices[n].value);
    return outcome;
}

Outcome window_read_rows(Modbus *modbus, Registers registers, uint8_t *values) {
    const Model *model = modbus->drive->setup.model;
    if (registers.first % 2 || registers.first + registers.count > 2 * model->object_count) return OUTCOME_NO_REGISTER;
    if (registers.count % 2) return (Outcome){ABORT_SIZE};
    for (unsigned done = 0; done < registers.count; done += 2) {
        const Object *object = &model->objects[(registers.first + done) / 2];
        uint32_t bits = 0;
        const Abort abort = object->flags & OBJECT_READ ? access_read(modbus->drive, object, &bits) : ABORT_NONE;
        if (abort) return outcome_of(object, abort);
        rtu_put_pair(REGISTER_AT(values, done), bits);
    }
    return OUTCOME_DONE;
}
