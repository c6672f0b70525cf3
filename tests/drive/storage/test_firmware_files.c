#include "tests/drive/storage/file_bench.h"

#include <stdio.h>

/* From docs/files.md. */
enum { SLOTS_AT = 0x8000, FIRMWARE_SLOT_BYTES = FLASH_SECTOR_BYTES + MAX_BODY, LABEL_BYTES = 104 };
enum { BODY = FLASH_SECTOR_BYTES + 13 };

static void install(Bench *bench, const char *version) {
    make_firmware(&file, "bench", version, BODY);
    assert_int_equal(send_file(bench), FILE_FINE);
}

/* After a restart, and with every byte of its image. An empty version stands for the factory's firmware. */
static void assert_starts(Bench *bench, const char *version, unsigned slot) {
    static Sample expected;
    assert_true(restart(bench));
    assert_string_equal(bench->drive.files.version, version);
    assert_int_equal(bench->drive.files.active_slot, slot);
    make_firmware(&expected, "bench", version, BODY);
    if (!*version) expected.size = 0;
    assert_int_equal(fetch(bench, "firmware.bin", PIECE), FILE_FINE);
    assert_same_file(&fetched, &expected);
}

TEST(images_take_turns_in_the_two_slots_and_act_only_after_a_restart) {
    Bench *bench = file_bench_create();
    assert_starts(bench, "", 0);
    install(bench, "2");
    assert_string_equal(bench->drive.files.version, "");
    assert_starts(bench, "2", 1);
    install(bench, "the longest version that fits..");
    assert_string_equal(bench->drive.files.version, "2");
    assert_starts(bench, "the longest version that fits..", 0);
    install(bench, "1");
    assert_starts(bench, "1", 1);
    bench_destroy(bench);
}

TEST(a_second_download_before_the_restart_spares_the_running_slot) {
    Bench *bench = file_bench_create();
    install(bench, "2");
    assert_starts(bench, "2", 1);
    install(bench, "3");
    install(bench, "4");
    assert_starts(bench, "4", 0);
    flip_bit(bench, SLOTS_AT + FLASH_SECTOR_BYTES, 0);
    assert_starts(bench, "2", 1);
    bench_destroy(bench);
}

TEST(the_payload_lies_whole_at_a_sector_and_the_marks_stay_erased) {
    Bench *bench = file_bench_create();
    install(bench, "2");
    flash_read(&bench->flash, SLOTS_AT + FIRMWARE_SLOT_BYTES, fetched.bytes, FIRMWARE_SLOT_BYTES);
    assert_memory_equal(fetched.bytes, file.bytes, BODY_AT);
    assert_memory_equal(fetched.bytes + FLASH_SECTOR_BYTES, file.bytes + BODY_AT, BODY);
    for (unsigned at = LABEL_BYTES; at < FLASH_SECTOR_BYTES; at++)
        assert_int_equal(fetched.bytes[at], 0xFF);
    bench_destroy(bench);
}

TEST(any_length_crosses_in_pieces_of_any_size) {
    static const uint32_t bodies[] = {0, 1, 7, 8, 9, 4095, 4096, 4097, MAX_BODY - 1, MAX_BODY};
    static const uint32_t pieces[] = {1, 3, 8, 87, 88, 89, 244, 100000};
    Bench *bench = file_bench_create();
    for (size_t i = 0; i < COUNT_OF(bodies) * COUNT_OF(pieces); i++) {
        char version[16];
        (void)snprintf(version, sizeof version, "%u", (unsigned)i);
        make_firmware(&file, "bench", version, bodies[i / COUNT_OF(pieces)]);
        assert_int_equal(send_in_pieces(bench, pieces[i % COUNT_OF(pieces)]), FILE_FINE);
        assert_true(restart(bench));
        assert_int_equal(fetch(bench, "firmware", pieces[(i + 3) % COUNT_OF(pieces)]), FILE_FINE);
        assert_same_file(&fetched, &file);
    }
    bench_destroy(bench);
}

TEST(a_flipped_bit_anywhere_or_an_early_end_anywhere_is_refused) {
    enum { SHORT_BODY = 101 };
    Bench *bench = file_bench_create();
    install(bench, "2");
    assert_starts(bench, "2", 1);
    for (uint32_t bit = 0; bit < 8 * (SHORT_BODY + FILE_OVERHEAD); bit++) {
        make_firmware(&file, "bench", "3", SHORT_BODY);
        file.bytes[bit / 8] ^= (uint8_t)(1U << bit % 8);
        assert_int_equal(send_file(bench), bit < 64 ? FILE_NOT_OURS : FILE_CORRUPT);
        assert_starts(bench, "2", 1);
    }
    for (uint32_t size = 1; size < SHORT_BODY + FILE_OVERHEAD; size++) {
        make_firmware(&file, "bench", "3", SHORT_BODY);
        file.size = size;
        assert_int_equal(send_file(bench), size < 8 ? FILE_NOT_OURS : FILE_TRUNCATED);
        assert_starts(bench, "2", 1);
    }
    make_firmware(&file, "bench", "3", SHORT_BODY);
    file.size++;
    assert_int_equal(send_file(bench), FILE_TOO_LONG);
    assert_starts(bench, "2", 1);
    bench_destroy(bench);
}

TEST(a_refused_header_and_an_empty_file_leave_the_flash_untouched) {
    Bench *bench = file_bench_create();
    make_firmware(&file, "bench", "2", MAX_BODY + 1);
    assert_int_equal(send_file(bench), FILE_TOO_LARGE);
    make_firmware(&file, "bench2", "2", BODY);
    assert_int_equal(send_file(bench), FILE_WRONG_MODEL);
    make_firmware(&file, "bench", "", BODY);
    assert_int_equal(send_file(bench), FILE_CORRUPT);
    make_firmware(&file, "bench", "2\n", BODY);
    assert_int_equal(send_file(bench), FILE_CORRUPT);
    make_firmware(&file, "bench", "a version that has no terminator", BODY);
    assert_int_equal(send_file(bench), FILE_CORRUPT);
    make_firmware(&file, "bench", "2", BODY);
    file.bytes[8] = 2;
    reseal(&file);
    assert_int_equal(send_file(bench), FILE_NEWER_FORMAT);

    make_firmware(&file, "bench", "2", BODY);
    FileHandle handle;
    assert_int_equal(files_open_write(&bench->drive, false, &handle), FILE_FINE);
    assert_int_equal(send_part(bench, handle, 0, file.size, PIECE), FILE_NEEDS_BOOTSTRAP);
    bench->axis.power.phase = PHASE_RUNNING;
    assert_int_equal(send_file(bench), FILE_MOTOR_DRIVEN);

    file.size = 0;
    assert_int_equal(send_file(bench), FILE_FINE);
    assert_int_equal(bench->events[0].values[0], FILE_EMPTY);
    assert_int_equal(bench->flash.changes, 0);
    bench_destroy(bench);
}

TEST(a_new_transfer_ends_the_old_one_whose_handle_then_does_no_harm) {
    Bench *bench = file_bench_create();
    make_firmware(&file, "bench", "2", BODY);
    const FileHandle old = open_to_write(bench);
    assert_int_equal(send_part(bench, old, 0, 500, PIECE), FILE_FINE);
    const FileHandle fresh = open_to_write(bench);
    assert_int_equal(bench->events[0].values[0], FILE_INTERRUPTED);
    assert_int_equal(bench->events[0].values[1], 500);

    assert_int_equal(send_part(bench, fresh, 0, 300, PIECE), FILE_FINE);
    assert_int_equal(send_part(bench, old, 500, 600, PIECE), FILE_NOT_OPEN);
    assert_int_equal(files_finish(&bench->drive, old), FILE_NOT_OPEN);
    files_abort(&bench->drive, old);
    assert_int_equal(send_part(bench, fresh, 300, file.size, PIECE), FILE_FINE);
    assert_int_equal(files_finish(&bench->drive, fresh), FILE_FINE);
    assert_starts(bench, "2", 1);
    bench_destroy(bench);
}

TEST(a_decayed_image_gives_way_to_the_one_before) {
    Bench *bench = file_bench_create();
    install(bench, "2");
    assert_starts(bench, "2", 1);
    install(bench, "3");
    for (uint32_t at = 0; at < FLASH_SECTOR_BYTES + BODY; at = at == LABEL_BYTES - 1 ? FLASH_SECTOR_BYTES : at + 1) {
        if (at > FLASH_SECTOR_BYTES && at % 64 != 12) continue;
        flip_bit(bench, SLOTS_AT + at, at % 8);
        assert_starts(bench, "2", 1);
        flip_bit(bench, SLOTS_AT + at, at % 8);
    }
    assert_starts(bench, "3", 0);
    bench_destroy(bench);
}

/* Returns false once the cut comes too late to fall within the download. */
static bool cut_download(unsigned installed, uint64_t operations, uint64_t seed) {
    static const char *const versions[] = {"", "1", "2"};
    Bench *bench = file_bench_create();
    save_generation(bench, 7);
    for (unsigned i = 1; i <= installed; i++) {
        install(bench, versions[i]);
        restart(bench);
    }
    make_firmware(&file, "bench", "new", BODY);
    flash_cut_power_after(&bench->flash, operations, seed);
    const FileRefusal refusal = send_file(bench);
    const bool cut = bench->flash.power_lost;
    assert_int_equal(refusal, cut ? FILE_FLASH_FAILED : FILE_FINE);

    restart(bench);
    const bool is_new = !cut || strcmp(bench->drive.files.version, "new") == 0;
    assert_starts(bench, is_new ? "new" : versions[installed], (installed + is_new) % 2);
    assert_int_equal(generation(bench), 7);
    install(bench, "next");
    assert_starts(bench, "next", (installed + is_new + 1) % 2);
    bench_destroy(bench);
    return cut;
}

TEST(a_power_cut_at_any_flash_operation_leaves_the_old_image_or_the_new) {
    enum { BODY_OPERATIONS = BODY / FLASH_WORD_BYTES, SEEDS_AT_THE_ENDS = 24 };
    for (unsigned installed = 0; installed <= 2; installed++) {
        uint64_t operations = 0;
        for (; cut_download(installed, operations, operations); operations++)
            for (uint64_t seed = 1; seed < SEEDS_AT_THE_ENDS && (operations < 2 || operations > BODY_OPERATIONS);
                 seed++)
                cut_download(installed, operations, seed << 32);
        assert_true(operations > BODY_OPERATIONS + LABEL_BYTES / FLASH_WORD_BYTES);
    }
}

TEST(names_to_read_are_known_by_any_telling_part) {
    static const char *const configurations[] = {"config", "CONFIG.BIN", "ef1200.cfg", "parameters", "fw/my.Cfg"};
    static const char *const firmwares[] = {"firmware", "app.bin", "ECATFW__", "x.efw", "C:\\config\\v2.bin"};
    Bench *bench = file_bench_create();
    install(bench, "2");
    for (size_t i = 0; i < COUNT_OF(configurations); i++) {
        assert_int_equal(fetch(bench, configurations[i], PIECE), FILE_FINE);
        assert_memory_equal(fetched.bytes, "D402CONF", 8);
        assert_int_equal(fetch(bench, firmwares[i], PIECE), FILE_FINE);
        assert_same_file(&fetched, &file);
    }
    assert_int_equal(fetch(bench, "notes.txt", PIECE), FILE_NOT_FOUND);
    assert_int_equal(fetch(bench, "", PIECE), FILE_NOT_FOUND);

    FileHandle handle;
    bench->model.files = NULL;
    assert_int_equal(fetch(bench, "config", PIECE), FILE_NOT_OFFERED);
    assert_int_equal(files_open_write(&bench->drive, true, &handle), FILE_NOT_OFFERED);
    bench_destroy(bench);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(images_take_turns_in_the_two_slots_and_act_only_after_a_restart),
        cmocka_unit_test(a_second_download_before_the_restart_spares_the_running_slot),
        cmocka_unit_test(the_payload_lies_whole_at_a_sector_and_the_marks_stay_erased),
        cmocka_unit_test(any_length_crosses_in_pieces_of_any_size),
        cmocka_unit_test(a_flipped_bit_anywhere_or_an_early_end_anywhere_is_refused),
        cmocka_unit_test(a_refused_header_and_an_empty_file_leave_the_flash_untouched),
        cmocka_unit_test(a_new_transfer_ends_the_old_one_whose_handle_then_does_no_harm),
        cmocka_unit_test(a_decayed_image_gives_way_to_the_one_before),
        cmocka_unit_test(a_power_cut_at_any_flash_operation_leaves_the_old_image_or_the_new),
        cmocka_unit_test(names_to_read_are_known_by_any_telling_part),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
