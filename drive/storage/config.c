#include "drive/storage/config.h"

#include "drive/base/bytes.h"
#include "drive/dictionary/dictionary.h"

enum { AT_TYPE = 3, AT_VALUE = 4, ADDRESS_MASK = 0xFFFFFF };

ConfigEntry config_decode(const uint8_t word[FLASH_WORD_BYTES]) {
    return (ConfigEntry){get_u32(word) & ADDRESS_MASK, word[AT_TYPE], {.u = get_u32(word + AT_VALUE)}};
}

void config_encode(ConfigEntry entry, uint8_t word[FLASH_WORD_BYTES]) {
    put_u32(word, entry.address);
    word[AT_TYPE] = entry.type;
    put_u32(word + AT_VALUE, entry.value.u);
}

const char *config_factory_version(const Model *model) {
    const Object *row = dictionary_find(model, SOFTWARE_VERSION_INDEX, 0);
    return row && object_text(row) ? object_text(row) : "";
}

const Object *config_next_row(const Model *model, uint32_t address) {
    for (const Object *row = model->objects; row < model->objects + model->object_count; row++)
        if (object_address(row) >= address && (row->flags & OBJECT_SAVED)) return row;
    return NULL;
}

uint32_t config_body_bytes(const Model *model) {
    uint32_t bytes = 0;
    for (unsigned row = 0; row < model->object_count; row++)
        if (model->objects[row].flags & OBJECT_SAVED) bytes += FLASH_WORD_BYTES;
    return bytes;
}

FileVerdict config_check(const Model *model, ConfigEntry entry, uint32_t lowest_address) {
    const Object *row = dictionary_find_address(model, entry.address);
    if (!row || !(row->flags & OBJECT_SAVED) || row->type != entry.type || entry.address < lowest_address)
        return (FileVerdict){FILE_BAD_OBJECT, {entry.address}};
    if (object_check_value(row, entry.value) != ABORT_NONE)
        return (FileVerdict){FILE_BAD_VALUE, {entry.address, entry.value.u}};
    return (FileVerdict){FILE_FINE};
}
