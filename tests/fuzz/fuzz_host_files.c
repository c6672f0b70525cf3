/* The other files that the host reads: those of a state folder, packed files, and the firmware's ELF file.
 * The first byte chooses which. Checksums are made right, unless its top bit is set. */
#include "drive/base/bytes.h"
#include "drive/base/crc.h"
#include "drive/storage/storage.h"
#include "host/firmware/elf_file.h"
#include "host/pack/pack.h"
#include "host/pack/packed_file.h"
#include "tests/fuzz/host_bench.h"
#include "tests/fuzz/scratch.h"
#include "tests/fuzz/text_mutator.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { DESCRIPTION, FLASH, EEPROM, PACKED, ELF, KINDS, UNSEALED = 0x80, CRC_BYTES = 4, ERASED = 0xFF };

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);

static unsigned kind_of(uint8_t first) {
    return (first & ~(unsigned)UNSEALED) % KINDS;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed) {
    if (size && kind_of(*data) == DESCRIPTION) return 1 + mutate_text(data + 1, size - 1, room - 1, seed);
    return LLVMFuzzerMutate(data, size, room);
}

/* Its last bytes become the checksum of the rest. */
static void seal(uint8_t *data, size_t size) {
    put_u32(data + size - CRC_BYTES, crc32_update(0, data, size - CRC_BYTES));
}

static void start_from(const char *name, const uint8_t *data, size_t size) {
    const ScratchPath file = scratch_write(name, data, size);
    ScratchPath folder = scratch_path("");
    char *const arguments[] = {"servo", "--clock=lockstep", "--state", folder.text, NULL};
    HostBench host = {0};
    Failure failure = {0};
    REQUIRE(run_options_parse(&host.options, arguments, &failure));
    if (bench_start(&host.bench, &host.options, &failure)) {
        run_briefly(host.bench.rig);
    } else {
        require_cause(&failure);
        REQUIRE(failure.status == EXIT_USAGE && strstr(failure.message, name));
    }
    host_bench_free(&host);
    REQUIRE(unlink(file.text) == 0);
}

/* The file is mostly erased, so each piece of the input is the start of a part: of the store, and then of each sector
 * with its address. */
static void start_from_flash(const uint8_t *data, size_t size, bool seals) {
    enum { PIECE_BYTES = 128, ENTRY_BYTES = sizeof(uint32_t) + FLASH_SECTOR_BYTES, MOST_ENTRIES = 4 };
    uint8_t image[STORAGE_BYTES + MOST_ENTRIES * ENTRY_BYTES + CRC_BYTES];
    memset(image, ERASED, sizeof image);
    size_t end = 0;
    for (size_t at = 0; at < size && end + CRC_BYTES < sizeof image; at += PIECE_BYTES) {
        memcpy(image + end, data + at, size - at < PIECE_BYTES ? size - at : PIECE_BYTES);
        end += at ? ENTRY_BYTES : STORAGE_BYTES;
    }
    if (size % PIECE_BYTES == 1) end--;
    if (seals) seal(image, end + CRC_BYTES);
    start_from("drive-1.flash", image, end + CRC_BYTES);
}

static void start_from_eeprom(const uint8_t *data, size_t size, bool seals) {
    uint8_t image[SII_BYTES + CRC_BYTES];
    memset(image, ERASED, sizeof image);
    memcpy(image, data, size < sizeof image ? size : sizeof image);
    if (seals) seal(image, sizeof image);
    start_from("drive-1.eeprom", seals ? image : data, seals ? sizeof image : size);
}

static bool pack(char *const *arguments) {
    Failure failure = {0};
    const bool packed = pack_run(arguments, &failure);
    if (!packed) require_cause(&failure);
    return packed;
}

static void unpack(const uint8_t *data, size_t size, bool seals) {
    uint8_t *copy = (uint8_t *)text_copy(data, size);
    if (seals && size >= FILE_HEADER_BYTES + FILE_TRAILER_BYTES) {
        seal(copy, FILE_HEADER_BYTES);
        seal(copy, size);
    }
    ScratchPath path = scratch_write("packed", copy, size);
    free(copy);
    const bool shown = pack((char *[]){"show", path.text, NULL});
    REQUIRE(!pack((char *[]){"config", "servo", "--from", path.text, NULL}) || shown);
    pack((char *[]){"firmware", "servo", "--version=1", path.text, NULL});
}

static void open_elf(const uint8_t *data, size_t size) {
    ElfFile file;
    Failure failure = {0};
    if (elf_file_open(&file, scratch_write("elf", data, size).text, &failure))
        REQUIRE(memchr(file.identity.model, '\0', sizeof file.identity.model));
    else
        require_cause(&failure);
    elf_file_close(&file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size == 0) return 0;
    const bool seals = !(*data & UNSEALED);
    switch (kind_of(*data)) {
    case DESCRIPTION: start_from("drive-1.json", data + 1, size - 1); break;
    case FLASH: start_from_flash(data + 1, size - 1, seals); break;
    case EEPROM: start_from_eeprom(data + 1, size - 1, seals); break;
    case PACKED: unpack(data + 1, size - 1, seals); break;
    default: open_elf(data + 1, size - 1);
    }
    return 0;
}
