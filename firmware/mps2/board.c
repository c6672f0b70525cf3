/* The port for QEMU's mps2-an386: the background's side. Its SPI, CAN and RS-485 ports are at the end of the link. */
#include "firmware/chips/lan9252.h"
#include "firmware/cortex_m/cpu.h"
#include "firmware/mps2/link.h"
#include "firmware/mps2/probe.h"
#include "firmware/mps2/tick.h"
#include "firmware/mps2/timers.h"

static unsigned inputs_waiting; /* LinkInput bits */

static void transfer_spi(void *context, const uint8_t *out, uint16_t out_size, uint8_t *in, uint16_t in_size) {
    (void)context;
    uint8_t request[1 + LAN9252_MAX_TRANSFER_BYTES];
    request[0] = (uint8_t)in_size;
    copy_bytes(request + 1, out, out_size);
    link_send(LINK_SPI, request, 1U + out_size);
    if (in_size) copy_bytes(in, link_receive()->data, in_size);
}

static Lan9252 chip = {transfer_spi};

/* Without its chip the drive would not even learn that the master has gone. */
static void halt_if_chip_failed(void) {
    if (chip.failed) board_halt(HALT_NO_CHIP, 0);
}

static void read_chip(void *context, uint16_t address, uint8_t *data, uint16_t size) {
    (void)context;
    lan9252_read(&chip, address, data, size);
    halt_if_chip_failed();
}

static void write_chip(void *context, uint16_t address, const uint8_t *data, uint16_t size) {
    (void)context;
    lan9252_write(&chip, address, data, size);
    halt_if_chip_failed();
}

static bool send_can(void *context, const CanFrame *frame) {
    (void)context;
    return link_ask(LINK_CAN_SEND, frame, sizeof *frame)->data[0];
}

static bool receive_can(void *context, CanFrame *frame) {
    (void)context;
    if (!(inputs_waiting & LINK_CAN_WAITS)) return false;
    const LinkFrame *answer = link_ask(LINK_CAN_RECEIVE, NULL, 0);
    if (answer->size) copy_bytes(frame, answer->data, sizeof *frame);
    return answer->size != 0;
}

static void send_serial(void *context, const uint8_t *data, uint16_t size) {
    (void)context;
    link_send(LINK_SERIAL_SEND, data, size);
}

static uint16_t receive_serial(void *context, uint8_t *data, uint16_t capacity) {
    (void)context;
    if (!(inputs_waiting & LINK_SERIAL_WAITS)) return 0;
    const LinkFrame *answer = link_ask(LINK_SERIAL_RECEIVE, &capacity, sizeof capacity);
    copy_bytes(data, answer->data, answer->size);
    return answer->size;
}

BoardSwitches board_start(Hardware *hardware, AxisSamples samples[BOARD_AXES]) {
    const LinkHello hello = link_hello();
    LinkStart start;
    link_start();
    timers_feed_watchdog();
    copy_bytes(&start, link_ask(LINK_HELLO, &hello, sizeof hello)->data, sizeof start);
    copy_bytes(samples, start.samples, sizeof start.samples);
    tick_start(samples);

    *hardware = board_flash;
    hardware->lock = tick_lock;
    hardware->unlock = tick_unlock;
    hardware->report = tick_report;
    hardware->serial_send = send_serial;
    hardware->serial_receive = receive_serial;
    if (start.switches.on_canopen) {
        hardware->can_send = send_can;
        hardware->can_receive = receive_can;
    } else {
        hardware->esc_read = read_chip;
        hardware->esc_write = write_chip;
        lan9252_start(&chip);
        halt_if_chip_failed();
    }
    return start.switches;
}

void board_feed_watchdog(void) {
    if (cpu_stack_overflowed()) board_halt(HALT_STACK, 0);
    timers_feed_watchdog();
}

static void end_order(void) {
    tick_finish();
    tick_send_events();
    probe_send_done();
}

/* Where a real board would sleep, this one takes the host's orders. */
unsigned board_wait(void) {
    end_order();
    for (uint32_t delay = 0;; board_feed_watchdog()) {
        const LinkFrame *order = link_receive();
        switch (order->kind) {
        case LINK_TICK:
            tick_load_samples(order->data, order->size);
            tick_grant(0);
            tick_finish();
            break;
        case LINK_DELAYED_TICK:
            delay = get_u16(order->data);
            tick_load_samples(order->data + sizeof(uint16_t), order->size - sizeof(uint16_t));
            break;
        case LINK_WORK:
            inputs_waiting = order->data[0] & (LINK_CAN_WAITS | LINK_SERIAL_WAITS);
            if (delay) tick_grant(delay);
            return order->data[0] & ~inputs_waiting;
        default:
            probe_answer(order);
            end_order();
            break;
        }
    }
}
