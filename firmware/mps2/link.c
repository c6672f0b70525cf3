#include "firmware/mps2/link.h"

#include "firmware/cortex_m/cpu.h"
#include "firmware/mps2/timers.h"

typedef struct {
    uint32_t data, state, control, interrupt, baud_divider;
} Uart;

#define UART ((volatile Uart *)0x40004000)

enum { STATE_TX_FULL = 1 << 0, STATE_RX_FULL = 1 << 1, INTERRUPT_RX = 1 << 1, RX_INTERRUPT_NUMBER = 0 };
enum { CONTROL_TX = 1 << 0, CONTROL_RX = 1 << 1, CONTROL_RX_INTERRUPT = 1 << 3, FASTEST_DIVIDER = 16 };

void link_start(void) {
    UART->baud_divider = FASTEST_DIVIDER;
    UART->control = CONTROL_TX | CONTROL_RX | CONTROL_RX_INTERRUPT;
    (void)UART->data; /* QEMU passes nothing on until it has been read once */
}

/* QEMU sends at once, unless the host has fallen behind. */
static void send_bytes(const uint8_t *data, size_t size) {
    for (size_t i = 0; i < size; i++) {
        UART->data = data[i];
        if (!(UART->state & STATE_TX_FULL)) continue;
        timers_stop();
        while (UART->state & STATE_TX_FULL) {
        }
        timers_go();
    }
}

void link_send(LinkKind kind, const void *data, size_t size) {
    uint8_t head[LINK_HEAD_BYTES];
    link_put_head(head, kind, size);
    send_bytes(head, sizeof head);
    send_bytes(data, size);
}

static void clear_interrupt(void) {
    UART->interrupt = INTERRUPT_RX;
    NVIC_CLEAR_PENDING = 1U << RX_INTERRUPT_NUMBER;
}

/* The interrupt only wakes the processor, and is never taken. */
static void receive_bytes(uint8_t *data, size_t size) {
    for (size_t i = 0; i < size; i++) {
        while (!(UART->state & STATE_RX_FULL)) {
            clear_interrupt();
            if (!(UART->state & STATE_RX_FULL)) cpu_sleep();
        }
        data[i] = (uint8_t)UART->data;
    }
}

const LinkFrame *link_receive(void) {
    static LinkFrame frame;
    uint8_t head[LINK_HEAD_BYTES];
    cpu_mask_interrupts();
    timers_stop();
    NVIC_ENABLE = 1U << RX_INTERRUPT_NUMBER;
    receive_bytes(head, sizeof head);
    link_take_head(head, &frame);
    receive_bytes(frame.data, frame.size);
    NVIC_DISABLE = 1U << RX_INTERRUPT_NUMBER;
    timers_go();
    cpu_unmask_interrupts();
    return &frame;
}

const LinkFrame *link_ask(LinkKind kind, const void *data, size_t size) {
    link_send(kind, data, size);
    return link_receive();
}

void link_halt(HaltCause cause, uint32_t address) {
    uint8_t report[1 + sizeof address] = {(uint8_t)cause};
    put_u32(report + 1, address);
    link_send(LINK_HALT, report, sizeof report);
    cpu_reset();
}
