/* The header that configuration and firmware files share, and why a file may be refused. docs/files.md gives the
 * formats. Nothing here needs a running drive, so the host's tools and a boot loader can use it too. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum { FILE_EMPTY, FILE_CONFIGURATION, FILE_FIRMWARE } FileKind;

/* Modbus shows these numbers, so new ones go at the end. The comments list the two details that are reported. */
typedef enum {
    FILE_FINE,
    FILE_NOT_OFFERED,  /* the model takes no files */
    FILE_NOT_FOUND,    /* no such name to read */
    FILE_NOT_OPEN,     /* the handle's transfer has ended, or a newer one has replaced it */
    FILE_NOT_OURS,     /* neither of our formats */
    FILE_NEWER_FORMAT, /* the file's format, and the newest that is known */
    FILE_CORRUPT,      /* a checksum is wrong, or a field is impossible */
    FILE_WRONG_MODEL,
    FILE_TOO_LARGE,   /* the bytes of its body, and the most that fit */
    FILE_TOO_LONG,    /* the bytes that came, and those that its header promised */
    FILE_TRUNCATED,   /* likewise */
    FILE_INTERRUPTED, /* the bytes that came before the sender gave up */
    FILE_NEEDS_BOOTSTRAP,
    FILE_MOTOR_DRIVEN,
    FILE_BAD_OBJECT, /* address: it is not saved, or has another type, or is out of order */
    FILE_BAD_VALUE,  /* address, value */
    FILE_OVERTAKEN,  /* a save or a factory reset came during the transfer */
    FILE_FLASH_FAILED,
    FILE_REFUSALS,
} FileRefusal;

/* One short ASCII sentence with no full stop, to be sent to the master. Takes any number. */
const char *file_refusal_text(unsigned refusal);

typedef struct {
    FileRefusal refusal;
    uint32_t details[2];
} FileVerdict;

/* A file is its header, a body, and the CRC-32 of both. */
enum { FILE_HEADER_BYTES = 88, FILE_TRAILER_BYTES = 4, FILE_TEXT_BYTES = 32 };

typedef struct {
    uint8_t kind; /* FileKind */
    uint32_t body_bytes;
    /* Printable ASCII, padded with at least one zero. A configuration has the version of the firmware that made it. */
    char model[FILE_TEXT_BYTES], version[FILE_TEXT_BYTES];
} FileHeader;

/* Cuts texts that are too long. */
FileHeader file_header_make(FileKind kind, const char *model, const char *version, uint32_t body_bytes);
void file_header_encode(const FileHeader *header, uint8_t bytes[FILE_HEADER_BYTES]);
/* `size` may be less than a header, which is then refused as what it seems to be the start of. */
FileVerdict file_header_decode(const uint8_t *bytes, uint32_t size, FileHeader *header);
bool file_header_names(const FileHeader *header, const char *model);

static inline uint32_t file_bytes(const FileHeader *header) {
    return FILE_HEADER_BYTES + header->body_bytes + FILE_TRAILER_BYTES;
}
