/* The drive's flash. QEMU loads it into memory at each reset, and each change goes to the host, where it lasts. */
#include "firmware/mps2/link.h"

#define CELLS ((uint8_t *)MPS2_FLASH_ADDRESS)

static void read_cells(void *context, uint32_t address, uint8_t *data, uint32_t size) {
    (void)context;
    copy_bytes(data, CELLS + address, size);
}

static bool program_word(void *context, uint32_t address, const uint8_t word[FLASH_WORD_BYTES]) {
    (void)context;
    if (address % FLASH_WORD_BYTES || address >= MPS2_FLASH_BYTES || get_u64(CELLS + address) != UINT64_MAX)
        return false;
    uint8_t request[sizeof address + FLASH_WORD_BYTES];
    put_u32(request, address);
    copy_bytes(request + sizeof address, word, FLASH_WORD_BYTES);
    link_send(LINK_PROGRAM, request, sizeof request);
    copy_bytes(CELLS + address, word, FLASH_WORD_BYTES);
    return true;
}

static bool erase_sector(void *context, uint32_t address) {
    (void)context;
    if (address % FLASH_SECTOR_BYTES || address >= MPS2_FLASH_BYTES) return false;
    link_send(LINK_ERASE, &address, sizeof address);
    fill_bytes(CELLS + address, UINT8_MAX, FLASH_SECTOR_BYTES);
    return true;
}

const Hardware board_flash = {.flash_read = read_cells, .flash_program = program_word, .flash_erase = erase_sector};
