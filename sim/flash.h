/* A NOR flash chip, with the rules of drive/hardware.h enforced and power cuts on demand. */
#pragma once

#include "drive/hardware.h"

typedef struct {
    uint32_t size;     /* a whole number of sectors */
    uint8_t **sectors; /* allocated as they are first written, so that a blank chip costs nothing */
    uint64_t changes;  /* counts programs and erases, the one that was cut included */
    uint64_t cut_at;   /* the value of `changes` that the operation to be cut will bring; 0 for none */
    uint64_t cut_seed;
    bool power_lost; /* every program and erase fails until flash_restore_power */
} Flash;

/* A blank chip. A drive needs files_flash_bytes. */
void flash_init(Flash *flash, uint32_t size);
/* Releases the memory, which leaves the chip blank. */
void flash_free(Flash *flash);

/* The three calls of Hardware. Programming a word that is not erased fails and changes nothing, as does an address that
 * is misaligned or outside the chip. Reading outside it gives zeros. */
void flash_read(const Flash *flash, uint32_t address, uint8_t *data, uint32_t size);
bool flash_program(Flash *flash, uint32_t address, const uint8_t word[FLASH_WORD_BYTES]);
bool flash_erase(Flash *flash, uint32_t sector_address);

bool flash_is_blank(const Flash *flash, uint32_t sector_address);
/* Sets bytes whatever they held, as an image file or ageing would. False if they do not fit or memory runs out. */
bool flash_overwrite(Flash *flash, uint32_t address, const uint8_t *data, uint32_t size);

/* Lets `operations` more programs and erases finish, and cuts the power during the next. The seed decides which of the
 * bits that it was to change do change: none, some or all. */
void flash_cut_power_after(Flash *flash, uint64_t operations, uint64_t seed);
/* Also cancels a cut that has not come yet. */
void flash_restore_power(Flash *flash);
