/* A LAN9252's SPI port, byte by byte, in front of a simulated slave controller. It takes no constant from the driver
 * in firmware/chips, so that a wrong one cannot cancel itself. */
#pragma once

#include "sim/esc/esc.h"

enum { LAN9252_FIFO_WORDS = 16 };

typedef struct {
    uint32_t address, length; /* what is left to pass between the FIFO and the RAM */
    bool busy;
    uint32_t words[LAN9252_FIFO_WORDS];
    unsigned count;
} Lan9252Fifo;

/* Fill in the first three, and zero the rest. */
typedef struct {
    Esc *esc;
    /* With 0, all is done at once. Otherwise a register's command takes this many transfers, and the FIFOs move three
     * words in as many. */
    unsigned slowness;
    unsigned waking_transfers; /* left until it is ready; for all but the last two it does not answer at all */
    const char *misuse;        /* the first thing that the real chip would not have taken; NULL for none */

    uint32_t irq_config, interrupt_enable, csr_data, csr_command;
    Lan9252Fifo reading, writing;
    unsigned waited;

    /* The transfer that is under way. */
    unsigned position;
    uint8_t instruction;
    uint16_t address;
    uint32_t word;
} Lan9252Spi;

/* Eight clocks with the chip selected. */
uint8_t lan9252_spi_exchange(Lan9252Spi *chip, uint8_t from_master);
void lan9252_spi_deselect(Lan9252Spi *chip);
/* A whole transfer, as Lan9252.transfer. */
void lan9252_spi_transfer(void *chip, const uint8_t *out, uint16_t out_size, uint8_t *in, uint16_t in_size);
/* Whether the IRQ pin is active. */
bool lan9252_spi_interrupts(const Lan9252Spi *chip);
