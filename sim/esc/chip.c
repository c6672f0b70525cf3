/* A chip as a whole: its life, its address space, and the passing of time. */
#include "sim/esc/chip.h"

#include <stdlib.h>

enum { LAN9252_FMMUS = 3, LAN9252_RAM_KIB = 4, KIB = 1024 };
enum { MIN_EEPROM_BYTES = 4 * KIB, MAX_EEPROM_BYTES = 512 * KIB };

static uint64_t earlier(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

Esc *chip_create(const EscSetup *setup, Segment *segment, uint16_t position) {
    if (setup->fmmu_count > ESC_MAX_FMMUS || setup->ram_kib > ESC_MAX_RAM_KIB || setup->sii_bytes > MAX_EEPROM_BYTES)
        return NULL;
    const uint32_t memory_bytes = ESC_RAM + (uint32_t)KIB * (setup->ram_kib ? setup->ram_kib : LAN9252_RAM_KIB);
    uint32_t eeprom_bytes = MIN_EEPROM_BYTES;
    while (eeprom_bytes < setup->sii_bytes)
        eeprom_bytes *= 2;

    Esc *esc = calloc(1, sizeof *esc + memory_bytes + eeprom_bytes);
    if (!esc) return NULL;
    esc->segment = segment;
    esc->position = position;
    esc->seed = setup->seed;
    esc->fmmu_count = setup->fmmu_count ? setup->fmmu_count : LAN9252_FMMUS;
    esc->memory_bytes = memory_bytes;
    esc->eeprom_bytes = eeprom_bytes;
    esc->eeprom = esc->memory + memory_bytes;
    fill_bytes(esc->eeprom, 0xFF, eeprom_bytes);
    if (setup->sii_bytes) copy_bytes(esc->eeprom, setup->sii, setup->sii_bytes);
    return esc;
}

void chip_power(Esc *esc, bool on, uint64_t time_ns) {
    const size_t kept_bytes = offsetof(Esc, powered);
    fill_bytes((uint8_t *)esc + kept_bytes, 0, offsetof(Esc, memory) - kept_bytes + esc->memory_bytes);
    esc->pdi_time_ns = time_ns;
    esc->held_until_ns = ESC_NEVER;
    chip_set_bus_events(esc, 0);
    sync_managers_reset(esc);
    sync_unit_reset(esc);
    watchdog_reset(esc);
    if (!on) return;
    esc->powered = true;
    registers_reset(esc);
    dc_reset(esc, time_ns);
    eeprom_reset(esc);
}

static Span part_in_registers(uint32_t address, uint32_t size) {
    return (Span){address, (uint32_t)earlier(address + size, ESC_RAM)};
}

static Span part_in_ram(const Esc *esc, uint32_t address, uint32_t size) {
    const uint32_t end = esc->configured ? esc->memory_bytes : 0;
    return (Span){address > ESC_RAM ? address : ESC_RAM, (uint32_t)earlier(address + size, end)};
}

bool address_space_read(Esc *esc, Side side, uint32_t address, uint8_t *data, uint32_t size) {
    const Span registers = part_in_registers(address, size);
    const Span ram = part_in_ram(esc, address, size);
    bool served = registers.start < registers.end && registers_read(esc, side, registers, data);
    if (ram.start < ram.end) served |= ram_read(esc, side, ram, data + (ram.start - address));
    return served;
}

bool address_space_write(Esc *esc, Side side, uint32_t address, const uint8_t *data, uint32_t size) {
    const Span registers = part_in_registers(address, size);
    const Span ram = part_in_ram(esc, address, size);
    bool served = registers.start < registers.end && registers_write(esc, side, registers, data);
    if (ram.start < ram.end) served |= ram_write(esc, side, ram, data + (ram.start - address));
    return served;
}

void chip_wake(Esc *esc) {
    if (esc->woken) return;
    esc->woken = true;
    esc->segment->woken[esc->segment->woken_count++] = esc->position;
}

/* Every datagram collects the events of all chips. They are counted here so that none has to walk the line for that. */
void chip_set_bus_events(Esc *esc, unsigned events) {
    esc->bus_events = (uint8_t)events;
    const unsigned shown = esc->reached ? events & esc->memory[ESC_BUS_EVENT_MASK] : 0;
    if (shown == esc->counted_bus_events) return;
    for (unsigned bit = 0; bit < BUS_EVENT_BITS; bit++)
        esc->segment->chips_with_bus_event[bit] +=
            (shown >> bit & 1U) - ((unsigned)esc->counted_bus_events >> bit & 1U);
    esc->counted_bus_events = (uint8_t)shown;
}

void esc_pdi_read(Esc *esc, uint16_t address, uint8_t *data, uint16_t size) {
    if (esc->configured)
        address_space_read(esc, FROM_PDI, address, data, size);
    else
        fill_bytes(data, 0, size);
}

void esc_pdi_write(Esc *esc, uint16_t address, const uint8_t *data, uint16_t size) {
    if (esc->configured) address_space_write(esc, FROM_PDI, address, data, size);
}

bool esc_advance(Esc *esc, uint64_t time_ns) {
    if (time_ns < esc->pdi_time_ns) return esc_event_waits(esc);
    esc->pdi_time_ns = time_ns;
    if (esc->watchdog.lapse == LAPSE_SEEN) esc->watchdog.lapse = LAPSE_NONE;
    if (time_ns < esc_next_event_ns(esc)) return esc_event_waits(esc);

    /* If a pulse came before the outputs, the firmware gets this turn to act on it without them. */
    if (esc->held_until_ns <= earlier(time_ns, esc->sync[0].due_ns)) sync_managers_release_held(esc);
    sync_unit_advance(esc);
    watchdog_advance(esc);
    return esc_event_waits(esc);
}

bool esc_event_waits(const Esc *esc) {
    return esc->configured && (esc->al_events & esc->al_event_mask) != 0;
}

uint64_t esc_next_event_ns(const Esc *esc) {
    return earlier(earlier(esc->held_until_ns, esc_watchdog_expiry_ns(esc)),
                   earlier(esc->sync[0].due_ns, esc->sync[1].due_ns));
}

uint8_t esc_al_status(const Esc *esc) {
    return esc->memory[ESC_AL_STATUS] & (AL_STATE_MASK | AL_ERROR);
}

uint16_t esc_al_status_code(const Esc *esc) {
    return get_u16(&esc->memory[ESC_AL_STATUS_CODE]);
}
