/* Which register bytes exist, and which of their bits each side may write. */
#pragma once

#include "drive/bus/ethercat/registers.h"

#include <stdbool.h>

typedef struct {
    bool present;
    bool bus_writable; /* the write counts, even where it stores no bit and only triggers something */
    uint8_t bus_mask, pdi_mask;
} RegisterByte;

typedef struct {
    RegisterByte bytes[ESC_RAM];
} RegisterMap;

/* Fills a zeroed map, for a chip with the most FMMUs. */
void register_map_fill(RegisterMap *map);
