/* Complete access: all the entries of an array or record in one transfer.
 *
 * Sub-index 0 takes two bytes. The entries follow without padding, and a gap in the sub-indexes takes no room.
 * `group` is the row at sub-index 0, and `first_sub` is 0 or 1. */
#pragma once

#include "drive/dictionary/dictionary.h"

/* The row after `row` if it belongs to the same object, or else NULL. */
const Object *sdo_next_entry(const Model *model, const Object *row);
const Object *sdo_last_entry(const Model *model, const Object *row);
/* An array's entries are alike and leave no gap. Any other group is a record. */
bool sdo_is_array(const Model *model, const Object *group);
/* The index of the standard's data type for a record, or 0 if it has none. */
uint16_t sdo_record_type(uint16_t index);

/* `data` holds SDO_MAX_BYTES. Write-only entries read as 0. */
Abort sdo_complete_read(Drive *drive, const Object *group, uint8_t first_sub, uint8_t *data, uint32_t *size);
/* Skips read-only entries. Nothing is written unless the size and every value's range are right, and a refused PDO
 * mapping or assignment stays as it was. Overwrites `data`. */
Abort sdo_complete_write(Drive *drive, const Object *group, uint8_t first_sub, uint8_t *data, uint32_t size);
