/* The models that the drive's targets try: every built-in one on each of its buses, and then those of devices/, which
 * have what only a vendor's file can bring. */
#pragma once

#include "drive/drive.h"

#include <stddef.h>

enum { BENCH_MAX_MODELS = 16, BENCH_FIRMWARE_BYTES = 2 * FLASH_SECTOR_BYTES }; /* slots that a small file can fill */

/* `suits` may be NULL, for all. Returns how many there are. */
size_t bench_list_models(Model models[BENCH_MAX_MODELS], bool (*suits)(const Model *model));
