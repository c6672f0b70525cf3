/* One entry of process data at any bit offset and of any length, for the lists that pdo_map.c cannot compile. */
#pragma once

#include "drive/dictionary/dictionary.h"

/* Both run under the lock. `at` counts bits from the start of `data`, which for packing starts as zeros. */
void pdo_unpack_bits(Drive *drive, const Object *object, const uint8_t *data, unsigned at, unsigned bits);
void pdo_pack_bits(Drive *drive, const Object *object, uint8_t *data, unsigned at, unsigned bits);
