#include "firmware/mps2/timers.h"

#include "firmware/cortex_m/cpu.h"

typedef struct {
    uint32_t control, value, reload, interrupt;
} Timer;

#define COUNTER ((volatile Timer *)0x40000000)
#define TICKER ((volatile Timer *)0x40001000)
#define WATCHDOG_LOAD REGISTER(0x40008000)
#define WATCHDOG_VALUE REGISTER(0x40008004)
#define WATCHDOG_CONTROL REGISTER(0x40008008)
#define WATCHDOG_CLEAR REGISTER(0x4000800C)

enum { TIMER_RUNS = 1 << 0, TIMER_INTERRUPTS = 1 << 3, WATCHDOG_INTERRUPTS = 1 << 0 };
enum { INSTRUCTION_NS = 256, COUNT_NS = 40 };
/* 20 million instructions: about 0.12 s of a 170 MHz processor. */
enum { WATCHDOG_COUNTS = 20000000 / COUNT_NS * INSTRUCTION_NS };

static uint32_t watchdog_left; /* while the timers stand; 0 if it has not been started */
static volatile bool tick_armed;

void timers_stop(void) {
    if (tick_armed) TICKER->control = TIMER_INTERRUPTS;
    COUNTER->control = 0;
    if (watchdog_left) watchdog_left = WATCHDOG_VALUE + 1;
    WATCHDOG_CONTROL = 0;
}

/* Some versions of QEMU let a disabled watchdog count on, so it may have to be cleared. */
void timers_go(void) {
    if (watchdog_left) {
        WATCHDOG_LOAD = watchdog_left;
        WATCHDOG_CLEAR = 1;
        WATCHDOG_CONTROL = WATCHDOG_INTERRUPTS;
    }
    COUNTER->reload = UINT32_MAX;
    COUNTER->control = TIMER_RUNS;
    if (tick_armed) TICKER->control = TIMER_RUNS | TIMER_INTERRUPTS;
}

void timers_feed_watchdog(void) {
    WATCHDOG_LOAD = watchdog_left = WATCHDOG_COUNTS;
    WATCHDOG_CONTROL = WATCHDOG_INTERRUPTS;
}

void timers_arm_tick(uint32_t instructions) {
    tick_armed = true;
    TICKER->reload = UINT32_MAX;
    TICKER->value = instructions * INSTRUCTION_NS / COUNT_NS + 1;
    TICKER->control = TIMER_RUNS | TIMER_INTERRUPTS;
}

void timers_acknowledge_tick(void) {
    tick_armed = false;
    TICKER->control = 0;
    TICKER->interrupt = 1;
}

uint32_t timers_now(void) {
    return COUNTER->value;
}

uint32_t timers_instructions_since(uint32_t reading) {
    return ((reading - COUNTER->value) * COUNT_NS + INSTRUCTION_NS / 2) / INSTRUCTION_NS;
}
