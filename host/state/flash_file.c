#include "host/state/flash_file.h"

#include "drive/base/bytes.h"
#include "drive/storage/files.h"
#include "drive/storage/storage.h"

enum { ADDRESS_BYTES = 4, ENTRY_BYTES = ADDRESS_BYTES + FLASH_SECTOR_BYTES };

typedef struct {
    uint32_t start, end;
} Span;

size_t flash_file_max_bytes(const Flash *flash) {
    return STORAGE_BYTES + (size_t)(flash->size - STORAGE_BYTES) / FLASH_SECTOR_BYTES * ENTRY_BYTES;
}

static void read_flash(void *flash, uint32_t address, uint8_t *data, uint32_t size) {
    flash_read(flash, address, data, size);
}

/* The remains of a refused download, or of a longer image. The firmware erases them before it uses them again. */
static Span leftovers(Flash *flash, const Model *model, unsigned slot) {
    if (!model->files) return (Span){0};
    const Hardware hardware = {.context = flash, .flash_read = read_flash};
    const ImageArea area = files_image_area(model, &hardware);
    const FirmwareImage image = image_describe(&area, slot);
    const uint32_t used = image.present ? FLASH_SECTOR_BYTES + image.header.body_bytes : 0;
    return (Span){image_slot_address(&area, slot) + used, image_slot_address(&area, slot + 1)};
}

size_t flash_file_pack(Flash *flash, const Model *model, uint8_t *bytes) {
    const Span unused[IMAGE_SLOTS] = {leftovers(flash, model, 0), leftovers(flash, model, 1)};
    flash_read(flash, 0, bytes, STORAGE_BYTES);
    size_t size = STORAGE_BYTES;
    for (uint32_t address = STORAGE_BYTES; address < flash->size; address += FLASH_SECTOR_BYTES) {
        bool wanted = !flash_is_blank(flash, address);
        for (size_t slot = 0; slot < IMAGE_SLOTS; slot++)
            wanted &= address < unused[slot].start || address >= unused[slot].end;
        if (!wanted) continue;
        put_u32(bytes + size, address);
        flash_read(flash, address, bytes + size + ADDRESS_BYTES, FLASH_SECTOR_BYTES);
        size += ENTRY_BYTES;
    }
    return size;
}

bool flash_file_fits(const Flash *flash, const uint8_t *bytes, size_t size) {
    if (size < STORAGE_BYTES || (size - STORAGE_BYTES) % ENTRY_BYTES != 0) return false;
    for (size_t at = STORAGE_BYTES; at < size; at += ENTRY_BYTES) {
        const uint32_t address = get_u32(bytes + at);
        if (address < STORAGE_BYTES || address >= flash->size || address % FLASH_SECTOR_BYTES != 0) return false;
    }
    return true;
}

bool flash_file_unpack(Flash *flash, const uint8_t *bytes, size_t size) {
    bool loaded = flash_overwrite(flash, 0, bytes, STORAGE_BYTES);
    for (size_t at = STORAGE_BYTES; loaded && at < size; at += ENTRY_BYTES)
        loaded = flash_overwrite(flash, get_u32(bytes + at), bytes + at + ADDRESS_BYTES, FLASH_SECTOR_BYTES);
    return loaded;
}
