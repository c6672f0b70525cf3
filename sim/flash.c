#include "sim/flash.h"

#include "sim/random.h"

#include <stdlib.h>
#include <string.h>

enum { ERASED = 0xFF };

/* How far an operation had got when the power went. */
typedef enum { CUT_BEFORE, CUT_PART_WAY, CUT_SOME_BITS, CUT_FEW_BITS, CUT_MOST_BITS, CUT_AFTER, CUT_KINDS } CutKind;

void flash_init(Flash *flash, uint32_t size) {
    *flash = (Flash){.size = size};
}

void flash_free(Flash *flash) {
    for (uint32_t i = 0; flash->sectors && i < flash->size / FLASH_SECTOR_BYTES; i++)
        free(flash->sectors[i]);
    free(flash->sectors);
    flash->sectors = NULL;
}

static bool holds(const Flash *flash, uint32_t address, uint32_t size) {
    return address <= flash->size && size <= flash->size - address;
}

/* NULL while the sector is blank. */
static uint8_t *find_cells(const Flash *flash, uint32_t address) {
    uint8_t *sector = flash->sectors ? flash->sectors[address / FLASH_SECTOR_BYTES] : NULL;
    return sector ? sector + address % FLASH_SECTOR_BYTES : NULL;
}

/* NULL if memory runs out. */
static uint8_t *make_cells(Flash *flash, uint32_t address) {
    if (!flash->sectors) flash->sectors = calloc(flash->size / FLASH_SECTOR_BYTES, sizeof *flash->sectors);
    if (!flash->sectors) return NULL;
    uint8_t **sector = &flash->sectors[address / FLASH_SECTOR_BYTES];
    if (!*sector) {
        *sector = malloc(FLASH_SECTOR_BYTES);
        if (*sector) memset(*sector, ERASED, FLASH_SECTOR_BYTES);
    }
    return find_cells(flash, address);
}

static uint32_t bytes_in_sector(uint32_t address, uint32_t size) {
    const uint32_t left = FLASH_SECTOR_BYTES - address % FLASH_SECTOR_BYTES;
    return size < left ? size : left;
}

static bool is_erased(const uint8_t *data, uint32_t size) {
    for (uint32_t i = 0; i < size; i++)
        if (data[i] != ERASED) return false;
    return true;
}

void flash_read(const Flash *flash, uint32_t address, uint8_t *data, uint32_t size) {
    const bool inside = holds(flash, address, size);
    memset(data, inside ? ERASED : 0, size);
    for (uint32_t done = 0; inside && done < size;) {
        const uint32_t piece = bytes_in_sector(address + done, size - done);
        const uint8_t *cells = find_cells(flash, address + done);
        if (cells) memcpy(data + done, cells, piece);
        done += piece;
    }
}

bool flash_is_blank(const Flash *flash, uint32_t sector_address) {
    const uint8_t *cells = find_cells(flash, sector_address);
    return !cells || is_erased(cells, FLASH_SECTOR_BYTES);
}

bool flash_overwrite(Flash *flash, uint32_t address, const uint8_t *data, uint32_t size) {
    if (!holds(flash, address, size)) return false;
    for (uint32_t done = 0; done < size;) {
        const uint32_t piece = bytes_in_sector(address + done, size - done);
        if (find_cells(flash, address + done) || !is_erased(data + done, piece)) {
            uint8_t *cells = make_cells(flash, address + done);
            if (!cells) return false;
            memcpy(cells, data + done, piece);
        }
        done += piece;
    }
    return true;
}

/* One bit in sixteen. */
static uint8_t few_bits(uint64_t *seed) {
    const uint32_t first = next_random(seed), bits = first & next_random(seed);
    return (uint8_t)(bits & bits >> 8);
}

/* Moves cells some of the way to `word`, or to the erased state if that is NULL. */
static void change_partly(uint8_t *cells, const uint8_t *word, uint32_t size, uint64_t seed) {
    const CutKind kind = (CutKind)(next_random(&seed) % CUT_KINDS);
    const uint32_t reached = next_random(&seed) % size;
    for (uint32_t i = 0; i < size; i++) {
        uint8_t changed = 0;
        if (kind == CUT_AFTER || (kind == CUT_PART_WAY && i < reached)) changed = UINT8_MAX;
        if (kind == CUT_SOME_BITS) changed = (uint8_t)next_random(&seed);
        if (kind == CUT_FEW_BITS) changed = few_bits(&seed);
        if (kind == CUT_MOST_BITS) changed = (uint8_t)~few_bits(&seed);
        cells[i] ^= (uint8_t)((cells[i] ^ (word ? word[i] : ERASED)) & changed);
    }
}

/* Counts an operation. False if the power goes during it. */
static bool survives(Flash *flash) {
    flash->changes++;
    flash->power_lost = flash->changes == flash->cut_at;
    return !flash->power_lost;
}

bool flash_program(Flash *flash, uint32_t address, const uint8_t word[FLASH_WORD_BYTES]) {
    if (flash->power_lost || address % FLASH_WORD_BYTES != 0 || !holds(flash, address, FLASH_WORD_BYTES)) return false;
    uint8_t *cells = make_cells(flash, address);
    if (!cells || !is_erased(cells, FLASH_WORD_BYTES)) return false;
    if (!survives(flash)) {
        change_partly(cells, word, FLASH_WORD_BYTES, flash->cut_seed);
        return false;
    }
    memcpy(cells, word, FLASH_WORD_BYTES);
    return true;
}

bool flash_erase(Flash *flash, uint32_t sector_address) {
    if (flash->power_lost || sector_address % FLASH_SECTOR_BYTES != 0 || sector_address >= flash->size) return false;
    uint8_t *cells = find_cells(flash, sector_address);
    if (!survives(flash)) {
        if (cells) change_partly(cells, NULL, FLASH_SECTOR_BYTES, flash->cut_seed);
        return false;
    }
    if (cells) flash->sectors[sector_address / FLASH_SECTOR_BYTES] = NULL;
    free(cells);
    return true;
}

void flash_cut_power_after(Flash *flash, uint64_t operations, uint64_t seed) {
    flash->cut_at = flash->changes + operations + 1;
    flash->cut_seed = seed;
}

void flash_restore_power(Flash *flash) {
    flash->cut_at = 0;
    flash->power_lost = false;
}
