/* The process data watchdog. It runs on the frames' time, and the firmware learns of a lapse on its own. */
#include "sim/esc/chip.h"

enum { DIVIDER_AT_RESET = 2498, TIME_AT_RESET = 1000, DIVIDER_STEP_NS = 40 };

static uint64_t limit_in_registers(const Esc *esc) {
    const uint64_t step_ns = (get_u16(&esc->memory[ESC_WATCHDOG_DIVIDER]) + UINT64_C(2)) * DIVIDER_STEP_NS;
    return step_ns * get_u16(&esc->memory[ESC_WATCHDOG_TIME]);
}

void watchdog_reset(Esc *esc) {
    put_u16(&esc->memory[ESC_WATCHDOG_DIVIDER], DIVIDER_AT_RESET);
    put_u16(&esc->memory[ESC_PDI_WATCHDOG_TIME], TIME_AT_RESET);
    put_u16(&esc->memory[ESC_WATCHDOG_TIME], TIME_AT_RESET);
    esc->watchdog = (Watchdog){.limit_ns = limit_in_registers(esc), .expiry_ns = ESC_NEVER, .lapse_ns = ESC_NEVER};
}

static void judge(Esc *esc, uint64_t time_ns) {
    Watchdog *watchdog = &esc->watchdog;
    if (time_ns < watchdog->expiry_ns) return;
    if (watchdog->lapse_ns == ESC_NEVER) watchdog->lapse_ns = watchdog->expiry_ns;
    watchdog->expiry_ns = ESC_NEVER;
    count_up(&esc->memory[ESC_WATCHDOG_EXPIRIES]);
}

/* A gap of exactly the limit is still in time. */
static void restart(Esc *esc) {
    esc->watchdog.expiry_ns = esc->watchdog.limit_ns ? esc->segment->time_ns + esc->watchdog.limit_ns + 1 : ESC_NEVER;
}

void watchdog_feed(Esc *esc) {
    judge(esc, esc->segment->time_ns);
    restart(esc);
}

void watchdog_set_limit(Esc *esc) {
    judge(esc, esc->segment->time_ns);
    const bool was_fed = esc->watchdog.expiry_ns != ESC_NEVER || esc->watchdog.limit_ns == 0;
    esc->watchdog.limit_ns = limit_in_registers(esc);
    if (was_fed) restart(esc);
}

void watchdog_advance(Esc *esc) {
    judge(esc, esc->pdi_time_ns);
    if (esc->pdi_time_ns < esc->watchdog.lapse_ns) return;
    esc->watchdog.lapse_ns = ESC_NEVER;
    esc->watchdog.lapse = LAPSE_RAISED;
    esc->al_events |= AL_EVENT_WATCHDOG;
}

void watchdog_before_read(Esc *esc, Side side) {
    const Watchdog *watchdog = &esc->watchdog;
    judge(esc, time_on(esc, side));
    bool fed = watchdog->limit_ns == 0 || watchdog->expiry_ns != ESC_NEVER;
    if (side == FROM_PDI) fed = (fed || watchdog->lapse_ns != ESC_NEVER) && watchdog->lapse == LAPSE_NONE;
    esc->memory[ESC_WATCHDOG_STATUS] = fed ? WATCHDOG_FED : 0;
}

/* A lapse outlasts the next feed only until the firmware has had its look, so that an old one cannot trip it later. */
void watchdog_after_pdi_read(Esc *esc, Span span) {
    if (touches(span, ESC_AL_EVENT, 1) && esc->watchdog.lapse == LAPSE_RAISED) esc->watchdog.lapse = LAPSE_SEEN;
    if (touches(span, ESC_WATCHDOG_STATUS, 1)) {
        esc->watchdog.lapse = LAPSE_NONE;
        esc->al_events &= ~(uint32_t)AL_EVENT_WATCHDOG;
    }
}

uint64_t esc_watchdog_expiry_ns(const Esc *esc) {
    return esc->watchdog.lapse_ns != ESC_NEVER ? esc->watchdog.lapse_ns : esc->watchdog.expiry_ns;
}
