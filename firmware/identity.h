/* Says whose firmware this is. It lies beside the boot loader, where no update reaches. */
#pragma once

#include "drive/storage/file_format.h"

#define IDENTITY_MAGIC "D402BOOT"

enum { IDENTITY_VERSION = 1 };

typedef struct {
    char magic[sizeof IDENTITY_MAGIC - 1];
    uint32_t version;
    char model[FILE_TEXT_BYTES];
} Identity;

extern const Identity identity;
