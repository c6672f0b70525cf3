#include "drive/storage/image.h"

#include "drive/base/bytes.h"
#include "drive/base/crc.h"
#include "drive/storage/record.h"

/* Byte offsets in a slot's first sector, after the file's header. The marks follow the label, a word each. */
enum { AT_FILE_CRC = FILE_HEADER_BYTES, AT_SEQUENCE = 92, AT_SEAL = 96, LABEL_BYTES = 104 };
enum { CHUNK_BYTES = 64 };

static uint32_t body_address(const ImageArea *area, unsigned slot, uint32_t offset) {
    return image_slot_address(area, slot) + FLASH_SECTOR_BYTES + offset;
}

static uint32_t mark_address(const ImageArea *area, unsigned slot, unsigned mark) {
    return image_slot_address(area, slot) + LABEL_BYTES + mark * FLASH_WORD_BYTES;
}

/* Any bit will do, since a word that a power cut left half written cannot be written again. */
static bool has_mark(const ImageArea *area, unsigned slot, unsigned mark) {
    uint8_t word[FLASH_WORD_BYTES];
    area->hardware->flash_read(area->hardware->context, mark_address(area, slot, mark), word, sizeof word);
    return get_u64(word) != UINT64_MAX;
}

bool image_mark(const ImageArea *area, unsigned slot, ImageMark mark) {
    static const uint8_t zeros[FLASH_WORD_BYTES] = {0};
    if (has_mark(area, slot, mark)) return true;
    return area->hardware->flash_program(area->hardware->context, mark_address(area, slot, mark), zeros) &&
           has_mark(area, slot, mark);
}

FirmwareImage image_describe(const ImageArea *area, unsigned slot) {
    uint8_t label[LABEL_BYTES];
    area->hardware->flash_read(area->hardware->context, image_slot_address(area, slot), label, sizeof label);
    FirmwareImage image = {false, (uint8_t)slot, get_u32(label + AT_SEQUENCE), get_u32(label + AT_FILE_CRC)};
    image.present = file_header_decode(label, FILE_HEADER_BYTES, &image.header).refusal == FILE_FINE &&
                    get_u64(label + AT_SEAL) == crc32_update(0, label, AT_SEAL) && image.header.kind == FILE_FIRMWARE &&
                    image.header.body_bytes <= area->max_body_bytes && file_header_names(&image.header, area->owner);
    for (unsigned mark = 0; mark < IMAGE_MARKS; mark++)
        image.marks[mark] = has_mark(area, slot, mark);
    return image;
}

void image_read(const ImageArea *area, unsigned slot, uint32_t offset, uint8_t *data, uint32_t size) {
    area->hardware->flash_read(area->hardware->context, body_address(area, slot, offset), data, size);
}

bool image_is_usable(const ImageArea *area, const FirmwareImage *image) {
    if (!image->present || image->marks[MARK_REJECTED]) return false;
    uint8_t bytes[FILE_HEADER_BYTES];
    file_header_encode(&image->header, bytes);
    uint32_t crc = crc32_update(0, bytes, FILE_HEADER_BYTES);
    for (uint32_t offset = 0; offset < image->header.body_bytes; offset += CHUNK_BYTES) {
        const uint32_t left = image->header.body_bytes - offset, size = left < CHUNK_BYTES ? left : CHUNK_BYTES;
        image_read(area, image->slot, offset, bytes, size);
        crc = crc32_update(crc, bytes, size);
    }
    return crc == image->crc;
}

FirmwareImage image_newest(const ImageArea *area) {
    const FirmwareImage images[IMAGE_SLOTS] = {image_describe(area, 0), image_describe(area, 1)};
    const bool second_is_newer = (int32_t)(images[1].sequence - images[0].sequence) > 0;
    if (image_is_usable(area, &images[second_is_newer])) return images[second_is_newer];
    return image_is_usable(area, &images[!second_is_newer]) ? images[!second_is_newer] : (FirmwareImage){0};
}

bool image_begin(const ImageArea *area, unsigned slot) {
    return area->hardware->flash_erase(area->hardware->context, image_slot_address(area, slot));
}

bool image_append(const ImageArea *area, unsigned slot, uint32_t offset, const uint8_t word[FLASH_WORD_BYTES]) {
    const uint32_t address = body_address(area, slot, offset);
    return (address % FLASH_SECTOR_BYTES != 0 || area->hardware->flash_erase(area->hardware->context, address)) &&
           program_and_verify(area->hardware, address, word);
}

bool image_commit(const ImageArea *area, unsigned slot, const FileHeader *header, uint32_t crc) {
    const FirmwareImage other = image_describe(area, !slot);
    uint8_t label[LABEL_BYTES];
    file_header_encode(header, label);
    put_u32(label + AT_FILE_CRC, crc);
    put_u32(label + AT_SEQUENCE, other.present ? other.sequence + 1 : 1);
    put_u64(label + AT_SEAL, crc32_update(0, label, AT_SEAL));
    for (uint32_t at = 0; at < LABEL_BYTES; at += FLASH_WORD_BYTES)
        if (!program_and_verify(area->hardware, image_slot_address(area, slot) + at, label + at)) return false;
    return true;
}
