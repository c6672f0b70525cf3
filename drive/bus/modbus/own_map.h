/* The register map of every model whose manual gives none. docs/modbus.md is its reference. */
#pragma once

#include "drive/bus/modbus/access.h"

/* `values` starts zeroed. */
Outcome own_map_read(Modbus *modbus, Registers registers, uint8_t *values);
Outcome own_map_write(Modbus *modbus, Registers registers, const uint8_t *values);
