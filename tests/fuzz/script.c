#include "tests/fuzz/script.h"

#include "drive/base/bytes.h"
#include "drive/dictionary/dictionary.h"

#include <string.h>

void script_bytes(Script *script, uint8_t *data, size_t size) {
    const size_t present = size < script->left ? size : script->left;
    memcpy(data, script->next, present);
    memset(data + present, 0, size - present);
    script->next += present;
    script->left -= present;
}

uint8_t script_u8(Script *script) {
    if (!script->left) return 0;
    script->left--;
    return *script->next++;
}

uint16_t script_u16(Script *script) {
    const unsigned low = script_u8(script);
    return (uint16_t)(low | (unsigned)script_u8(script) << 8);
}

uint32_t script_u32(Script *script) {
    const uint32_t low = script_u16(script);
    return low | (uint32_t)script_u16(script) << 16;
}

const Object *script_row(Script *script, const Model *model) {
    const uint16_t number = script_u16(script);
    const Object *row = dictionary_find(model, number, 0);
    return row ? row : &model->objects[number % model->object_count];
}

static uint32_t pdo_entry_for(const Object *row) {
    return object_address(row) << 8 | (uint8_t)object_bits(row);
}

ObjectValue script_value(Script *script, const Model *model, const Object *row) {
    enum { ANY, SMALL, LOWEST, HIGHEST, INITIAL, CHOICE, PDO_ENTRY, EXTREME, KINDS };
    /* As floats, these include both infinities, NaN, and the largest and smallest numbers. */
    static const uint32_t extremes[] = {0x7FFFFFFF, 0x80000000, 0xFFFFFFFF, 0x7F800000, 0xFF800000,
                                        0x7F7FFFFF, 0xFF7FFFFF, 0x00800000, 0x7FFF,     0xFFFF8000};
    const unsigned choice = script_u8(script), detail = choice / KINDS;
    switch (choice % KINDS) {
    case ANY: return (ObjectValue){.u = script_u32(script)};
    case SMALL: return row->type == TYPE_F32 ? (ObjectValue){.f = (float)detail} : (ObjectValue){.u = detail};
    case LOWEST: return object_range(row).min;
    case HIGHEST: return object_range(row).max;
    case CHOICE:
        if (!row->unit || !row->unit->choices) return row->initial;
        return (ObjectValue){.i = row->unit->choices[detail % row->unit->choice_count].value};
    case PDO_ENTRY: return (ObjectValue){.u = pdo_entry_for(script_row(script, model))};
    case EXTREME: return (ObjectValue){.u = extremes[detail % COUNT_OF(extremes)]};
    default: return row->initial;
    }
}
