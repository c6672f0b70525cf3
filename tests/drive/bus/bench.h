/* One drive behind a simulated chip, with a standing motor, and a master that sends single datagrams.
 *
 * The master's side spells out addresses and codes from the standard, so that it shares no constant with the stack. */
#pragma once

#include "drive/base/bytes.h"
#include "drive/bus/ethercat/ethercat.h"
#include "models/models.h"
#include "sim/esc/line.h"
#include "sim/flash.h"
#include "sim/sii.h"
#include "tests/support/check.h"

#include <string.h>

enum { INIT = 1, PRE_OP = 2, BOOT = 3, SAFE_OP = 4, OP = 8, ERROR = 0x10, ACK = 0x10 };
enum { MAX_ROWS = 2048, MAX_EVENTS = 64, MAX_DATAGRAM = 1100 };
enum { MAILBOX_OUT = 0x1000, MAILBOX_IN = 0x1400, OUTPUTS = 0x1800, INPUTS = 0x1C00 };
enum { OUTPUT_BYTES = 9, INPUT_BYTES = 19 }; /* the CD300E's default PDOs */

/* Objects of the bench's own, after the CD300E's. */
enum { TABLE = 0xA000, TABLE_ENTRIES = 100, RECORD = 0xA001, TEXT = 0xA002, SECRET = 0xA003 };
#define TEXT_VALUE "The quick brown fox jumps over the lazy dog, and then does it all again, backwards."

typedef struct {
    Model model;
    Object objects[MAX_ROWS];
    ObjectValue values[MAX_ROWS];
    Axis axis;
    AxisSamples samples;
    AxisOutputs actuators;
    Drive drive;
    Ethercat ethercat;
    Flash flash;
    EscLine *line;
    Esc *chip;
    uint64_t time_ns;
    Event events[MAX_EVENTS]; /* a ring */
    unsigned event_count;
    uint8_t counter;
    bool locked;
} Bench;

static Bench bench;

static inline void bench_lock(void *context) {
    Bench *self = context;
    assert_false(self->locked);
    self->locked = true;
}

static inline void bench_unlock(void *context) {
    ((Bench *)context)->locked = false;
}

static inline void bench_report(void *context, const Event *event) {
    Bench *self = context;
    self->events[self->event_count++ % MAX_EVENTS] = *event;
}

/* On a board these take too long to hold off the interrupt. */
static inline void bench_read(void *context, uint16_t address, uint8_t *data, uint16_t size) {
    assert_false(((Bench *)context)->locked);
    esc_pdi_read(((Bench *)context)->chip, address, data, size);
}

static inline void bench_write(void *context, uint16_t address, const uint8_t *data, uint16_t size) {
    assert_false(((Bench *)context)->locked);
    esc_pdi_write(((Bench *)context)->chip, address, data, size);
}

static inline void bench_flash_read(void *context, uint32_t address, uint8_t *data, uint32_t size) {
    flash_read(&((Bench *)context)->flash, address, data, size);
}

static inline bool bench_flash_program(void *context, uint32_t address, const uint8_t word[FLASH_WORD_BYTES]) {
    return flash_program(&((Bench *)context)->flash, address, word);
}

static inline bool bench_flash_erase(void *context, uint32_t address) {
    return flash_erase(&((Bench *)context)->flash, address);
}

static inline void add_row(Object row) {
    assert_true(bench.model.object_count < MAX_ROWS);
    bench.objects[bench.model.object_count++] = row;
}

static inline void make_model(uint16_t mailbox_bytes) {
    enum { RW = OBJECT_READ | OBJECT_WRITE };
    bench.model = model_cd300e;
    bench.model.objects = bench.objects;
    bench.model.object_count = 0;
    EthercatLayout *layout = &bench.model.ethercat;
    layout->mailbox_out_address = MAILBOX_OUT;
    layout->mailbox_in_address = MAILBOX_IN;
    layout->mailbox_bytes = mailbox_bytes;
    layout->outputs_address = OUTPUTS;
    layout->inputs_address = INPUTS;

    for (unsigned row = 0; row < model_cd300e.object_count; row++)
        add_row(model_cd300e.objects[row]);
    add_row((Object){TABLE, 0, TYPE_U8, OBJECT_READ | OBJECT_GROUP, "Table", {TABLE_ENTRIES}});
    for (uint8_t sub = 1; sub <= TABLE_ENTRIES; sub++)
        add_row((Object){TABLE, sub, TYPE_U32, RW, "Cell", {sub * 0x01010101U}});
    add_row((Object){RECORD, 0, TYPE_U8, OBJECT_READ | OBJECT_GROUP, "Record", {7}});
    add_row((Object){RECORD, 1, TYPE_U8, RW, "Byte", {0x11}});
    add_row((Object){RECORD, 2, TYPE_U16, OBJECT_READ, "Constant", {0x2222}});
    static const ObjectRange bounds = {{.i = -10}, {.i = 10}};
    add_row((Object){RECORD, 7, TYPE_I16, RW, "Bounded", {.i = -3}, .range = &bounds});
    add_row((Object){TEXT, 0, TYPE_STRING, OBJECT_READ, "Text", .text = TEXT_VALUE});
    add_row((Object){SECRET, 0, TYPE_U16, OBJECT_WRITE, "Secret"});
}

static inline int bench_end(void **state) {
    (void)state;
    if (bench.line) esc_line_destroy(bench.line);
    flash_free(&bench.flash);
    memset(&bench, 0, sizeof bench);
    return 0;
}

static inline void bench_start(uint16_t mailbox_bytes, bool strict) {
    bench_end(NULL);
    make_model(mailbox_bytes);
    flash_init(&bench.flash, STORAGE_BYTES);
    uint8_t sii[SII_BYTES];
    assert_int_not_equal(sii_build(&bench.model, sii, sizeof sii), 0);
    bench.line = esc_line_create(&(EscSetup){.sii = sii, .sii_bytes = sizeof sii}, 1);
    bench.chip = esc_line_chip(bench.line, 0);
    bench.samples = (AxisSamples){.link_v = bench.model.kit.supply_v, .temperature_c = 25};
    const DriveSetup setup = {.model = &bench.model,
                              .hardware = {.context = &bench,
                                           .lock = bench_lock,
                                           .unlock = bench_unlock,
                                           .report = bench_report,
                                           .esc_read = bench_read,
                                           .esc_write = bench_write,
                                           .flash_read = bench_flash_read,
                                           .flash_program = bench_flash_program,
                                           .flash_erase = bench_flash_erase},
                              .values = bench.values,
                              .axes = &bench.axis,
                              .strict = strict};
    drive_init(&bench.drive, &setup, &bench.samples);
    ethercat_init(&bench.ethercat, &bench.drive);
}

/* A poll must leave the interrupt line low, or a board would never get out of its handler. */
static inline void poll_stack(void) {
    ethercat_poll(&bench.ethercat);
    assert_false(esc_event_waits(bench.chip));
}

static inline void run_us(unsigned duration_us) {
    for (unsigned tick = 0; tick < duration_us * TICKS_PER_MS / 1000; tick++) {
        bench.time_ns += TICK_NS;
        drive_tick(&bench.drive, &bench.samples, &bench.actuators);
        const bool is_due = bench.drive.ticks % TICKS_PER_MS == 0;
        if (is_due) drive_poll(&bench.drive);
        if (esc_advance(bench.chip, bench.time_ns) || is_due) poll_stack();
    }
}

/* Returns the working counter. */
static inline unsigned datagram(uint8_t command, uint16_t address, uint8_t *data, uint16_t size) {
    enum { AT_DATA = 26 };
    uint8_t frame[AT_DATA + MAX_DATAGRAM + 2] = {[12] = 0x88, 0xA4, [16] = command};
    put_u16(frame + 14, (uint16_t)(0x1000 | (size + 12)));
    put_u16(frame + 20, address);
    put_u16(frame + 22, size);
    memcpy(frame + AT_DATA, data, size);
    assert_true(esc_line_pass(bench.line, frame, AT_DATA + size + 2U, bench.time_ns).answered);
    memcpy(data, frame + AT_DATA, size);
    esc_advance(bench.chip, bench.time_ns);
    poll_stack();
    return get_u16(frame + AT_DATA + size);
}

static inline unsigned read_bytes(uint16_t address, uint8_t *data, uint16_t size) {
    memset(data, 0, size);
    return datagram(1, address, data, size);
}

static inline unsigned write_bytes(uint16_t address, const uint8_t *data, uint16_t size) {
    uint8_t copy[MAX_DATAGRAM];
    memcpy(copy, data, size);
    return datagram(2, address, copy, size);
}

static inline uint64_t read_register(uint16_t address, uint16_t size) {
    uint8_t bytes[8] = {0};
    assert_int_equal(read_bytes(address, bytes, size), 1);
    return get_u64(bytes);
}

static inline void write_register(uint16_t address, uint16_t size, uint64_t value) {
    uint8_t bytes[8];
    put_u64(bytes, value);
    assert_int_equal(write_bytes(address, bytes, size), 1);
}

static inline void set_sync_manager(unsigned number, uint16_t address, uint16_t bytes, uint8_t control) {
    const uint16_t at = (uint16_t)(0x0800 + 8 * number);
    write_register(at + 6, 1, 0);
    write_register(at, 8, address | (uint64_t)bytes << 16 | (uint64_t)control << 32 | (uint64_t)1 << 48);
}

static inline void request_state(unsigned control) {
    write_register(0x0120, 2, control);
}

#define assert_state(status, code)                                                                                     \
    do {                                                                                                               \
        assert_int_equal(read_register(0x0130, 2), status);                                                            \
        assert_int_equal(read_register(0x0134, 2), code);                                                              \
    } while (0)

static inline void set_mailboxes(void) {
    set_sync_manager(0, MAILBOX_OUT, bench.model.ethercat.mailbox_bytes, 0x26);
    set_sync_manager(1, MAILBOX_IN, bench.model.ethercat.mailbox_bytes, 0x22);
}

static inline void set_process_data(void) {
    set_sync_manager(2, OUTPUTS, OUTPUT_BYTES, 0x64);
    set_sync_manager(3, INPUTS, INPUT_BYTES, 0x20);
}

/* From INIT. */
static inline void climb_to(unsigned goal) {
    set_mailboxes();
    set_process_data();
    for (unsigned step = PRE_OP; step <= goal; step *= 2)
        request_state(step);
    assert_state(goal, 0);
}

static inline Event last_event(EventKind kind) {
    for (unsigned age = 1; age <= bench.event_count && age <= MAX_EVENTS; age++)
        if (bench.events[(bench.event_count - age) % MAX_EVENTS].kind == kind)
            return bench.events[(bench.event_count - age) % MAX_EVENTS];
    fail_msg("no event of kind %d", kind);
    return (Event){0};
}

static inline uint32_t object_value(uint16_t index, uint8_t sub) {
    uint8_t bytes[8] = {0};
    const Object *object = dictionary_find(&bench.model, index, sub);
    assert_non_null(object);
    assert_int_equal(dictionary_read(&bench.drive, object, bytes), ABORT_NONE);
    return get_u32(bytes);
}

typedef struct {
    uint16_t size;
    uint8_t type, counter;
    uint8_t data[MAX_DATAGRAM];
} Mail;

/* Returns the working counter. `size` is only what the header claims. */
static inline unsigned send_mail(const Mail *mail) {
    const uint16_t bytes = bench.model.ethercat.mailbox_bytes;
    uint8_t buffer[MAX_DATAGRAM] = {[5] = (uint8_t)(mail->type | mail->counter << 4)};
    put_u16(buffer, mail->size);
    memcpy(buffer + 6, mail->data, bytes - 6U);
    return write_bytes(MAILBOX_OUT, buffer, bytes);
}

static inline bool has_mail(void) {
    return read_register(0x080D, 1) & 0x08;
}

static inline Mail receive_mail(void) {
    const uint16_t bytes = bench.model.ethercat.mailbox_bytes;
    uint8_t buffer[MAX_DATAGRAM];
    assert_int_equal(read_bytes(MAILBOX_IN, buffer, bytes), 1);
    Mail mail = {.size = get_u16(buffer), .type = buffer[5] & 0x0F, .counter = buffer[5] >> 4};
    assert_in_range(mail.size, 1, bytes - 6U);
    memcpy(mail.data, buffer + 6, mail.size);
    return mail;
}

static inline Mail exchange_mail(Mail mail) {
    assert_int_equal(send_mail(&mail), 1);
    return receive_mail();
}

static inline Mail sdo_request(uint8_t command, uint16_t index, uint8_t sub, uint32_t value) {
    bench.counter = (uint8_t)(bench.counter % 7 + 1);
    Mail mail = {.size = 10, .type = 3, .counter = bench.counter, .data = {0x00, 0x20, command, [5] = sub}};
    put_u16(mail.data + 3, index);
    put_u32(mail.data + 6, value);
    return mail;
}

/* 0 if the reply is no abort. */
static inline uint32_t abort_code(Mail reply) {
    assert_int_equal(reply.type, 3);
    assert_int_equal(get_u16(reply.data), reply.data[2] == 0x80 ? 0x2000 : 0x3000);
    return reply.data[2] == 0x80 ? get_u32(reply.data + 6) : 0;
}

static inline uint32_t sdo_write(uint16_t index, uint8_t sub, unsigned size, uint32_t value) {
    return abort_code(exchange_mail(sdo_request((uint8_t)(0x23 | (4 - size) << 2), index, sub, value)));
}

static inline uint32_t sdo_read(uint16_t index, uint8_t sub) {
    const Mail reply = exchange_mail(sdo_request(0x40, index, sub, 0));
    assert_int_equal(abort_code(reply), 0);
    assert_int_equal(reply.data[2] & 0xE3, 0x43);
    assert_int_equal(get_u16(reply.data + 3), index);
    return get_u32(reply.data + 6);
}
