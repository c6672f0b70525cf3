/* The stack's access to the slave controller. */
#pragma once

#include "drive/base/bytes.h"
#include "drive/bus/ethercat/registers.h"
#include "drive/drive.h"

/* What each sync manager is used for. */
typedef enum { SM_MAILBOX_OUT, SM_MAILBOX_IN, SM_OUTPUTS, SM_INPUTS, SM_USES } SyncManagerUse;

static inline void chip_read(const Drive *drive, uint16_t address, uint8_t *data, uint16_t size) {
    drive->setup.hardware.esc_read(drive->setup.hardware.context, address, data, size);
}

static inline void chip_write(const Drive *drive, uint16_t address, const uint8_t *data, uint16_t size) {
    drive->setup.hardware.esc_write(drive->setup.hardware.context, address, data, size);
}

/* A field of up to 4 bytes. */
static inline uint32_t chip_get(const Drive *drive, uint16_t address, uint16_t size) {
    uint8_t bytes[sizeof(uint32_t)] = {0};
    chip_read(drive, address, bytes, size);
    return get_u32(bytes);
}

static inline void chip_set(const Drive *drive, uint16_t address, uint16_t size, uint32_t value) {
    uint8_t bytes[sizeof(uint32_t)];
    put_u32(bytes, value);
    chip_write(drive, address, bytes, size);
}

static inline bool sm_has_event(uint32_t al_events, SyncManagerUse use) {
    return al_events & (uint32_t)AL_EVENT_SM0 << use;
}

/* Deactivating empties it, and the master's datagrams to it then count for nothing. */
static inline void sm_set_active(const Drive *drive, SyncManagerUse use, bool active) {
    const uint16_t address = sm_register(use, SM_PDI_CONTROL);
    const uint32_t others = chip_get(drive, address, 1) & ~(uint32_t)SM_DEACTIVATED;
    chip_set(drive, address, 1, active ? others : others | SM_DEACTIVATED);
}
