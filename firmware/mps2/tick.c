#include "firmware/mps2/tick.h"

#include "firmware/application.h"
#include "firmware/cortex_m/cpu.h"
#include "firmware/mps2/link.h"
#include "firmware/mps2/timers.h"

enum { EVENT_QUEUE = 16 };

typedef void TickCode(const AxisSamples *samples, AxisOutputs *outputs);

/* What a board has in its ADC's and PWM unit's registers, and the latter as the host knows them. */
static AxisSamples adc[BOARD_AXES];
static AxisOutputs pwm[BOARD_AXES], pwm_at_host[BOARD_AXES];

static bool granted;
static volatile bool ticked, awaited;

/* Only exclusive code adds to it, and only the background takes from it. */
static Event events[EVENT_QUEUE];
static uint32_t events_added, events_taken;

static LinkCounts counts;
static uint32_t timing_cost, locking_cost, locked_at, locked_by;

__attribute__((noinline)) static uint32_t time_call(TickCode *code) {
    __asm__ volatile("" : "+r"(code)); /* so that the compiler makes no copy of this for each caller */
    const uint32_t start = timers_now();
    code(adc, pwm);
    return timers_instructions_since(start) - timing_cost;
}

/* One instruction, and LINK_KNOWN_LOOP of them. */
TickCode return_at_once, run_known_loop;
__asm__(".text\n .thumb_func\n run_known_loop: movw r0, #1000\n 1: subs r0, #1\n bne 1b\n"
        ".thumb_func\n return_at_once: bx lr");

static void on_timer(void) {
    timers_acknowledge_tick();
    const uint32_t instructions = time_call(application_tick);
    counts.ticks++;
    counts.tick_total += instructions;
    counts.preemptions += !awaited;
    if (instructions > counts.worst_tick) counts.worst_tick = instructions;
    ticked = true;
}

__attribute__((section(".interrupts"), used)) static Handler *const interrupts[] = {[TICK_INTERRUPT] = on_timer};

void tick_start(const AxisSamples samples[BOARD_AXES]) {
    copy_bytes(adc, samples, sizeof adc);
    timing_cost = time_call(return_at_once) - 1;
    counts.known_loop = time_call(run_known_loop);
    tick_lock(NULL);
    tick_unlock(NULL);
    locking_cost = counts.worst_lock;
}

void board_start_ticks(void) {
    counts.worst_lock = 0; /* until now it has held nothing up */
    NVIC_ENABLE = 1U << TICK_INTERRUPT;
}

void tick_load_samples(const uint8_t *changes, size_t size) {
    link_take_changes(changes, size, adc, sizeof adc);
}

void tick_grant(uint32_t delay) {
    granted = true;
    ticked = false;
    awaited = delay == 0;
    timers_arm_tick(delay);
}

void tick_finish(void) {
    if (!granted) return;
    granted = false;
    awaited = true;
    while (!ticked) {
    }
    tick_send_events();
    uint8_t changes[LINK_CHANGE_BYTES(sizeof pwm)];
    link_send(LINK_OUTPUTS, changes, link_put_changes(changes, pwm_at_host, pwm, sizeof pwm));
}

void board_halt(HaltCause cause, uint32_t address) {
    cpu_mask_interrupts();
    link_send(LINK_BRIDGE_OFF, NULL, 0);
    link_halt(cause, address);
}

__attribute__((noinline)) void tick_lock(void *context) {
    (void)context;
    cpu_mask_interrupts();
    locked_by = (uint32_t)(uintptr_t)__builtin_return_address(0);
    locked_at = timers_now();
}

__attribute__((noinline)) void tick_unlock(void *context) {
    (void)context;
    const uint32_t instructions = timers_instructions_since(locked_at);
    if (instructions > counts.worst_lock) {
        counts.worst_lock = instructions;
        counts.worst_lock_address = locked_by;
    }
    cpu_unmask_interrupts();
}

/* A full queue loses the newest. */
void tick_report(void *context, const Event *event) {
    (void)context;
    if (!cpu_is_exclusive()) {
        tick_send_events();
        link_send(LINK_EVENT, event, sizeof *event);
    } else if (events_added - events_taken < EVENT_QUEUE) {
        events[events_added++ % EVENT_QUEUE] = *event;
    }
}

void tick_send_events(void) {
    for (;;) {
        cpu_mask_interrupts();
        const bool waits = events_taken != events_added;
        const Event event = events[events_taken % EVENT_QUEUE];
        events_taken += waits;
        cpu_unmask_interrupts();
        if (!waits) return;
        link_send(LINK_EVENT, &event, sizeof event);
    }
}

LinkCounts tick_counts(void) {
    LinkCounts net = counts;
    net.worst_lock = counts.worst_lock > locking_cost ? counts.worst_lock - locking_cost : 0;
    return net;
}
