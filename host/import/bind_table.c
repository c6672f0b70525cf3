/* The last step: rows become a model's table, and the wide ones get their place in the extra memory. */
#include "drive/base/bytes.h"
#include "host/import/binder.h"
#include "host/import/wide_text.h"

#include <libxml/xmlstring.h>
#include <math.h>
#include <string.h>

/* For an object whose file gives no length. */
enum { UNSIZED_BYTES = 256 };

/* As far as its first zero byte, and fit for JSON and a terminal. */
static char *printable(Arena *arena, const Row *row) {
    char *text = arena_copy(arena, row->data, row->data_bytes);
    const bool is_utf8 = xmlCheckUTF8((const xmlChar *)text);
    for (char *letter = text; *letter; letter++)
        if ((uint8_t)*letter < ' ' || (!is_utf8 && (uint8_t)*letter > '~')) *letter = '?';
    return text;
}

static void make_wide(Arena *arena, Model *model, Row *row) {
    Object *object = &row->object;
    uint8_t number[sizeof(uint64_t)];
    put_u64(number, row->initial.bits);
    const bool is_number = type_bits(object->type) != 0, sized = is_number || row->bytes != 0;
    if (row->bytes < row->data_bytes && object->type == TYPE_STRING) row->bytes = (uint16_t)row->data_bytes;
    if (!sized) row->bytes = UNSIZED_BYTES;
    object->flags = (object->flags | OBJECT_WIDE) & (uint16_t)~OBJECT_SAVED;
    object->signal = SIGNAL_NONE;

    const size_t room = is_number ? object_size(object) : row->bytes, given = is_number                ? room
                                                                              : row->data_bytes < room ? row->data_bytes
                                                                                                       : room;
    object->wide = wide_default(arena, room, is_number ? number : row->data, given, sized ? room : given);
    object->initial.u = model->extra_bytes;
    model->extra_bytes += wide_room(object);
}

static void finish_text(Arena *arena, Model *model, Row *row) {
    Object *object = &row->object;
    const char *text = printable(arena, row);
    row->data = text;
    row->data_bytes = strlen(text);
    /* An entry of a record keeps its width, for complete access. */
    const bool keeps_width = object->sub != 0 && row->bytes > row->data_bytes;
    if (*text && !keeps_width && !(object->flags & (OBJECT_WRITE | OBJECT_ANY_WIDTH)))
        object->text = text;
    else
        make_wide(arena, model, row);
}

static void finish_number(Row *row) {
    Object *object = &row->object;
    const unsigned bits = type_bits(object->type) < 32 ? type_bits(object->type) : 32;
    if (row_is_group(row) && !row->initial.given && !pdo_is_set_up(object->index) && object->signal != SIGNAL_MODEL)
        for (const Row *entry = row; entry; entry = entry->next)
            row_set(row, entry->object.sub);
    object->initial = object_from_bits(object, (uint32_t)row->initial.bits & UINT32_MAX >> (32 - bits));
    if (object->type == TYPE_F32 && !isfinite(object->initial.f)) object->initial.f = 0;
    if (row_is_group(row) && object_is_stored_only(object) && !(object->flags & OBJECT_WRITE))
        object->signal = SIGNAL_CONSTANT;
}

/* Where the file does not say, a save keeps what can be written, but for process data. */
static bool is_saved(const Description *description, const Row *row) {
    const Object *object = &row->object;
    if (!(object->flags & OBJECT_WRITE)) return false;
    if (row->bound || description->marks_saved) return object->flags & OBJECT_SAVED;
    if (object->index < FIRST_VENDOR_INDEX) return description->on_can && !object_is_stored_only(object);
    return !(object->flags & OBJECT_RX);
}

static void finish_row(const Binder *binder, Model *model, Row *row) {
    Arena *arena = binder->description->arena;
    Object *object = &row->object;
    const unsigned bits = type_bits(object->type);
    if (!binder->describes_base)
        object->flags =
            (uint16_t)((object->flags & ~OBJECT_SAVED) | (is_saved(binder->description, row) ? OBJECT_SAVED : 0));
    if (object->type == TYPE_STRING)
        finish_text(arena, model, row);
    else if (bits == 0 || (bits > 32 && object_is_stored_only(object)))
        make_wide(arena, model, row);
    else
        finish_number(row);
    if (!object_is_stored_only(object) || (object->flags & OBJECT_WRITE)) return;
    if (object->flags & MAPPABLE) object->flags |= OBJECT_SETTABLE;
    if (bits != 0 && !row->initial.given) object->flags |= OBJECT_NO_DEFAULT;
}

void bind_table(Binder *binder, Model *model) {
    Description *description = binder->description;
    for (Row *row = NULL; (row = description_next(description, row));)
        if (!description_find(description, row->object.index, 0))
            description_put(description, row->object.index, 0, TYPE_U8, NULL)->object.flags |= OBJECT_GROUP;
    Object *objects = arena_take(description->arena, description->row_count + binder->hidden_count, sizeof *objects);
    size_t count = 0;
    for (Row *row = NULL; (row = description_next(description, row));) {
        finish_row(binder, model, row);
        objects[count++] = row->object;
    }
    for (size_t i = 0; i < binder->hidden_count; i++)
        objects[count + i] = binder->hidden[i];
    model->objects = objects;
    model->object_count = (uint16_t)count;
    model->hidden_count = (uint16_t)binder->hidden_count;
}
