/* One drive with a standing motor behind a mock serial port. The master's side shares no code with the stack. */
#pragma once

#include "drive/base/bytes.h"
#include "drive/bus/modbus/modbus.h"
#include "drive/dictionary/dictionary.h"
#include "drive/drive.h"
#include "models/models.h"
#include "sim/flash.h"
#include "tests/support/check.h"

#include <string.h>

enum { UNIT = 1, MAX_ROWS = 1024, EXTRA_BYTES = 32, LINE_BYTES = 4096 };

typedef struct {
    uint8_t bytes[LINE_BYTES];
    size_t size;
} Bytes;

static struct {
    Model model;
    Object objects[MAX_ROWS];
    ObjectValue values[MAX_ROWS + EXTRA_BYTES / sizeof(ObjectValue)];
    Axis axis;
    AxisSamples samples;
    AxisOutputs actuators;
    Drive drive;
    Modbus modbus;
    Flash flash;
    Bytes waiting, sent;
    unsigned replies;
    Event event; /* the last of Modbus */
    bool locked;
} bench;

#define UNUSED __attribute__((unused))

static inline void bench_lock(void *context UNUSED) {
    assert_false(bench.locked);
    bench.locked = true;
}

static inline void bench_unlock(void *context UNUSED) {
    bench.locked = false;
}

static inline void bench_report(void *context UNUSED, const Event *event) {
    if (event->kind == EVENT_MODBUS_REFUSED || event->kind == EVENT_MODBUS_STOPPED) bench.event = *event;
}

static inline void append(Bytes *to, const uint8_t *data, size_t size) {
    assert_true(to->size + size <= LINE_BYTES);
    memcpy(to->bytes + to->size, data, size);
    to->size += size;
}

static inline void bench_send(void *context UNUSED, const uint8_t *data, uint16_t size) {
    assert_false(bench.locked);
    assert_in_range(size, 5, 256);
    bench.sent.size = 0;
    append(&bench.sent, data, size);
    bench.replies++;
}

static inline uint16_t bench_receive(void *context UNUSED, uint8_t *data, uint16_t capacity) {
    assert_true(capacity > 0);
    const size_t size = bench.waiting.size < capacity ? bench.waiting.size : capacity;
    memcpy(data, bench.waiting.bytes, size);
    bench.waiting.size -= size;
    memmove(bench.waiting.bytes, bench.waiting.bytes + size, bench.waiting.size);
    return (uint16_t)size;
}

static inline void bench_flash_read(void *context UNUSED, uint32_t address, uint8_t *data, uint32_t size) {
    flash_read(&bench.flash, address, data, size);
}

static inline bool bench_flash_program(void *context UNUSED, uint32_t address, const uint8_t word[FLASH_WORD_BYTES]) {
    return flash_program(&bench.flash, address, word);
}

static inline bool bench_flash_erase(void *context UNUSED, uint32_t address) {
    return flash_erase(&bench.flash, address);
}

static inline void boot(unsigned board_unit) {
    const DriveSetup setup = {.model = &bench.model,
                              .hardware = {.lock = bench_lock,
                                           .unlock = bench_unlock,
                                           .report = bench_report,
                                           .serial_send = bench_send,
                                           .serial_receive = bench_receive,
                                           .flash_read = bench_flash_read,
                                           .flash_program = bench_flash_program,
                                           .flash_erase = bench_flash_erase},
                              .values = bench.values,
                              .axes = &bench.axis};
    drive_init(&bench.drive, &setup, &bench.samples);
    modbus_init(&bench.modbus, &bench.drive, board_unit);
}

/* The servo, with more rows after its own. */
static inline void bench_start(const ModbusMap *map, const Object *rows, size_t row_count) {
    memset(&bench, 0, sizeof bench);
    bench.model = model_servo;
    bench.model.modbus = map;
    bench.model.files = NULL;
    bench.model.extra_bytes = EXTRA_BYTES;
    bench.model.objects = bench.objects;
    memcpy(bench.objects, model_servo.objects, model_servo.object_count * sizeof(Object));
    for (size_t n = 0; n < row_count; n++)
        bench.objects[bench.model.object_count++] = rows[n];
    bench.samples = (AxisSamples){.link_v = bench.model.kit.supply_v, .temperature_c = 25};
    flash_init(&bench.flash, STORAGE_BYTES);
    boot(UNIT);
}

static inline int bench_end(void **state UNUSED) {
    flash_free(&bench.flash);
    return 0;
}

static inline void run_ms(unsigned duration_ms) {
    for (unsigned ms = 0; ms < duration_ms; ms++) {
        for (unsigned tick = 0; tick < TICKS_PER_MS; tick++)
            drive_tick(&bench.drive, &bench.samples, &bench.actuators);
        drive_poll(&bench.drive);
        modbus_poll(&bench.modbus);
    }
}

/* The division as the standard writes it, x^16 + x^15 + x^2 + 1, with each byte's low bit first. */
static inline Bytes sealed(Bytes frame) {
    unsigned remainder = 0xFFFF, reflected = 0;
    for (size_t bit = 0; bit < 8 * frame.size; bit++) {
        const unsigned carry = (remainder >> 15 ^ (unsigned)frame.bytes[bit / 8] >> bit % 8) & 1;
        remainder = (remainder << 1 ^ (carry ? 0x8005 : 0)) & 0xFFFF;
    }
    for (unsigned bit = 0; bit < 16; bit++)
        reflected |= (remainder >> bit & 1) << (15 - bit);
    append(&frame, (uint8_t[]){(uint8_t)reflected, (uint8_t)(reflected >> 8)}, 2);
    return frame;
}

#define RAW(...) ((Bytes){{__VA_ARGS__}, sizeof((uint8_t[]){__VA_ARGS__})})
#define FRAME(...) sealed(RAW(__VA_ARGS__))
#define WORD(value) (uint8_t)((unsigned)(value) >> 8), (uint8_t)(value)

/* No time passes. Returns how many replies came; the last is in `bench.sent`. */
static inline unsigned feed(const uint8_t *data, size_t size) {
    const unsigned before = bench.replies;
    append(&bench.waiting, data, size);
    while (bench.waiting.size)
        modbus_poll(&bench.modbus);
    return bench.replies - before;
}

static inline unsigned say(Bytes bytes) {
    return feed(bytes.bytes, bytes.size);
}

static inline void expect_sent(Bytes reply) {
    assert_int_equal(bench.sent.size, reply.size);
    assert_memory_equal(bench.sent.bytes, reply.bytes, reply.size);
}

/* These return the exception, or 0. */
static inline unsigned ask(Bytes request) {
    assert_int_equal(say(request), 1);
    return bench.sent.bytes[1] & 0x80 ? bench.sent.bytes[2] : 0;
}

static inline unsigned read_registers(unsigned first, unsigned count) {
    return ask(FRAME(UNIT, 3, WORD(first), WORD(count)));
}

static inline unsigned write_one(unsigned address, unsigned value) {
    return ask(FRAME(UNIT, 6, WORD(address), WORD(value)));
}

static inline unsigned write_list(unsigned first, const int *values, size_t count) {
    Bytes request = RAW(UNIT, 16, WORD(first), WORD(count), (uint8_t)(2 * count));
    for (size_t n = 0; n < count; n++)
        append(&request, (uint8_t[]){WORD(values[n])}, 2);
    return ask(sealed(request));
}

#define WRITE(first, ...) write_list(first, (int[]){__VA_ARGS__}, COUNT_OF(((int[]){__VA_ARGS__})))

static inline unsigned replied(size_t number) {
    return (unsigned)bench.sent.bytes[3 + 2 * number] << 8 | bench.sent.bytes[4 + 2 * number];
}

static inline unsigned read_one(unsigned address) {
    assert_int_equal(read_registers(address, 1), 0);
    return replied(0);
}

static inline int32_t stored(uint32_t address) {
    return dictionary_stored_at(&bench.drive, address).i;
}
