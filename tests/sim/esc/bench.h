/* A line of chips with no firmware, and a master that sends one datagram a frame. Addresses and bits in these tests are
 * numbers from the chip's documentation, so that a slip in registers.h cannot cancel itself. */
#pragma once

#include "drive/base/bytes.h"
#include "sim/esc/line.h"
#include "tests/support/check.h"

#include <stdlib.h>

typedef enum { NOP, APRD, APWR, APRW, FPRD, FPWR, FPRW, BRD, BWR, BRW, LRD, LWR, LRW, ARMW, FRMW } Command;

#define US UINT64_C(1000)
#define MS UINT64_C(1000000)

enum { FRAME_BYTES = 1514, FIRST_DATAGRAM = 16, STATION = 0x1001, OUTPUTS = 0x1100, INPUTS = 0x1400 };

typedef struct {
    EscLine *line;
    uint64_t time_ns;
    EscPassage passage; /* these three are of the last frame */
    uint16_t slave, interrupt;
} Bench;

/* The first words of a Delta ASDA-A2's EEPROM, which raise no AL events for SYNC pulses, and of a Kollmorgen AKD's,
 * which raise one for SYNC0. Both have the makers' checksums. */
static const uint8_t DELTA_SII[] = {8, 0, 0, 0x66, 0xE8, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0x58, 0};
static const uint8_t AKD_SII[] = {9, 0, 0, 8, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x10, 0};

static inline Bench bench_of(size_t count, EscSetup setup) {
    EscSetup *setups = calloc(count, sizeof *setups);
    assert_non_null(setups);
    for (size_t i = 0; i < count; i++)
        setups[i] = setup;
    const Bench bench = {.line = esc_line_create(setups, count)};
    free(setups);
    assert_non_null(bench.line);
    return bench;
}

static inline Bench bench_new(size_t count) {
    return bench_of(count, (EscSetup){.sii = AKD_SII, .sii_bytes = sizeof AKD_SII, .seed = 1});
}

static inline Esc *chip(const Bench *bench, size_t position) {
    return esc_line_chip(bench->line, position);
}

/* Adds a datagram to a zeroed frame of `size` bytes, 0 at first, and returns the new size. */
static inline size_t add_datagram(uint8_t *frame, size_t size, Command command, uint32_t address, const uint8_t *data,
                                  size_t bytes) {
    put_u16(&frame[12], 0xA488);
    for (size_t at = FIRST_DATAGRAM; at < size; at += 12U + (get_u16(&frame[at + 6]) & 0x7FFU))
        frame[at + 7] |= 0x80;
    uint8_t *datagram = &frame[size ? size : FIRST_DATAGRAM];
    datagram[0] = (uint8_t)command;
    put_u32(&datagram[2], address);
    put_u16(&datagram[6], (uint16_t)bytes);
    copy_bytes(&datagram[10], data, bytes);
    size = (size_t)(datagram - frame) + 12 + bytes;
    put_u16(&frame[14], (uint16_t)(0x1000 | (size - FIRST_DATAGRAM)));
    return size;
}

/* Returns the working counter. */
static inline unsigned exchange(Bench *bench, Command command, uint32_t address, uint8_t *data, size_t bytes) {
    uint8_t frame[FRAME_BYTES] = {0};
    const size_t size = add_datagram(frame, 0, command, address, data, bytes);
    bench->passage = esc_line_pass(bench->line, frame, size, bench->time_ns);
    bench->slave = get_u16(&frame[FIRST_DATAGRAM + 2]);
    bench->interrupt = get_u16(&frame[FIRST_DATAGRAM + 8]);
    copy_bytes(data, &frame[FIRST_DATAGRAM + 10], bytes);
    return get_u16(&frame[size - 2]);
}

static inline uint32_t at_slave(size_t slave, unsigned offset) {
    return (uint16_t)slave | (uint32_t)offset << 16;
}

static inline uint32_t at_position(size_t position, unsigned offset) {
    return at_slave(-position, offset);
}

static inline unsigned exchange_number(Bench *bench, Command command, uint32_t address, uint64_t value, size_t bytes) {
    uint8_t data[8];
    put_u64(data, value);
    return exchange(bench, command, address, data, bytes);
}

static inline void bus_put(Bench *bench, size_t position, unsigned offset, uint64_t value, size_t bytes) {
    assert_int_equal(exchange_number(bench, APWR, at_position(position, offset), value, bytes), 1);
}

static inline uint64_t bus_get(Bench *bench, size_t position, unsigned offset, size_t bytes) {
    uint8_t data[8] = {0};
    assert_int_equal(exchange(bench, APRD, at_position(position, offset), data, bytes), 1);
    return get_u64(data);
}

static inline void pdi_put(Esc *esc, uint16_t address, uint64_t value, uint16_t bytes) {
    uint8_t data[8];
    put_u64(data, value);
    esc_pdi_write(esc, address, data, bytes);
}

static inline uint64_t pdi_get(Esc *esc, uint16_t address, uint16_t bytes) {
    uint8_t data[8] = {0};
    esc_pdi_read(esc, address, data, bytes);
    return get_u64(data);
}

static inline void set_sync_manager(Bench *bench, size_t position, unsigned number, uint16_t start, uint16_t length,
                                    uint8_t control) {
    bus_put(bench, position, 0x800 + 8 * number, start | (uint64_t)length << 16 | (uint64_t)control << 32 | 1ULL << 48,
            8);
}

typedef struct {
    uint32_t logical;
    uint16_t length;
    uint8_t start_bit, stop_bit;
    uint16_t physical;
    uint8_t physical_bit, type;
} Mapping;

static inline void set_fmmu(Bench *bench, size_t position, unsigned number, Mapping mapping) {
    uint8_t data[16] = {[6] = mapping.start_bit, mapping.stop_bit, [10] = mapping.physical_bit, mapping.type, 1};
    put_u32(data, mapping.logical);
    put_u16(&data[4], mapping.length);
    put_u16(&data[8], mapping.physical);
    assert_int_equal(exchange(bench, APWR, at_position(position, 0x600 + 16 * number), data, sizeof data), 1);
}

/* Four bytes each way for each chip: all the outputs from logical address 0, then all the inputs. */
static inline Bench bench_with_process_data(size_t count) {
    Bench bench = bench_new(count);
    for (size_t i = 0; i < count; i++) {
        set_sync_manager(&bench, i, 2, OUTPUTS, 4, 0x64);
        set_sync_manager(&bench, i, 3, INPUTS, 4, 0x20);
        set_fmmu(&bench, i, 0, (Mapping){(uint32_t)(4 * i), 4, 0, 7, OUTPUTS, 0, 2});
        set_fmmu(&bench, i, 1, (Mapping){(uint32_t)(4 * (count + i)), 4, 0, 7, INPUTS, 0, 1});
        pdi_get(chip(&bench, i), 0x816, 1);
        pdi_get(chip(&bench, i), 0x81E, 1);
    }
    return bench;
}
