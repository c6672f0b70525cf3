/* SYNC0 and SYNC1: pulses at set system times. */
#include "sim/esc/chip.h"

enum { SIGNALS = 2 };

void sync_unit_reset(Esc *esc) {
    for (unsigned n = 0; n < SIGNALS; n++)
        esc->sync[n].due_ns = ESC_NEVER;
    esc->sync_running = false;
    esc->memory[ESC_SYNC_PENDING] = 0;
}

static void schedule(Esc *esc, SyncSignal *signal) {
    signal->due_ns = local_clock_when(&esc->clock, signal->system_ns - get_u64(&esc->memory[ESC_TIME_OFFSET]));
}

/* The chip waits for its time to equal the pulse's, so one that has been passed comes only when 64 bits wrap. */
static void schedule_unless_passed(Esc *esc, SyncSignal *signal) {
    if ((int64_t)(signal->system_ns - dc_system_time(esc, FROM_BUS)) > 0)
        schedule(esc, signal);
    else
        signal->due_ns = ESC_NEVER;
}

/* SYNC1 follows a SYNC0 pulse by its delay, and then waits for the next one. 0 means a single pulse. */
static uint64_t period_ns(const Esc *esc, unsigned n) {
    const uint64_t cycle_ns = get_u32(&esc->memory[ESC_SYNC0_CYCLE]);
    if (n == 0 || cycle_ns == 0) return cycle_ns;
    return (get_u32(&esc->memory[ESC_SYNC1_CYCLE]) / cycle_ns + 1) * cycle_ns;
}

static void start(Esc *esc) {
    const unsigned activation = esc->memory[ESC_SYNC_ACTIVATION];
    esc->sync_running = true;
    esc->sync[0].system_ns = get_u64(&esc->memory[ESC_SYNC0_START]);
    esc->sync[1].system_ns = esc->sync[0].system_ns + get_u32(&esc->memory[ESC_SYNC1_CYCLE]);
    esc->memory[ESC_SYNC_PENDING] = (uint8_t)((activation & (SYNC0_ON | SYNC1_ON)) / SYNC0_ON);
    schedule_unless_passed(esc, &esc->sync[0]);
    if (esc->sync[0].due_ns != ESC_NEVER && (activation & SYNC1_ON)) schedule(esc, &esc->sync[1]);
}

static void after_start_time_write(Esc *esc, Span span) {
    uint8_t *start_time = &esc->memory[ESC_SYNC0_START];
    uint8_t *activation = &esc->memory[ESC_SYNC_ACTIVATION];
    if ((*activation & SYNC_EXTEND_START) && span.end <= ESC_SYNC0_START + 4) {
        const uint64_t now_ns = dc_system_time(esc, FROM_BUS);
        put_u64(start_time, now_ns + (uint32_t)(get_u32(start_time) - (uint32_t)now_ns));
    }
    if (*activation & SYNC_AUTO_ACTIVATION) *activation |= SYNC_UNIT_ON;
}

void sync_unit_after_write(Esc *esc, Span span) {
    if (touches(span, ESC_SYNC0_START, 8)) after_start_time_write(esc, span);
    const bool on = esc->memory[ESC_SYNC_ACTIVATION] & SYNC_UNIT_ON;
    if (on && !esc->sync_running) start(esc);
    if (!on && esc->sync_running) sync_unit_reset(esc);

    /* The write may have steered the clock, or made the system time jump. */
    for (unsigned n = 0; n < SIGNALS; n++) {
        SyncSignal *signal = &esc->sync[n];
        if (signal->due_ns == ESC_NEVER) continue;
        const bool was_ahead = signal->due_ns > esc->segment->time_ns + (uint64_t)esc->position * HOP_NS;
        if (was_ahead && touches(span, ESC_TIME_OFFSET, 8))
            schedule_unless_passed(esc, signal);
        else
            schedule(esc, signal);
    }
}

static void pulse(Esc *esc, unsigned n) {
    if (!(esc->memory[ESC_SYNC_ACTIVATION] & SYNC0_ON << n)) return;
    esc->memory[ESC_SYNC_PENDING] &= (uint8_t) ~(1U << n);
    esc->memory[ESC_SYNC0_STATUS + n] = 1;
    if (get_u16(&esc->memory[ESC_PDI_CONFIGURATION]) & (n == 0 ? PDI_SYNC0_EVENT : PDI_SYNC1_EVENT))
        esc->al_events |= (uint32_t)AL_EVENT_SYNC0 << n;
}

void sync_unit_advance(Esc *esc) {
    for (unsigned n = 0; n < SIGNALS; n++) {
        SyncSignal *signal = &esc->sync[n];
        if (esc->pdi_time_ns < signal->due_ns) continue;
        pulse(esc, n);
        const uint64_t period = period_ns(esc, n);
        if (period == 0) {
            signal->due_ns = ESC_NEVER;
            continue;
        }
        /* Pulses that the firmware had no turn for merge into this one. */
        const int64_t late_ns = (int64_t)(dc_system_time(esc, FROM_PDI) - signal->system_ns);
        signal->system_ns += ((late_ns > 0 ? (uint64_t)late_ns / period : 0) + 1) * period;
        schedule(esc, signal);
    }
}

void sync_unit_before_read(Esc *esc) {
    if (!esc->sync_running) return;
    put_u64(&esc->memory[ESC_SYNC0_START], esc->sync[0].system_ns);
    put_u64(&esc->memory[ESC_SYNC1_NEXT], esc->sync[1].system_ns);
}

void sync_unit_after_pdi_read(Esc *esc, Span span) {
    for (unsigned n = 0; n < SIGNALS; n++) {
        if (!touches(span, ESC_SYNC0_STATUS + n, 1)) continue;
        esc->memory[ESC_SYNC0_STATUS + n] = 0;
        esc->al_events &= ~((uint32_t)AL_EVENT_SYNC0 << n);
    }
}

static bool sync0_is_on(const Esc *esc) {
    return esc->sync_running && (esc->memory[ESC_SYNC_ACTIVATION] & SYNC0_ON);
}

uint32_t esc_sync0_period_ns(const Esc *esc) {
    return sync0_is_on(esc) ? get_u32(&esc->memory[ESC_SYNC0_CYCLE]) : 0;
}

uint64_t esc_next_sync0_ns(const Esc *esc) {
    return sync0_is_on(esc) ? esc->sync[0].due_ns : ESC_NEVER;
}
