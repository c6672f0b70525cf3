#pragma once

#include <stddef.h>
#include <stdint.h>

/* The CRC-32 of Ethernet and zlib. Start with 0, and pass the result back in to continue. */
uint32_t crc32_update(uint32_t crc, const uint8_t *data, size_t size);
