/* The LAN9252 EtherCAT slave controller on SPI: mode 0 or 3, at up to 30 MHz. Background only. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Fill in the first two. */
typedef struct {
    /* Selects the chip, sends `out`, clocks in `in_size` more bytes, and deselects it. */
    void (*transfer)(void *context, const uint8_t *out, uint16_t out_size, uint8_t *in, uint16_t in_size);
    void *context;
    bool failed; /* the chip stayed busy. Until the next lan9252_start, reads give zeros and writes do nothing */
} Lan9252;

/* The longest `out_size` or `in_size`. */
enum { LAN9252_MAX_TRANSFER_BYTES = 67 };

/* Waits for the chip to load its EEPROM, and makes its IRQ pin go low at each AL event. False if no LAN9252 answers.
 * The chip is not reset, so frames go on passing through it while the firmware restarts. */
bool lan9252_start(Lan9252 *chip);

/* Hardware.esc_read and esc_write. They touch no byte but those asked for, since an access can acknowledge an event or
 * hand a buffer over. */
void lan9252_read(Lan9252 *chip, uint16_t address, uint8_t *data, uint16_t size);
void lan9252_write(Lan9252 *chip, uint16_t address, const uint8_t *data, uint16_t size);
