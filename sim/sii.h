/* The contents of a model's EtherCAT EEPROM, the slave information interface, as they leave the factory. */
#pragma once

#include "drive/dictionary/extras.h"
#include "drive/dictionary/pdo_map.h"
#include "drive/model.h"

#include <stddef.h>

enum { SII_BYTES = 2048, SII_BOOT_MAILBOX_AT = 0x28, SII_BOOT_MAILBOX_BYTES = 8 };

enum {
    SII_CATEGORY_STRINGS = 10,
    SII_CATEGORY_GENERAL = 30,
    SII_CATEGORY_FMMUS = 40,
    SII_CATEGORY_SYNC_MANAGERS = 41,
    SII_CATEGORY_TX_PDOS = 50,
    SII_CATEGORY_RX_PDOS = 51,
    SII_CATEGORY_CLOCKS = 60,
    SII_CATEGORY_END = 0xFFFF,
};

/* Fills all `size` bytes, the unused ones with 0xFF. The identity, the name and the PDOs are the `initial` values of
 * the model's objects. Returns the bytes used, or 0 if they do not fit. */
size_t sii_build(const Model *model, uint8_t *image, size_t size);

/* Changes the station alias in an image, and the checksum with it. */
void sii_set_alias(uint8_t *image, uint16_t alias);

/* The model's own, or what every built-in one has. */
EthercatExtras sii_extras(const Model *model);

/* For other descriptions of a model that must agree with the image. A row that it lacks reads as 0. */
uint32_t model_initial(const Model *model, unsigned index, unsigned sub);
bool pdo_assigned_at_power_up(const Model *model, uint16_t index, PdoDirection direction);
