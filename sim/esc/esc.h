/* One simulated EtherCAT slave controller, as its firmware and the rig see it. A line (line.h) owns the chips.
 *
 * The chip reads no clock. Frames bring the time of its bus side, and esc_advance that of its firmware side, which may
 * lag. The chip hides the lag: outputs written at t reach the firmware, with their AL event, only once it has been
 * advanced to t, and a watchdog that expired between two frames reads as expired until the firmware has seen that.
 * One set of outputs can wait in this way, and a later one replaces it, so catch up between cycles. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ESC_NEVER UINT64_MAX

enum { ESC_MAX_FMMUS = 8, ESC_MAX_RAM_KIB = 60, ESC_SYNC_MANAGER_COUNT = 4 };

typedef struct Esc Esc;

typedef struct {
    const uint8_t *sii; /* copied into the EEPROM, whose remainder is blank */
    size_t sii_bytes;
    uint64_t seed;      /* with the chip's position, it decides the error of its crystal */
    uint8_t fmmu_count; /* 0 means a LAN9252's 3 */
    uint8_t ram_kib;    /* 0 means a LAN9252's 4 */
} EscSetup;

/* Hardware.esc_read and esc_write. What the chip refuses is left as it was, in `data` or in the chip. */
void esc_pdi_read(Esc *esc, uint16_t address, uint8_t *data, uint16_t size);
void esc_pdi_write(Esc *esc, uint16_t address, const uint8_t *data, uint16_t size);

/* Moves the firmware side on to this time, raising the events that fall due, and returns esc_event_waits. An earlier
 * time changes nothing. The watchdog runs, so first pass every frame that is stamped earlier. */
bool esc_advance(Esc *esc, uint64_t time_ns);
/* The interrupt line: whether an AL event waits that the firmware has not masked (0x0204; at reset none is). */
bool esc_event_waits(const Esc *esc);
/* The first time at which esc_advance has anything to do, or ESC_NEVER. Frames can change it. */
uint64_t esc_next_event_ns(const Esc *esc);

/* AL status: an AlState, with AL_ERROR. 0 while the power is off. */
uint8_t esc_al_status(const Esc *esc);
uint16_t esc_al_status_code(const Esc *esc);
/* 0 unless cyclic SYNC0 is activated. */
uint32_t esc_sync0_period_ns(const Esc *esc);
/* In simulated time, or ESC_NEVER. */
uint64_t esc_next_sync0_ns(const Esc *esc);
uint64_t esc_watchdog_expiry_ns(const Esc *esc);

/* The master finds the reply to each later mailbox request only this long after it, as with a slow firmware. */
void esc_delay_mailbox(Esc *esc, uint64_t delay_ns);

/* The EEPROM as it is now, with what masters have written. */
const uint8_t *esc_eeprom(const Esc *esc, size_t *size);
/* The checksum in its word 7 was wrong at power-up or reload. As on a real chip, the firmware is then cut off: it reads
 * zeros, and the drive stays in INIT until a master mends the word. */
bool esc_eeprom_refused(const Esc *esc);
/* What word 7 of an image must be: the CRC-8 of the words before it. */
uint8_t esc_sii_checksum(const uint8_t *sii);
