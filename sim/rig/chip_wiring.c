#include "sim/rig/chip_wiring.h"

#include "drive/bus/ethercat/chip.h"

enum { SM_EVENTS_BYTE = 1, SM_EVENTS = (1 << SM_USES) - 1 };

static bool is_sync_manager(uint16_t address) {
    return address >= ESC_SYNC_MANAGERS && address < sm_register(SM_USES, 0);
}

static unsigned use_at(uint16_t address) {
    return (address - (unsigned)ESC_SYNC_MANAGERS) / SM_BYTES;
}

static uint16_t on_chip(const EthercatExtras *extras, uint16_t address) {
    return is_sync_manager(address) ? sm_register(extras->sm_numbers[use_at(address)], address % SM_BYTES) : address;
}

static bool is_polled(const EthercatExtras *extras, unsigned use) {
    return use != SM_INPUTS && !(extras->sm_controls[use] & SM_PDI_EVENT);
}

static uint8_t events_by_use(Esc *esc, const EthercatExtras *extras, unsigned by_number) {
    unsigned events = by_number & ~(unsigned)SM_EVENTS;
    for (unsigned use = 0; use < SM_USES; use++) {
        const unsigned number = extras->sm_numbers[use];
        uint8_t status = 0;
        if (is_polled(extras, use)) esc_pdi_read(esc, sm_register(number, SM_STATUS), &status, 1);
        if ((by_number >> number & 1U) || (status & (use == SM_MAILBOX_IN ? SM_WAS_READ : SM_WAS_WRITTEN)))
            events |= 1U << use;
    }
    return (uint8_t)events;
}

void chip_wiring_read(Esc *esc, const EthercatExtras *extras, uint16_t address, uint8_t *data, uint16_t size) {
    esc_pdi_read(esc, on_chip(extras, address), data, size);
    if (address == ESC_AL_EVENT && size > SM_EVENTS_BYTE)
        data[SM_EVENTS_BYTE] = events_by_use(esc, extras, data[SM_EVENTS_BYTE]);
    if (!is_sync_manager(address) || !is_polled(extras, use_at(address))) return;
    const unsigned first = address % SM_BYTES;
    if (first <= SM_CONTROL && first + size > SM_CONTROL) data[SM_CONTROL - first] |= SM_PDI_EVENT;
}

void chip_wiring_write(Esc *esc, const EthercatExtras *extras, uint16_t address, const uint8_t *data, uint16_t size) {
    esc_pdi_write(esc, on_chip(extras, address), data, size);
    if (address != ESC_AL_EVENT_MASK || size <= SM_EVENTS_BYTE) return;
    uint8_t mask = data[SM_EVENTS_BYTE] & (uint8_t)~SM_EVENTS;
    for (unsigned use = 0; use < SM_USES; use++)
        mask |= (uint8_t)((data[SM_EVENTS_BYTE] >> use & 1U) << extras->sm_numbers[use]);
    esc_pdi_write(esc, ESC_AL_EVENT_MASK + SM_EVENTS_BYTE, &mask, 1);
}
