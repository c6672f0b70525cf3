#include "host/report/watch.h"

#include "host/report/words.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void watch_say(const BusWatch *watch, unsigned axis, uint32_t subject, const char *code, const char *format, ...) {
    Notice notice = {.code = code, .level = LEVEL_HINT};
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(notice.message, sizeof notice.message, format, arguments);
    va_end(arguments);
    watch->hint(watch->context, watch->station, axis, subject, &notice);
}

const PdoField *watch_find_field(const BusWatch *watch, const PdoList *list, SdoAddress address) {
    const Object *objects = watch->station->setup.model->objects;
    for (const PdoField *field = list->fields; field < list->fields + list->field_count; field++)
        if (objects[field->row].index == address.index && objects[field->row].sub == address.sub) return field;
    return NULL;
}

void watch_compare_write(const BusWatch *watch, const PdoField *field, const uint8_t *written, const uint8_t *outputs) {
    const Model *model = watch->station->setup.model;
    const Object *object = &model->objects[field->row];
    const uint8_t *mapped = outputs + field->offset;
    if (memcmp(mapped, written, field->size) == 0) return;
    watch_say(watch, object->axis + 1U, object_address(object), "pdo-overwrites",
              "an SDO wrote %s to %s, but that is also in an RxPDO, which sets it back to %s; write it in the process "
              "data, or take it out of the mapping",
              words_for_data(object, written).text, words_for_object(model, object->index, object->sub).text,
              words_for_data(object, mapped).text);
}
