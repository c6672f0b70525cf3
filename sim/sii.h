/* The contents of a model's EtherCAT EEPROM, the slave information interface, as they leave the factory. */
#pragma once

#include "drive/model.h"

#include <stddef.h>

enum { SII_BYTES = 2048 };

/* Fills all `size` bytes, the unused ones with 0xFF. The identity, the name and the PDOs are the `initial` values of
 * the model's objects. Returns the bytes used, or 0 if they do not fit. */
size_t sii_build(const Model *model, uint8_t *image, size_t size);
