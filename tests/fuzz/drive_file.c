#include "tests/fuzz/drive_file.h"

#include "drive/base/bytes.h"
#include "drive/base/crc.h"

#include <string.h>

enum { MAGIC_BYTES = 8, AT_FORMAT = 8, AT_BODY_BYTES = 12, AT_MODEL = 16, AT_VERSION = 48, AT_HEADER_CRC = 84 };
enum { TEXT_BYTES = 32, CRC_BYTES = 4 };

static const Object *next_saved_row(const Model *model, unsigned *row) {
    for (unsigned tried = 0; tried < model->object_count; tried++) {
        const Object *object = &model->objects[(*row)++ % model->object_count];
        if (object->flags & OBJECT_SAVED) return object;
    }
    return model->objects;
}

uint32_t drive_file_make_entries(uint8_t *body, Script *script, const Model *model) {
    enum { RAW = UINT8_MAX };
    uint8_t *word = body;
    unsigned row = 0;
    for (unsigned count = script_u8(script); count > 0 && script->left; count--, word += FLASH_WORD_BYTES) {
        const unsigned step = script_u8(script);
        if (step == RAW) {
            script_bytes(script, word, FLASH_WORD_BYTES);
            continue;
        }
        row += step;
        const Object *object = next_saved_row(model, &row);
        put_u32(word, (uint32_t)object->type << 24 | object_address(object));
        put_u32(word + 4, script_value(script, model, object).u);
    }
    return (uint32_t)(word - body);
}

static uint32_t make_image(uint8_t *body, Script *script) {
    const uint32_t size = script_u16(script) % (BENCH_FIRMWARE_BYTES + 2 * FLASH_WORD_BYTES);
    memset(body, script_u8(script), size);
    return size;
}

void drive_file_make(DriveFile *file, Script *script, const Model *model) {
    enum { FIRMWARE = 1, PATCHED = 2, OTHER_LENGTH = 4, BAD_HEADER_CRC = 8, BAD_CRC = 16, SHORT = 32, LONG = 64 };
    const unsigned flags = script_u8(script);
    uint8_t *bytes = file->bytes, *body = bytes + DRIVE_FILE_HEADER_BYTES;
    const uint32_t body_bytes =
        flags & FIRMWARE ? make_image(body, script) : drive_file_make_entries(body, script, model);
    file->size = body_bytes + DRIVE_FILE_OVERHEAD;
    memset(bytes, 0, DRIVE_FILE_HEADER_BYTES);
    copy_bytes(bytes, flags & FIRMWARE ? "D402FIRM" : "D402CONF", MAGIC_BYTES);
    put_u32(bytes + AT_FORMAT, 1);
    put_u32(bytes + AT_BODY_BYTES, flags & OTHER_LENGTH ? script_u32(script) : body_bytes);
    (void)snprintf((char *)bytes + AT_MODEL, TEXT_BYTES, "%s", model->name);
    memset(bytes + AT_VERSION, 'v', body_bytes % (TEXT_BYTES - 1) + 1);
    if (flags & PATCHED) {
        const unsigned at = script_u8(script) % AT_HEADER_CRC;
        script_bytes(script, bytes + at, script_u8(script) % (AT_HEADER_CRC - at) + 1U);
    }
    put_u32(bytes + AT_HEADER_CRC, crc32_update(0, bytes, AT_HEADER_CRC) ^ (flags & BAD_HEADER_CRC));
    put_u32(body + body_bytes, crc32_update(0, bytes, file->size - CRC_BYTES) ^ (flags & BAD_CRC));
    if (flags & SHORT) file->size = script_u16(script) % file->size;
    if (flags & LONG) {
        const unsigned more = script_u8(script);
        memset(bytes + file->size, 0, more);
        file->size += more;
    }
}

bool drive_file_is_firmware(const DriveFile *file) {
    return file->size >= MAGIC_BYTES && memcmp(file->bytes, "D402FIRM", MAGIC_BYTES) == 0;
}

bool drive_file_is_sound(const DriveFile *file, const Model *model) {
    const uint8_t *bytes = file->bytes;
    if (file->size < DRIVE_FILE_OVERHEAD) return false;
    return (drive_file_is_firmware(file) || memcmp(bytes, "D402CONF", MAGIC_BYTES) == 0) &&
           get_u32(bytes + AT_FORMAT) == 1 && get_u32(bytes + AT_BODY_BYTES) == file->size - DRIVE_FILE_OVERHEAD &&
           strncmp((const char *)bytes + AT_MODEL, model->name, TEXT_BYTES) == 0 &&
           get_u32(bytes + AT_HEADER_CRC) == crc32_update(0, bytes, AT_HEADER_CRC) &&
           get_u32(bytes + file->size - CRC_BYTES) == crc32_update(0, bytes, file->size - CRC_BYTES);
}

FileRefusal drive_file_write(const DriveFile *file, Drive *drive, uint32_t piece_bytes) {
    FileHandle handle = 0;
    FileRefusal refusal = files_open_write(drive, true, &handle);
    for (uint32_t done = 0; done < file->size && !refusal; done += piece_bytes) {
        const uint32_t left = file->size - done;
        refusal = files_write(drive, handle, file->bytes + done, left < piece_bytes ? left : piece_bytes);
    }
    if (!refusal) refusal = files_finish(drive, handle);
    REQUIRE(refusal || file->size == 0 || drive_file_is_sound(file, drive->setup.model));
    return refusal;
}

void drive_file_read(DriveFile *file, Drive *drive, const char *name, uint32_t piece_bytes) {
    FileHandle handle = 0;
    uint32_t promised = 0;
    REQUIRE(!files_open_read(drive, (const uint8_t *)name, (uint32_t)strlen(name), &handle, &promised));
    REQUIRE(promised + piece_bytes <= DRIVE_FILE_ROOM);
    file->size = 0;
    for (uint32_t size = piece_bytes; size == piece_bytes; file->size += size)
        REQUIRE(!files_read(drive, handle, file->bytes + file->size, piece_bytes, &size));
    REQUIRE(file->size == promised && !files_finish(drive, handle));
    REQUIRE(file->size == 0 || drive_file_is_sound(file, drive->setup.model));
}
