/* Firmware images: their headers, the two slots, and the boot loader's choice, with worn flash and power cuts. */
#include "drive/base/bytes.h"
#include "drive/base/crc.h"
#include "drive/storage/boot.h"
#include "tests/fuzz/drive_file.h"

#include <string.h>

/* A slot's first sector, from docs/files.md. */
enum { AT_BODY_BYTES = 12, AT_FILE_CRC = 88, AT_SEQUENCE = 92, AT_SEAL = 96, AT_MARKS = 104, LABEL_BYTES = 128 };
enum { CRC_BYTES = 4, MOST_STEPS = 16 };

static DriveFile offered, before, after;

static uint32_t slot_address(unsigned slot) {
    return STORAGE_BYTES + slot * (FLASH_SECTOR_BYTES + BENCH_FIRMWARE_BYTES);
}

/* Puts the file together again. */
static void read_slot(const Bench *bench, unsigned slot, DriveFile *file) {
    const Flash *flash = &bench->station->flash;
    flash_read(flash, slot_address(slot), file->bytes, DRIVE_FILE_HEADER_BYTES);
    const uint32_t claimed = get_u32(file->bytes + AT_BODY_BYTES), size = claimed <= BENCH_FIRMWARE_BYTES ? claimed : 0;
    uint8_t *body = file->bytes + DRIVE_FILE_HEADER_BYTES;
    flash_read(flash, slot_address(slot) + FLASH_SECTOR_BYTES, body, size);
    flash_read(flash, slot_address(slot) + AT_FILE_CRC, body + size, CRC_BYTES);
    file->size = size + DRIVE_FILE_OVERHEAD;
}

static bool are_equal(const DriveFile *one, const DriveFile *other) {
    return one->size == other->size && memcmp(one->bytes, other->bytes, one->size) == 0;
}

static void download(Bench *bench, Script *script) {
    const ImageArea area = files_image_area(bench->model, &bench->drive->setup.hardware);
    const unsigned running = bench->drive->files.active_slot;
    drive_file_make(&offered, script, bench->model);
    read_slot(bench, running, &before);
    const FileRefusal refusal = drive_file_write(&offered, bench->drive, script_u8(script) + 1U);
    read_slot(bench, running, &after);
    REQUIRE(are_equal(&before, &after));
    if (refusal || !drive_file_is_firmware(&offered)) return;
    REQUIRE(image_newest(&area).slot != running);
    drive_file_read(&after, bench->drive, "firmware.bin", script_u8(script) + 1U);
    REQUIRE(are_equal(&offered, &after));
}

/* As another firmware, or a programmer, might have left it: sealed, whatever it holds. */
static void plant_image(Bench *bench, Script *script) {
    const unsigned choice = script_u8(script), slot = choice & 1U;
    uint8_t label[LABEL_BYTES];
    drive_file_make(&offered, script, bench->model);
    if (offered.size < DRIVE_FILE_OVERHEAD) return;
    memcpy(label, offered.bytes, DRIVE_FILE_HEADER_BYTES);
    memcpy(label + AT_FILE_CRC, offered.bytes + offered.size - CRC_BYTES, CRC_BYTES);
    put_u32(label + AT_SEQUENCE, script_u32(script));
    put_u64(label + AT_SEAL, crc32_update(0, label, AT_SEAL));
    for (size_t mark = 0; mark < IMAGE_MARKS; mark++)
        put_u64(label + AT_MARKS + mark * FLASH_WORD_BYTES, choice >> (mark + 1) & 1U ? 0 : UINT64_MAX);
    const uint32_t size = offered.size - DRIVE_FILE_OVERHEAD;
    Flash *flash = &bench->station->flash;
    REQUIRE(flash_overwrite(flash, slot_address(slot), label, sizeof label));
    REQUIRE(flash_overwrite(flash, slot_address(slot) + FLASH_SECTOR_BYTES, offered.bytes + DRIVE_FILE_HEADER_BYTES,
                            size < BENCH_FIRMWARE_BYTES ? size : BENCH_FIRMWARE_BYTES));
}

static void spoil_byte(Bench *bench, Script *script) {
    const unsigned choice = script_u8(script);
    const uint32_t offset =
        choice & 2U ? FLASH_SECTOR_BYTES + script_u16(script) % BENCH_FIRMWARE_BYTES : script_u8(script) % LABEL_BYTES;
    const uint8_t byte = script_u8(script);
    REQUIRE(flash_overwrite(&bench->station->flash, slot_address(choice & 1U) + offset, &byte, 1));
}

static bool can_run(const ImageArea *area, const FirmwareImage *image) {
    uint8_t first = 0;
    image_read(area, image->slot, 0, &first, 1);
    return first % 2 == 0;
}

static void check_verdict(BootVerdict verdict, const FirmwareImage *image) {
    REQUIRE(verdict < BOOT_VERDICTS && image->present && memchr(image->header.version, 0, FILE_TEXT_BYTES));
}

/* With `dead_flash`, the loader can read but not write. */
static void boot(Bench *bench, bool dead_flash) {
    const BootSetup setup = {files_image_area(bench->model, &bench->drive->setup.hardware), can_run, check_verdict};
    const FirmwareImage found[] = {image_describe(&setup.area, 0), image_describe(&setup.area, 1)};
    flash_restore_power(&bench->station->flash);
    bench->station->flash.power_lost = dead_flash;
    const FirmwareImage image = boot_choose(&setup);
    if (image.present) {
        const bool *marks = found[image.slot].marks;
        read_slot(bench, image.slot, &after);
        REQUIRE(drive_file_is_firmware(&after) && drive_file_is_sound(&after, bench->model));
        REQUIRE(!marks[MARK_REJECTED]);
        REQUIRE(marks[MARK_CONFIRMED] || (!marks[MARK_TRIED] && !dead_flash && can_run(&setup.area, &image)));
    }
    for (unsigned slot = 0; slot < IMAGE_SLOTS && !image.present; slot++)
        REQUIRE(!found[slot].marks[MARK_CONFIRMED] || !image_is_usable(&setup.area, &found[slot]));
    bench_restart(bench);
    const Files *files = &bench->drive->files;
    REQUIRE(dead_flash || (files->active_slot == image.slot && strcmp(files->version, image.header.version) == 0));
}

static void play(Bench *bench, Script *script) {
    enum { DOWNLOAD, PLANT, SPOIL, BOOT, BOOT_DEAD, CONFIRM, CUT_POWER, KINDS };
    for (unsigned steps = 0; script->left && steps < MOST_STEPS; steps++) {
        switch (script_u8(script) % KINDS) {
        case DOWNLOAD: download(bench, script); break;
        case PLANT: plant_image(bench, script); break;
        case SPOIL: spoil_byte(bench, script); break;
        case BOOT: boot(bench, false); break;
        case BOOT_DEAD: boot(bench, true); break;
        case CONFIRM: files_confirm_firmware(bench->drive); break;
        default: {
            const unsigned operations = script_u8(script);
            flash_cut_power_after(&bench->station->flash, operations, script_u8(script));
        }
        }
    }
    boot(bench, false);
}

static bool takes_files(const Model *model) {
    return model->files;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const Scenario scenario = {.suits = takes_files, .start_count = 1, .play = play};
    return bench_fuzz(&scenario, data, size);
}
