#include "host/import/description.h"

#include "host/import/values.h"

#include <float.h>
#include <string.h>

enum { INDEXES = UINT16_MAX + 1, PAGE_INDEXES = UINT8_MAX + 1 };

void description_init(Description *description, Arena *arena, const char *path) {
    *description = (Description){.arena = arena, .path = path, .notes = ""};
    description->rows = (Row **)arena_take(arena, INDEXES, sizeof(Row *));
}

Row *description_find(const Description *description, unsigned index, unsigned sub) {
    Row *row = index < INDEXES ? description->rows[index] : NULL;
    while (row && row->object.sub < sub)
        row = row->next;
    return row && row->object.sub == sub ? row : NULL;
}

Row *description_put(Description *description, unsigned index, unsigned sub, unsigned type, const char *name) {
    Row **link = &description->rows[(uint16_t)index];
    while (*link && (*link)->object.sub < (uint8_t)sub)
        link = &(*link)->next;
    Row *row = *link, *next = row;
    if (row && row->object.sub == (uint8_t)sub) {
        next = row->next;
    } else if (description->row_count == DESCRIPTION_MAX_ROWS) {
        description->too_large = true;
        row = &description->overflow;
        next = NULL;
    } else {
        description->row_count++;
        description->pages_used[(uint16_t)index / PAGE_INDEXES] = true;
        row = *link = arena_take(description->arena, 1, sizeof *row);
    }
    if (!name || !*name)
        name = sub ? arena_print(description->arena, "Entry %u", sub)
                   : arena_print(description->arena, "Object %04Xh", index);
    *row = (Row){.object = {(uint16_t)index, (uint8_t)sub, (uint8_t)type, OBJECT_READ, name}, .next = next};
    return row;
}

Row *description_supply(Description *description, unsigned index, unsigned sub, unsigned type, const char *name) {
    Row *row = description_find(description, index, sub);
    if (row) return row;
    Row *head = description_find(description, index, 0);
    if (sub != 0 && !head) {
        head = description_put(description, index, 0, TYPE_U8, NULL);
        head->object.flags |= OBJECT_GROUP;
    }
    if (row_is_group(head) && !pdo_is_set_up((uint16_t)index) && head->initial.bits < sub) row_set(head, sub);
    return description_put(description, index, sub, type, name);
}

Row *description_next(const Description *description, const Row *row) {
    if (row && row->next) return row->next;
    for (unsigned index = row ? row->object.index + 1U : 0; index < INDEXES; index++) {
        if (description->rows[index]) return description->rows[index];
        if (!description->pages_used[index / PAGE_INDEXES]) index |= PAGE_INDEXES - 1;
    }
    return NULL;
}

uint32_t description_value(const Description *description, unsigned index, unsigned sub) {
    const Row *row = description_find(description, index, sub);
    return row ? (uint32_t)row->initial.bits : 0;
}

void description_allow_entry(Description *description, PdoEntry entry, PdoDirection direction, unsigned type,
                             const char *name) {
    if (entry.index <= TYPE_U32 || entry.bits == 0) return; /* padding */
    Row *row = description_find(description, entry.index, entry.sub);
    if (!row) {
        row = description_supply(description, entry.index, entry.sub,
                                 type_bits(type) == entry.bits ? type : type_of_bits(entry.bits), name);
        row->bytes = (uint16_t)((entry.bits + 7) / 8);
        if (direction == PDO_RECEIVE) row->object.flags |= OBJECT_WRITE;
    }
    row->object.flags |= direction == PDO_RECEIVE ? OBJECT_RX : OBJECT_TX;
    if (type_bits(row->object.type) != entry.bits) row->object.flags |= OBJECT_ANY_WIDTH;
}

void description_note(Description *description, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *note = arena_vprint(description->arena, format, arguments);
    va_end(arguments);
    if (!strstr(description->notes, note))
        description->notes = arena_print(description->arena, "%s %s", description->notes, note);
}

void description_note_unread(Description *description, unsigned line) {
    if (description->unread_values++ == 0) description->first_unread_at = line;
}

void row_set_limits(Arena *arena, Row *row, FileValue min, FileValue max) {
    Object *object = &row->object;
    const unsigned bits = type_bits(object->type);
    if (bits == 0 || bits > 32 || !(min.given || max.given)) return;
    ObjectValue low = {.f = -FLT_MAX}, high = {.f = FLT_MAX};
    const uint32_t mask = UINT32_MAX >> (32 - bits);
    if (object->type != TYPE_F32) {
        high.u = object_is_signed(object) ? mask >> 1 : mask;
        low.u = object_is_signed(object) ? ~high.u : 0;
    }
    if (min.given) low = object_from_bits(object, (uint32_t)min.bits & mask);
    if (max.given) high = object_from_bits(object, (uint32_t)max.bits & mask);
    const bool ordered = object->type == TYPE_F32   ? low.f <= high.f && low.f >= -FLT_MAX && high.f <= FLT_MAX
                         : object_is_signed(object) ? low.i <= high.i
                                                    : low.u <= high.u;
    if (!ordered) return;
    ObjectRange *range = arena_take(arena, 1, sizeof *range);
    *range = (ObjectRange){low, high};
    object->range = range;
}
