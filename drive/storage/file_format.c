#include "drive/storage/file_format.h"

#include "drive/base/bytes.h"
#include "drive/base/crc.h"

enum { FORMAT_VERSION = 1, MAGIC_BYTES = 8, MAX_BODY_BYTES = 1 << 30 };
enum { AT_FORMAT = 8, AT_BODY_BYTES = 12, AT_MODEL = 16, AT_VERSION = 48, AT_RESERVED = 80, AT_CRC = 84 };
_Static_assert(AT_CRC + sizeof(uint32_t) == FILE_HEADER_BYTES, "the checksum ends the header");

static const char magic[][MAGIC_BYTES + 1] = {[FILE_CONFIGURATION] = "D402CONF", [FILE_FIRMWARE] = "D402FIRM"};

const char *file_refusal_text(unsigned refusal) {
    static const char *const texts[] = {
        [FILE_FINE] = "no error",
        [FILE_NOT_OFFERED] = "this model takes no files",
        [FILE_NOT_FOUND] = "no such file; there are config.cfg and firmware.bin",
        [FILE_NOT_OPEN] = "no transfer is under way",
        [FILE_NOT_OURS] = "not a drive402 configuration or firmware file",
        [FILE_NEWER_FORMAT] = "the file is in a newer format",
        [FILE_CORRUPT] = "the file is corrupt",
        [FILE_WRONG_MODEL] = "the file is for another model",
        [FILE_TOO_LARGE] = "the file is too large",
        [FILE_TOO_LONG] = "the file is longer than its header says",
        [FILE_TRUNCATED] = "the file ends too early",
        [FILE_INTERRUPTED] = "the transfer was interrupted",
        [FILE_NEEDS_BOOTSTRAP] = "firmware is taken only in the Bootstrap state",
        [FILE_MOTOR_DRIVEN] = "firmware is not taken while the motor is driven",
        [FILE_BAD_OBJECT] = "the file has an unknown, mistyped or misplaced object",
        [FILE_BAD_VALUE] = "the file has a value that its object refuses",
        [FILE_OVERTAKEN] = "a save or factory reset came during the transfer",
        [FILE_FLASH_FAILED] = "the flash failed",
    };
    _Static_assert(COUNT_OF(texts) == FILE_REFUSALS, "every refusal needs its text");
    return refusal < FILE_REFUSALS ? texts[refusal] : "unknown reason";
}

static bool is_printable(char letter) {
    return letter >= ' ' && letter <= '~';
}

static void set_text(char field[FILE_TEXT_BYTES], const char *text) {
    for (unsigned i = 0; i < FILE_TEXT_BYTES - 1 && text[i] != '\0'; i++)
        field[i] = (char)(is_printable(text[i]) ? text[i] : '?');
}

static bool is_sound_text(const char field[FILE_TEXT_BYTES]) {
    unsigned at = 0;
    while (at < FILE_TEXT_BYTES - 1 && is_printable(field[at]))
        at++;
    while (at < FILE_TEXT_BYTES && field[at] == '\0')
        at++;
    return at == FILE_TEXT_BYTES;
}

static bool same_bytes(const char *one, const char *other, uint32_t size) {
    for (uint32_t i = 0; i < size; i++)
        if (one[i] != other[i]) return false;
    return true;
}

FileHeader file_header_make(FileKind kind, const char *model, const char *version, uint32_t body_bytes) {
    FileHeader header = {.kind = (uint8_t)kind, .body_bytes = body_bytes};
    set_text(header.model, model);
    set_text(header.version, version);
    return header;
}

bool file_header_names(const FileHeader *header, const char *model) {
    char field[FILE_TEXT_BYTES] = {0};
    set_text(field, model);
    return same_bytes(header->model, field, sizeof field);
}

void file_header_encode(const FileHeader *header, uint8_t bytes[FILE_HEADER_BYTES]) {
    copy_bytes(bytes, magic[header->kind], MAGIC_BYTES);
    put_u32(bytes + AT_FORMAT, FORMAT_VERSION);
    put_u32(bytes + AT_BODY_BYTES, header->body_bytes);
    copy_bytes(bytes + AT_MODEL, header->model, FILE_TEXT_BYTES);
    copy_bytes(bytes + AT_VERSION, header->version, FILE_TEXT_BYTES);
    put_u32(bytes + AT_RESERVED, 0);
    put_u32(bytes + AT_CRC, crc32_update(0, bytes, AT_CRC));
}

FileVerdict file_header_decode(const uint8_t *bytes, uint32_t size, FileHeader *header) {
    *header = (FileHeader){FILE_EMPTY};
    for (unsigned kind = FILE_CONFIGURATION; kind <= FILE_FIRMWARE && size >= MAGIC_BYTES; kind++)
        if (same_bytes((const char *)bytes, magic[kind], MAGIC_BYTES)) header->kind = (uint8_t)kind;
    if (header->kind == FILE_EMPTY) return (FileVerdict){FILE_NOT_OURS};
    if (size < FILE_HEADER_BYTES) return (FileVerdict){FILE_TRUNCATED, {size, FILE_HEADER_BYTES}};
    if (get_u32(bytes + AT_CRC) != crc32_update(0, bytes, AT_CRC)) return (FileVerdict){FILE_CORRUPT};

    const uint32_t format = get_u32(bytes + AT_FORMAT);
    if (format > FORMAT_VERSION) return (FileVerdict){FILE_NEWER_FORMAT, {format, FORMAT_VERSION}};
    header->body_bytes = get_u32(bytes + AT_BODY_BYTES);
    copy_bytes(header->model, bytes + AT_MODEL, FILE_TEXT_BYTES);
    copy_bytes(header->version, bytes + AT_VERSION, FILE_TEXT_BYTES);
    const bool sound = format == FORMAT_VERSION && get_u32(bytes + AT_RESERVED) == 0 &&
                       header->body_bytes <= MAX_BODY_BYTES && is_sound_text(header->model) &&
                       is_sound_text(header->version) && (header->kind != FILE_FIRMWARE || header->version[0] != '\0');
    return (FileVerdict){sound ? FILE_FINE : FILE_CORRUPT};
}
