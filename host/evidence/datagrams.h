/* Steps through the datagrams of a captured EtherCAT frame, which may be malformed. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { APWR = 2, FPRD = 4, FPWR = 5, BRD = 7, BWR = 8, LRD = 10, LWR = 11, LRW = 12 };

/* Start with all zero. */
typedef struct {
    uint8_t command, index;
    uint16_t slave, offset; /* together, the logical address */
    size_t data_at, size;   /* in the frame */
    uint16_t working_counter;
    bool is_last;
} Datagram;

bool frame_is_ethercat(const uint8_t *frame, size_t size);
/* False after the last whole one. */
bool datagram_next(const uint8_t *frame, size_t size, Datagram *datagram);
/* The offset in the frame of a register that a datagram holds whole, or 0. */
size_t datagram_find(const Datagram *datagram, unsigned address, unsigned size);
