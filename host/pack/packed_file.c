#include "host/pack/packed_file.h"

#include "drive/base/bytes.h"
#include "drive/base/crc.h"
#include "drive/hardware.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* More than any drive takes. */
enum { MAX_FILE_BYTES = 16 << 20 };

static bool resize(Contents *contents, size_t room) {
    uint8_t *data = realloc(contents->data, room ? room : 1);
    if (data) contents->data = data;
    return data != NULL;
}

/* A pipe has no size, so the buffer grows. It ends with the file, so that a sanitizer sees any read beyond that. */
static bool read_up_to(FILE *in, size_t most, Contents *contents) {
    for (size_t room = 0; contents->size == room && room < most;) {
        room = 2 * room + BUFSIZ < most ? 2 * room + BUFSIZ : most;
        if (!resize(contents, room)) return false;
        contents->size += fread(contents->data + contents->size, 1, room - contents->size, in);
    }
    return !ferror(in) && resize(contents, contents->size);
}

bool contents_read(const char *path, size_t limit, Contents *contents, Failure *failure) {
    *contents = (Contents){0};
    const bool piped = strcmp(path, "-") == 0;
    FILE *in = piped ? stdin : fopen(path, "rbe");
    const bool read = (in && read_up_to(in, limit + 1, contents)) ||
                      FAIL_USAGE(failure, "cannot read '%s': %s", path, strerror(errno));
    if (in && !piped) (void)fclose(in);
    return read;
}

static FileRefusal check(PackedFile *file) {
    const Contents *contents = &file->contents;
    const FileRefusal refusal = file_header_decode(contents->data, (uint32_t)contents->size, &file->header).refusal;
    if (refusal) return refusal;
    const size_t promised = file_bytes(&file->header), checked = promised - FILE_TRAILER_BYTES;
    if (promised > MAX_FILE_BYTES) return FILE_TOO_LARGE;
    if (contents->size != promised) return contents->size < promised ? FILE_TRUNCATED : FILE_TOO_LONG;
    if (file->header.kind == FILE_CONFIGURATION && file->header.body_bytes % FLASH_WORD_BYTES != 0) return FILE_CORRUPT;
    file->body = contents->data + FILE_HEADER_BYTES;
    return crc32_update(0, contents->data, checked) == get_u32(contents->data + checked) ? FILE_FINE : FILE_CORRUPT;
}

bool packed_file_read(const char *path, PackedFile *file, Failure *failure) {
    if (!contents_read(path, MAX_FILE_BYTES, &file->contents, failure)) return false;
    if (file->contents.size == 0) return FAIL_USAGE(failure, "cannot use '%s': it is empty", path);
    const FileRefusal refusal = check(file);
    return refusal == FILE_FINE || FAIL_USAGE(failure, "cannot use '%s': %s", path, file_refusal_text(refusal));
}

void packed_file_write(const FileHeader *header, const uint8_t *body, FILE *out) {
    uint8_t start[FILE_HEADER_BYTES], trailer[FILE_TRAILER_BYTES];
    file_header_encode(header, start);
    put_u32(trailer, crc32_update(crc32_update(0, start, sizeof start), body, header->body_bytes));
    (void)fwrite(start, 1, sizeof start, out);
    (void)fwrite(body, 1, header->body_bytes, out);
    (void)fwrite(trailer, 1, sizeof trailer, out);
}
