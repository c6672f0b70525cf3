/* The two firmware slots in flash. docs/files.md gives their layout. Nothing here needs a running drive. */
#pragma once

#include "drive/hardware.h"
#include "drive/storage/file_format.h"

enum { IMAGE_SLOTS = 2 };

typedef struct {
    const Hardware *hardware;
    uint32_t address;        /* of the first slot; the second follows it */
    uint32_t max_body_bytes; /* whole sectors */
    const char *owner;       /* the model's name */
} ImageArea;

/* What a boot loader and the image itself note about it. A mark is set once, and goes only with the image. */
typedef enum { MARK_TRIED, MARK_CONFIRMED, MARK_REJECTED, IMAGE_MARKS } ImageMark;

typedef struct {
    bool present; /* otherwise only `slot` means anything */
    uint8_t slot;
    uint32_t sequence;
    uint32_t crc; /* that ends its file */
    FileHeader header;
    bool marks[IMAGE_MARKS];
} FirmwareImage;

/* A slot is one sector that describes the image, and then the body, which is so aligned for any vector table. */
static inline uint32_t image_slot_address(const ImageArea *area, unsigned slot) {
    return area->address + slot * (FLASH_SECTOR_BYTES + area->max_body_bytes);
}

/* What was committed to a slot. The body is not checked. */
FirmwareImage image_describe(const ImageArea *area, unsigned slot);
/* It is present and not rejected, and its body has the right CRC. */
bool image_is_usable(const ImageArea *area, const FirmwareImage *image);
/* The last usable one that was committed. With none, the first slot, for the factory's firmware. */
FirmwareImage image_newest(const ImageArea *area);
void image_read(const ImageArea *area, unsigned slot, uint32_t offset, uint8_t *data, uint32_t size);

/* The slot holds no image from the first call to the end of the last. Words go in order. False if the flash fails. */
bool image_begin(const ImageArea *area, unsigned slot);
bool image_append(const ImageArea *area, unsigned slot, uint32_t offset, const uint8_t word[FLASH_WORD_BYTES]);
bool image_commit(const ImageArea *area, unsigned slot, const FileHeader *header, uint32_t crc);

/* False if the mark did not take. */
bool image_mark(const ImageArea *area, unsigned slot, ImageMark mark);

static inline bool image_is_on_trial(const FirmwareImage *image) {
    return image->present && image->marks[MARK_TRIED] && !image->marks[MARK_CONFIRMED];
}
