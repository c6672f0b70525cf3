/* The servo's firmware and CANopen stack on a mock CAN controller, with the plant behind it. Tests write frames in
 * hexadecimal, as candump shows them, so that they owe nothing to the stack's own constants. */
#pragma once

#include "drive/base/bytes.h"
#include "drive/bus/canopen/canopen.h"
#include "models/models.h"
#include "sim/flash.h"
#include "sim/plant/plant.h"
#include "tests/support/check.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NODE_ID = 5, QUEUE = 1024, MAX_ROWS = 1024, POLL_TICKS = 8 };

typedef struct {
    CanFrame frames[QUEUE];
    unsigned count;
} Frames;

static struct {
    Model model;
    CanopenTraits traits;
    Object objects[MAX_ROWS];
    ObjectValue values[MAX_ROWS];
    Drive drive;
    Axis axis;
    Canopen canopen;
    Plant plant;
    AxisOutputs outputs;
    Flash flash;
    Frames received, sent;
    unsigned send_room;
    unsigned event_counts[EVENT_KINDS];
    Event last_events[EVENT_KINDS];
    bool strict;
} node;

static inline void no_lock(void *context) {
    (void)context;
}

static inline void note_event(void *context, const Event *event) {
    (void)context;
    node.event_counts[event->kind]++;
    node.last_events[event->kind] = *event;
}

static inline CanFrame remove_frame(Frames *queue, unsigned position) {
    const CanFrame frame = queue->frames[position];
    memmove(queue->frames + position, queue->frames + position + 1, (--queue->count - position) * sizeof frame);
    return frame;
}

static inline bool mock_send(void *context, const CanFrame *frame) {
    (void)context;
    if (node.sent.count >= node.send_room) return false;
    node.sent.frames[node.sent.count++] = *frame;
    return true;
}

static inline bool mock_receive(void *context, CanFrame *frame) {
    (void)context;
    if (node.received.count == 0) return false;
    *frame = remove_frame(&node.received, 0);
    return true;
}

static inline void mock_read(void *context, uint32_t address, uint8_t *data, uint32_t size) {
    flash_read(context, address, data, size);
}

static inline bool mock_program(void *context, uint32_t address, const uint8_t word[FLASH_WORD_BYTES]) {
    return flash_program(context, address, word);
}

static inline bool mock_erase(void *context, uint32_t address) {
    return flash_erase(context, address);
}

static inline void boot(uint8_t node_id) {
    const DriveSetup setup = {
        .model = &node.model,
        .hardware = {.context = &node.flash,
                     .lock = no_lock,
                     .unlock = no_lock,
                     .report = note_event,
                     .can_send = mock_send,
                     .can_receive = mock_receive,
                     .flash_read = mock_read,
                     .flash_program = mock_program,
                     .flash_erase = mock_erase},
        .values = node.values,
        .axes = &node.axis,
        .strict = node.strict,
    };
    AxisSamples samples;
    node.outputs = (AxisOutputs){0};
    plant_tick(&node.plant, &node.outputs, &samples);
    drive_init(&node.drive, &setup, &samples);
    canopen_init(&node.canopen, &node.drive, node_id);
    canopen_poll(&node.canopen);
}

static inline void poll_stack(void) {
    canopen_poll(&node.canopen);
    if (node.drive.restart_requested && !canopen_reply_waits(&node.canopen)) boot(NODE_ID);
}

static inline void run_ms(double ms) {
    for (long ticks = lround(ms * TICKS_PER_MS); ticks > 0; ticks--) {
        AxisSamples samples;
        plant_tick(&node.plant, &node.outputs, &samples);
        drive_tick(&node.drive, &samples, &node.outputs);
        if (node.drive.ticks % TICKS_PER_MS == 0) drive_poll(&node.drive);
        if (node.drive.ticks % POLL_TICKS == 0) poll_stack();
    }
}

static inline void forget_sent(void) {
    node.sent.count = 0;
}

static inline int set_up(void **state) {
    (void)state;
    memset(&node, 0, sizeof node);
    node.model = *model_servo.on_canopen;
    node.traits = *node.model.canopen;
    memcpy(node.objects, node.model.objects, node.model.object_count * sizeof(Object));
    node.model.objects = node.objects;
    node.model.canopen = &node.traits;
    node.send_room = QUEUE;
    flash_init(&node.flash, STORAGE_BYTES);
    assert_true(plant_init(&node.plant, &node.model.kit, 1));
    boot(NODE_ID);
    forget_sent();
    return 0;
}

static inline int tear_down(void **state) {
    (void)state;
    flash_free(&node.flash);
    return 0;
}

#define NODE_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

/* "123#11 22", "123#R", or eight digits for a 29-bit id. */
static inline CanFrame parse_frame(const char *text) {
    char *at = NULL;
    CanFrame frame = {.id = (uint32_t)strtoul(text, &at, 16)};
    frame.extended = at - text > 3;
    frame.remote = *++at == 'R';
    while (!frame.remote && *at)
        frame.data[frame.size++] = (uint8_t)strtoul(at, &at, 16);
    return frame;
}

static inline void queue(CanFrame frame) {
    node.received.frames[node.received.count++] = frame;
}

static inline void send_frame(const char *text) {
    queue(parse_frame(text));
    poll_stack();
}

static inline unsigned count_sent(uint32_t id) {
    unsigned count = 0;
    for (unsigned n = 0; n < node.sent.count; n++)
        count += node.sent.frames[n].id == id;
    return count;
}

/* The oldest frame that the node has sent with this id. */
static inline CanFrame take(uint32_t id) {
    for (unsigned n = 0; n < node.sent.count; n++)
        if (node.sent.frames[n].id == id) return remove_frame(&node.sent, n);
    fail_msg("nothing was sent with id %03X", id);
    return (CanFrame){0};
}

#define expect(text)                                                                                                   \
    do {                                                                                                               \
        const CanFrame wanted_ = parse_frame(text);                                                                    \
        assert_true(count_sent(wanted_.id) > 0);                                                                       \
        const CanFrame got_ = take(wanted_.id);                                                                        \
        assert_int_equal(got_.size, wanted_.size);                                                                     \
        assert_int_equal(got_.extended, wanted_.extended);                                                             \
        assert_memory_equal(got_.data, wanted_.data, wanted_.size);                                                    \
    } while (0)

#define exchange(request, reply)                                                                                       \
    do {                                                                                                               \
        send_frame("605#" request);                                                                                    \
        expect("585#" reply);                                                                                          \
    } while (0)

static inline CanFrame sdo(uint8_t command, uint32_t address, uint32_t value) {
    CanFrame request = {.id = 0x600U + node.canopen.node_id,
                        .size = 8,
                        .data = {command, (uint8_t)(address >> 8), (uint8_t)(address >> 16), (uint8_t)address}};
    put_u32(request.data + 4, value);
    queue(request);
    poll_stack();
    return take(request.id - 0x80);
}

/* Addresses are index << 8 | sub-index. Returns the abort code, or 0. */
static inline uint32_t try_write(uint32_t address, uint32_t value) {
    const CanFrame reply = sdo(0x22, address, value);
    return reply.data[0] == 0x60 ? 0 : get_u32(reply.data + 4);
}

#define write_object(address, value) assert_int_equal(try_write(address, value), 0)

static inline uint32_t read_object(uint32_t address) {
    const CanFrame reply = sdo(0x40, address, 0);
    assert_int_equal(reply.data[0] & 0xF3, 0x43);
    return get_u32(reply.data + 4);
}

static inline void start(void) {
    send_frame("000#01 05");
    forget_sent();
}

/* By SDO, at five turns a second. */
static inline void spin(void) {
    write_object(0x606000, 3);
    write_object(0x60FF00, 50000);
    write_object(0x604000, 0x06);
    write_object(0x604000, 0x0F);
    run_ms(100);
    assert_near(plant_speed_rps(&node.plant), 5, 0.1);
}

static inline void assert_stops(void) {
    run_ms(60);
    assert_near(plant_speed_rps(&node.plant), 0, 0.1);
}

/* The standard's sequence, for the PDO at a communication index. It maps one object. */
static inline void remap(uint32_t index, uint32_t cob_id, uint8_t type, uint32_t entry) {
    const uint32_t parameters = index << 8, mapping = (index + 0x200) << 8;
    write_object(parameters | 1, cob_id | 0x80000000);
    write_object(parameters | 2, type);
    write_object(mapping, 0);
    write_object(mapping | 1, entry);
    write_object(mapping, 1);
    write_object(parameters | 1, cob_id);
}
