/* The boot loader's decision, with the drive's own downloads and confirmations around it. An image's version says how
 * it behaves: one that starts with "junk" cannot run, one with "bad" never confirms itself, and the rest do. */
#include "drive/storage/boot.h"
#include "tests/drive/storage/file_bench.h"

enum { BODY = FLASH_SECTOR_BYTES + 13, SAVED = 7, NO_VERDICT = BOOT_VERDICTS };

static unsigned last_verdict;

static bool can_run(const ImageArea *area, const FirmwareImage *image) {
    (void)area;
    return strncmp(image->header.version, "junk", 4) != 0;
}

static void note_verdict(BootVerdict verdict, const FirmwareImage *image) {
    (void)image;
    last_verdict = verdict;
}

static FirmwareImage run_loader(Bench *bench) {
    last_verdict = NO_VERDICT;
    return boot_choose(
        &(BootSetup){files_image_area(&bench->model, &bench->drive.setup.hardware), can_run, note_verdict});
}

static void assert_whole(Bench *bench, const FirmwareImage *image) {
    static Sample expected;
    uint8_t body[BODY];
    const ImageArea area = files_image_area(&bench->model, &bench->drive.setup.hardware);
    make_firmware(&expected, "bench", image->header.version, BODY);
    image_read(&area, image->slot, 0, body, BODY);
    assert_true(memcmp(body, expected.bytes + BODY_AT, BODY) == 0);
}

/* Returns the version that runs, which is empty for the factory's, or NULL if the power goes meanwhile. */
static const char *reset(Bench *bench) {
    if (bench->flash.power_lost) return NULL;
    const FirmwareImage image = run_loader(bench);
    if (bench->flash.power_lost) return NULL;
    dictionary_init(&bench->drive);
    storage_load(&bench->drive);
    assert_false(bench->drive.storage.damaged);
    assert_int_equal(generation(bench), SAVED);
    assert_string_equal(bench->drive.files.version, image.present ? image.header.version : "");
    assert_int_equal(bench->drive.files.active_slot, image.slot);
    if (image.present) assert_whole(bench, &image);
    return bench->drive.files.version;
}

static const char *reset_and_run(Bench *bench) {
    const char *version = reset(bench);
    if (version && strncmp(version, "bad", 3) != 0) files_confirm_firmware(&bench->drive);
    return version;
}

static FileRefusal download(Bench *bench, const char *version) {
    make_firmware(&file, "bench", version, BODY);
    return send_file(bench);
}

static const char *const history[] = {"", "1", "2"};

static Bench *bench_after(unsigned updates) {
    Bench *bench = file_bench_create();
    save_generation(bench, SAVED);
    for (unsigned i = 1; i <= updates; i++) {
        assert_int_equal(download(bench, history[i]), FILE_FINE);
        assert_string_equal(reset_and_run(bench), history[i]);
        assert_int_equal(last_verdict, BOOT_TRYING);
    }
    return bench;
}

TEST(a_confirmed_image_stays_and_starts_with_no_more_writing) {
    Bench *bench = bench_after(2);
    const uint64_t changes = bench->flash.changes;
    assert_string_equal(reset_and_run(bench), "2");
    assert_int_equal(last_verdict, NO_VERDICT);
    assert_int_equal(bench->flash.changes, changes);
    bench_destroy(bench);
}

TEST(an_image_gets_one_trial_and_one_that_cannot_run_gets_none) {
    for (unsigned updates = 0; updates < COUNT_OF(history); updates++) {
        Bench *bench = bench_after(updates);
        download(bench, "bad");
        assert_string_equal(reset_and_run(bench), "bad");
        assert_string_equal(reset_and_run(bench), history[updates]);
        assert_int_equal(last_verdict, BOOT_UNCONFIRMED);
        assert_string_equal(reset_and_run(bench), history[updates]);
        assert_int_equal(last_verdict, NO_VERDICT);

        download(bench, "junk");
        assert_string_equal(reset_and_run(bench), history[updates]);
        assert_int_equal(last_verdict, BOOT_NOT_CODE);
        bench_destroy(bench);
    }
}

TEST(an_image_on_trial_confirms_itself_before_a_download_takes_the_other_slot) {
    Bench *bench = bench_after(1);
    download(bench, "2");
    assert_string_equal(reset(bench), "2");
    make_firmware(&file, "bench", "3", BODY);
    assert_int_equal(send_part(bench, open_to_write(bench), 0, 1000, PIECE), FILE_FINE);
    assert_string_equal(reset(bench), "2");
    bench_destroy(bench);
}

TEST(a_download_ends_if_the_motor_is_enabled_meanwhile) {
    Bench *bench = bench_after(0);
    make_firmware(&file, "bench", "1", BODY);
    const FileHandle handle = open_to_write(bench);
    assert_int_equal(send_part(bench, handle, 0, 1000, PIECE), FILE_FINE);
    bench->axis.power.phase = PHASE_RUNNING;
    assert_true(power_drives_motor(&bench->axis.power));
    assert_int_equal(send_part(bench, handle, 1000, file.size, PIECE), FILE_MOTOR_DRIVEN);
    bench_destroy(bench);
}

TEST(with_a_flash_that_takes_nothing_the_confirmed_image_starts) {
    Bench *bench = bench_after(1);
    download(bench, "2");
    bench->flash.power_lost = true;
    assert_string_equal(run_loader(bench).header.version, "1");
    assert_int_equal(last_verdict, BOOT_UNMARKED);
    bench_destroy(bench);
}

/* Returns false once the cut comes too late to fall within the update. */
static bool cut_update(unsigned updates, const char *version, uint64_t operations, uint64_t seed) {
    Bench *bench = bench_after(updates);
    if (updates == 2) { /* the slot to be erased holds a rejected image, which must not come back for good */
        download(bench, "bad before");
        reset_and_run(bench);
        reset_and_run(bench);
    }
    flash_cut_power_after(&bench->flash, operations, seed);
    download(bench, version);
    reset_and_run(bench);
    reset_and_run(bench);
    const bool cut = bench->flash.power_lost, good = strcmp(version, "good") == 0;

    /* The power goes again, at the first thing that the recovery writes. */
    flash_restore_power(&bench->flash);
    flash_cut_power_after(&bench->flash, seed % 3, ~seed);
    reset_and_run(bench);
    flash_restore_power(&bench->flash);

    reset_and_run(bench);
    const char *settled = reset_and_run(bench);
    if (!good || strcmp(settled, "good") != 0) assert_string_equal(settled, history[updates]);
    if (good && !cut) assert_string_equal(settled, "good");
    assert_false(bench->drive.files.on_trial);
    bench_destroy(bench);
    return cut;
}

TEST(after_a_power_cut_at_any_flash_operation_of_an_update_a_whole_image_starts_with_the_parameters) {
    enum { BODY_OPERATIONS = BODY / FLASH_WORD_BYTES, SEEDS_AT_THE_ENDS = 12 };
    static const char *const versions[] = {"good", "bad", "junk"};
    for (unsigned updates = 0; updates < COUNT_OF(history); updates++) {
        uint64_t operations = 0;
        for (; cut_update(updates, "good", operations, operations); operations++) {
            if (operations >= 2 && operations <= BODY_OPERATIONS) continue;
            for (uint64_t seed = 1; seed < SEEDS_AT_THE_ENDS * COUNT_OF(versions); seed++)
                cut_update(updates, versions[seed % COUNT_OF(versions)], operations, seed << 32 | seed / 3);
        }
        /* Three erases, the payload, the label, and two marks. */
        assert_int_equal(operations, 3 + (BODY_OPERATIONS + 1) + 13 + 2);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_confirmed_image_stays_and_starts_with_no_more_writing),
        cmocka_unit_test(an_image_gets_one_trial_and_one_that_cannot_run_gets_none),
        cmocka_unit_test(an_image_on_trial_confirms_itself_before_a_download_takes_the_other_slot),
        cmocka_unit_test(a_download_ends_if_the_motor_is_enabled_meanwhile),
        cmocka_unit_test(with_a_flash_that_takes_nothing_the_confirmed_image_starts),
        cmocka_unit_test(
            after_a_power_cut_at_any_flash_operation_of_an_update_a_whole_image_starts_with_the_parameters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
