/* Reads and writes of registers: byte by byte through the masks, with the side effects after the whole access. */
#include "sim/esc/chip.h"

enum { PAGE_BYTES = 0x100 };

/* As read from a LAN9252. */
enum { CHIP_TYPE = 0xC0, CHIP_REVISION = 0x02, CHIP_PORTS = 0x1F, CHIP_FEATURES = 0x01CC };
enum { DL_CONTROL_AT_RESET = 0x00070001 };

void registers_reset(Esc *esc) {
    uint8_t *memory = esc->memory;
    memory[ESC_TYPE] = CHIP_TYPE;
    memory[ESC_REVISION] = CHIP_REVISION;
    memory[ESC_FMMU_COUNT] = esc->fmmu_count;
    memory[ESC_SM_COUNT] = ESC_SYNC_MANAGER_COUNT;
    memory[ESC_RAM_KIB] = (uint8_t)((esc->memory_bytes - ESC_RAM) / 1024);
    memory[ESC_PORT_DESCRIPTOR] = CHIP_PORTS;
    put_u16(&memory[ESC_FEATURES], CHIP_FEATURES);
    put_u32(&memory[ESC_DL_CONTROL], DL_CONTROL_AT_RESET);
    memory[ESC_DL_STATUS] = DL_PDI_WATCHDOG_FED;
    memory[ESC_AL_CONTROL] = AL_INIT;
    memory[ESC_AL_STATUS] = AL_INIT;
    esc->al_event_mask = UINT32_MAX;
    put_u32(&memory[ESC_AL_EVENT_MASK], esc->al_event_mask);
}

static bool is_present(const Esc *esc, uint32_t address) {
    const bool beyond_fmmus =
        address >= ESC_FMMUS + (uint32_t)esc->fmmu_count * FMMU_BYTES && address < ESC_SYNC_MANAGERS;
    return esc->segment->map.bytes[address].present && !beyond_fmmus;
}

/* Brings the registers up to date whose truth is kept elsewhere. */
static void before_read(Esc *esc, Side side, Span span) {
    if (touches(span, ESC_BUS_EVENT, 1)) esc->memory[ESC_BUS_EVENT] = esc->bus_events;
    if (touches(span, ESC_AL_EVENT, 4)) put_u32(&esc->memory[ESC_AL_EVENT], esc->al_events);
    if (touches(span, ESC_WATCHDOG_STATUS, 4)) watchdog_before_read(esc, side);
    if (touches(span, ESC_SYNC_MANAGERS, PAGE_BYTES)) sync_managers_before_read(esc, side, span);
    if (touches(span, ESC_SYSTEM_TIME, 8)) put_u64(&esc->memory[ESC_SYSTEM_TIME], dc_system_time(esc, side));
    if (touches(span, ESC_SYNC0_START, 16)) sync_unit_before_read(esc);
}

static void after_read(Esc *esc, Side side, Span span) {
    if (side == FROM_BUS) {
        if (touches(span, ESC_DL_STATUS, 2)) chip_set_bus_events(esc, esc->bus_events & ~(unsigned)BUS_EVENT_DL_STATUS);
        if (touches(span, ESC_AL_STATUS, 2)) chip_set_bus_events(esc, esc->bus_events & ~(unsigned)BUS_EVENT_AL_STATUS);
        return;
    }
    if (touches(span, ESC_AL_CONTROL, 2)) esc->al_events &= ~(uint32_t)AL_EVENT_CONTROL;
    watchdog_after_pdi_read(esc, span);
    if (span.end <= ESC_SYNC_MANAGERS) return;
    sync_managers_after_pdi_read(esc, span);
    sync_unit_after_pdi_read(esc, span);
}

bool registers_read(Esc *esc, Side side, Span span, uint8_t *data) {
    before_read(esc, side, span);
    bool served = false;
    for (uint32_t address = span.start; address < span.end; address++) {
        if (side == FROM_BUS && !is_present(esc, address)) continue;
        data[address - span.start] = esc->memory[address];
        served = true;
    }
    after_read(esc, side, span);
    return served;
}

static bool accepts_write(const Esc *esc, Side side, uint32_t address) {
    const RegisterByte *byte = &esc->segment->map.bytes[address];
    if (side == FROM_BUS ? !byte->bus_writable || !is_present(esc, address) : !byte->pdi_mask) return false;
    switch (address / PAGE_BYTES) {
    case ESC_AL_CONTROL / PAGE_BYTES: /* it is a mailbox: the firmware must take one request before the next */
        return (address & ~1U) != ESC_AL_CONTROL || !(esc->al_events & AL_EVENT_CONTROL);
    case ESC_EEPROM_OWNER / PAGE_BYTES: return !eeprom_locks(esc, side, address);
    case ESC_SYNC_MANAGERS / PAGE_BYTES: return !sync_manager_locks(esc, address);
    default: return true;
    }
}

static void clear_if_written(Esc *esc, Span span, uint32_t address, uint32_t size) {
    if (touches(span, address, size)) fill_bytes(&esc->memory[address], 0, size);
}

static void after_loop_control_write(Esc *esc) {
    esc->port1_latched_shut = false;
    esc->segment->ports_changed = true;
}

static void after_bus_write(Esc *esc, Span span) {
    if (touches(span, ESC_STATION_ADDRESS, 2) || touches(span, ESC_DL_CONTROL, 4)) esc->segment->routing_changed = true;
    if (touches(span, ESC_LOOP_CONTROL, 1)) after_loop_control_write(esc);
    if (touches(span, ESC_AL_CONTROL, 2)) esc->al_events |= AL_EVENT_CONTROL;
    if (touches(span, ESC_BUS_EVENT_MASK, 2)) chip_set_bus_events(esc, esc->bus_events);
    clear_if_written(esc, span, ESC_RX_ERRORS, ESC_PROCESSING_ERRORS - ESC_RX_ERRORS);
    clear_if_written(esc, span, ESC_PROCESSING_ERRORS, 1);
    clear_if_written(esc, span, ESC_LOST_LINKS, 4);
    clear_if_written(esc, span, ESC_WATCHDOG_EXPIRIES, 2);
    if (touches(span, ESC_WATCHDOG_DIVIDER, 2) || touches(span, ESC_WATCHDOG_TIME, 2)) watchdog_set_limit(esc);
    if (touches(span, ESC_FMMUS, ESC_MAX_FMMUS * FMMU_BYTES)) fmmus_decode(esc);
    if (touches(span, ESC_PORT_TIMES, PAGE_BYTES)) {
        dc_after_write(esc, span);
        sync_unit_after_write(esc, span);
    }
    /* The reference time comes round in every cycle, and is no news for the firmware. */
    if (span.start != ESC_SYSTEM_TIME || span.end > ESC_RECEIVE_TIME) chip_wake(esc);
}

static void after_pdi_write(Esc *esc, Span span) {
    if (touches(span, ESC_AL_EVENT_MASK, 4)) esc->al_event_mask = get_u32(&esc->memory[ESC_AL_EVENT_MASK]);
    if (touches(span, ESC_AL_STATUS, 2)) {
        chip_set_bus_events(esc, esc->bus_events | BUS_EVENT_AL_STATUS);
        if ((esc->memory[ESC_AL_STATUS] & AL_STATE_MASK) == AL_INIT) sync_managers_forget_counters(esc);
    }
}

bool registers_write(Esc *esc, Side side, Span span, const uint8_t *data) {
    bool served = false;
    for (uint32_t address = span.start; address < span.end; address++) {
        if (!accepts_write(esc, side, address)) continue;
        const RegisterByte *byte = &esc->segment->map.bytes[address];
        const unsigned mask = side == FROM_BUS ? byte->bus_mask : byte->pdi_mask;
        esc->memory[address] = (uint8_t)((esc->memory[address] & ~mask) | (data[address - span.start] & mask));
        served = true;
    }
    if (!served) return false;
    if (touches(span, ESC_EEPROM_OWNER, PAGE_BYTES)) eeprom_after_write(esc, side, span);
    if (touches(span, ESC_SYNC_MANAGERS, PAGE_BYTES)) sync_managers_after_write(esc, side, span);
    if (side == FROM_BUS)
        after_bus_write(esc, span);
    else
        after_pdi_write(esc, span);
    return true;
}
