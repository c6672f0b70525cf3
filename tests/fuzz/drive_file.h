/* Configuration and firmware files, made and judged from docs/files.md with no help from the code that reads them. */
#pragma once

#include "tests/fuzz/drive_bench.h"

enum { DRIVE_FILE_HEADER_BYTES = 88, DRIVE_FILE_OVERHEAD = 92, DRIVE_FILE_ROOM = 16 * 1024 };

typedef struct {
    uint32_t size;
    uint8_t bytes[DRIVE_FILE_ROOM];
} DriveFile;

/* A byte of flags (bit 0 for firmware, the others for flaws), and then the body's length and what fills it. The
 * checksums are right unless a flag says otherwise. */
void drive_file_make(DriveFile *file, Script *script, const Model *model);
/* Its kind, model, length and both checksums are right. */
bool drive_file_is_sound(const DriveFile *file, const Model *model);
bool drive_file_is_firmware(const DriveFile *file);

/* Past any bus, in pieces of this size. */
FileRefusal drive_file_write(const DriveFile *file, Drive *drive, uint32_t piece_bytes);
void drive_file_read(DriveFile *file, Drive *drive, const char *name, uint32_t piece_bytes);

/* A count, and that many saved values as flash words, mostly in order. Returns their bytes. */
uint32_t drive_file_make_entries(uint8_t *body, Script *script, const Model *model);
