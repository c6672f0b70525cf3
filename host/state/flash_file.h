/* A drive's flash as the state folder keeps it: the store, then only those further sectors that are in use, each after
 * its address. */
#pragma once

#include "drive/model.h"
#include "sim/flash.h"

#include <stddef.h>

size_t flash_file_max_bytes(const Flash *flash);
/* Returns the size. Only reads the flash. */
size_t flash_file_pack(Flash *flash, const Model *model, uint8_t *bytes);
/* Whether the bytes have the right length, and name only sectors that this chip has. */
bool flash_file_fits(const Flash *flash, const uint8_t *bytes, size_t size);
/* For bytes that fit. False if memory runs out. */
bool flash_file_unpack(Flash *flash, const uint8_t *bytes, size_t size);
