/* Files made from the description in docs/files.md, with no help from the code that reads them. */
#pragma once

#include "drive/base/bytes.h"
#include "drive/base/crc.h"
#include "tests/support/check.h"

#include <string.h>

enum { FILE_OVERHEAD = 92, BODY_AT = 88, SAMPLE_ROOM = 600 * 1024 };

typedef struct {
    uint32_t size;
    uint8_t bytes[SAMPLE_ROOM];
} Sample;

/* Makes both checksums right again. */
static inline void reseal(Sample *file) {
    put_u32(file->bytes + 84, crc32_update(0, file->bytes, 84));
    put_u32(file->bytes + file->size - 4, crc32_update(0, file->bytes, file->size - 4));
}

/* Leaves the body as it is. */
static inline void wrap(Sample *file, const char *magic, const char *model, const char *version, uint32_t body_bytes) {
    memset(file->bytes, 0, BODY_AT);
    memcpy(file->bytes, magic, 8);
    put_u32(file->bytes + 8, 1);
    put_u32(file->bytes + 12, body_bytes);
    memcpy(file->bytes + 16, model, strlen(model) + 1);
    memcpy(file->bytes + 48, version, strlen(version) + 1);
    file->size = body_bytes + FILE_OVERHEAD;
    reseal(file);
}

/* The payload follows from the version. */
static inline void make_firmware(Sample *file, const char *model, const char *version, uint32_t body_bytes) {
    uint64_t seed = crc32_update(0, (const uint8_t *)version, strlen(version));
    for (uint32_t i = 0; i < body_bytes; i++)
        file->bytes[BODY_AT + i] = (uint8_t)random_bits(&seed);
    wrap(file, "D402FIRM", model, version, body_bytes);
}

static inline void assert_same_file(const Sample *found, const Sample *expected) {
    assert_int_equal(found->size, expected->size);
    assert_true(memcmp(found->bytes, expected->bytes, found->size) == 0);
}
