/* Serves registers from a table of rows: a vendor's map, or an axis's block of ours. */
#pragma once

#include "drive/bus/modbus/access.h"

/* `index_offset` is added to each object's index. A row whose object the model lacks reads 0, and takes only 0. */
Outcome table_read(Drive *drive, const ModbusMap *map, uint16_t index_offset, Registers registers, uint8_t *values);
/* Addresses and ranges are checked before anything is written. Any other refusal leaves the earlier registers written.
 */
Outcome table_write(Drive *drive, const ModbusMap *map, uint16_t index_offset, Registers registers,
                    const uint8_t *values);
