#define _GNU_SOURCE
#include "host/state/state_folder.h"

#include "drive/storage/storage.h"
#include "tests/support/check.h"

#include <ftw.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

enum { EEPROM_BYTES = 64, FILE_ROOM = 2 * STORAGE_BYTES, WORD_AT = 5000 };

static const Model model = {.name = "twin", .axis_count = 2};
static const uint8_t word[FLASH_WORD_BYTES] = "written";

typedef struct {
    Flash flash;
    uint8_t eeprom[EEPROM_BYTES];
    KeptDrive drive;
    StateFolder *folder;
    Failure failure;
    char scratch[64];
} Run;

typedef struct {
    size_t size;
    char bytes[FILE_ROOM];
} File;

static File read_file(const char *path) {
    File file = {0};
    FILE *stream = fopen(path, "rb");
    assert_non_null(stream);
    file.size = fread(file.bytes, 1, sizeof file.bytes, stream);
    fclose(stream);
    return file;
}

static void write_file(const char *path, const void *bytes, size_t size) {
    FILE *stream = fopen(path, "wb");
    assert_int_equal(fwrite(bytes, 1, size, stream), size);
    fclose(stream);
}

static void assert_file_is(const char *path, const void *bytes, size_t size) {
    const File file = read_file(path);
    assert_int_equal(file.size, size);
    assert_memory_equal(file.bytes, bytes, size);
}

/* Ends the run, and starts another on the folder a/b. Returns whether it loaded. */
static bool start_again(Run *run, uint32_t flash_bytes) {
    state_folder_close(run->folder);
    flash_free(&run->flash);
    flash_init(&run->flash, flash_bytes);
    memset(run->eeprom, 'f', EEPROM_BYTES);
    run->drive = (KeptDrive){&model, &run->flash, run->eeprom, EEPROM_BYTES};
    run->folder = state_folder_open("a/b", &run->failure);
    return run->folder && state_folder_load(run->folder, 1, &run->drive, &run->failure);
}

static bool store(Run *run) {
    return state_folder_store(run->folder, 1, &run->drive, &run->failure);
}

static void store_everything(Run *run) {
    assert_true(flash_program(&run->flash, WORD_AT, word));
    run->eeprom[8] = 'a';
    run->drive.eeprom_written = true;
    run->drive.axes[0] = (PlantMemory){INT64_MIN + 1, -7, true};
    run->drive.axes[1] = (PlantMemory){INT64_MAX, INT32_MAX, false};
    assert_true(store(run));
}

static bool holds_word(const Run *run, const uint8_t expected[FLASH_WORD_BYTES]) {
    uint8_t found[FLASH_WORD_BYTES];
    flash_read(&run->flash, WORD_AT, found, sizeof found);
    return memcmp(found, expected, sizeof found) == 0;
}

static void assert_failure(const Run *run, int status, const char *file, const char *cause) {
    assert_int_equal(run->failure.status, status);
    if (!strstr(run->failure.message, file) || !strstr(run->failure.message, cause))
        fail_msg("'%s' lacks '%s' or '%s'", run->failure.message, file, cause);
}

static int set_up(void **state) {
    Run *run = *state = calloc(1, sizeof *run);
    *run = (Run){.scratch = "/tmp/drive402-state-XXXXXX"};
    return !mkdtemp(run->scratch) || chdir(run->scratch) != 0 || !start_again(run, STORAGE_BYTES);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static int tear_down(void **state) {
    Run *run = *state;
    state_folder_close(run->folder);
    flash_free(&run->flash);
    const int result = nftw(run->scratch, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
    free(run);
    return result;
}

TEST(everything_comes_back_exactly) {
    Run *run = *state;
    assert_false(run->drive.has_axes);
    store_everything(run);
    assert_true(start_again(run, STORAGE_BYTES));
    const PlantMemory *axes = run->drive.axes;
    assert_true(holds_word(run, word));
    assert_true(run->drive.eeprom_written && run->eeprom[8] == 'a');
    assert_true(run->drive.has_axes);
    assert_true(axes[0].position == INT64_MIN + 1 && axes[0].encoder_turn_offset == -7 && axes[0].encoder_alarm);
    assert_true(axes[1].position == INT64_MAX && axes[1].encoder_turn_offset == INT32_MAX && !axes[1].encoder_alarm);
}

TEST(what_was_never_written_gets_no_file) {
    Run *run = *state;
    assert_true(store(run));
    assert_int_not_equal(access("a/b/drive-1.flash", F_OK), 0);
    assert_true(start_again(run, STORAGE_BYTES));
    assert_false(run->drive.eeprom_written);
}

TEST(a_larger_flash_opens_the_image_of_a_smaller) {
    Run *run = *state;
    store_everything(run);
    assert_true(start_again(run, 4 * STORAGE_BYTES));
    assert_true(holds_word(run, word));
    assert_true(flash_program(&run->flash, STORAGE_BYTES, word));
}

TEST(only_written_sectors_beyond_the_store_are_kept_and_they_must_fit_the_chip) {
    enum { FAR = 3 * STORAGE_BYTES + FLASH_WORD_BYTES };
    Run *run = *state;
    assert_true(start_again(run, 4 * STORAGE_BYTES));
    assert_true(flash_program(&run->flash, FAR, word));
    assert_true(store(run));
    struct stat file;
    assert_int_equal(stat("a/b/drive-1.flash", &file), 0);
    assert_int_equal(file.st_size, STORAGE_BYTES + 4 + FLASH_SECTOR_BYTES + 4);

    uint8_t found[FLASH_WORD_BYTES];
    assert_true(start_again(run, 4 * STORAGE_BYTES));
    flash_read(&run->flash, FAR, found, sizeof found);
    assert_memory_equal(found, word, sizeof found);
    assert_true(flash_is_blank(&run->flash, 0));
    assert_true(start_again(run, 2 * STORAGE_BYTES));
    assert_false(flash_is_blank(&run->flash, 0));
}

TEST(a_second_instance_is_refused) {
    Run *run = *state;
    assert_null(state_folder_open("a/../a/b", &run->failure));
    assert_failure(run, EXIT_OWN_FAILURE, "a/../a/b", "another drive402");
}

TEST(a_file_is_no_folder_and_a_folder_is_no_file) {
    Run *run = *state;
    write_file("plain", "text", 4);
    assert_null(state_folder_open("plain", &run->failure));
    assert_failure(run, EXIT_USAGE, "plain", "Not a directory");
    assert_int_equal(mkdir("a/b/drive-1.flash", 0700), 0);
    assert_false(start_again(run, STORAGE_BYTES));
    assert_failure(run, EXIT_USAGE, "a/b/drive-1.flash", "not a plain file");
}

#define AXIS "{\"position\": 5, \"encoder_turn_offset\": 0, \"encoder_alarm\": false}"
#define WITH_AXES(axes) "{\"format_version\": 1, \"model\": \"twin\", \"axes\": [" axes "]}"

TEST(a_bad_description_is_refused_with_its_cause) {
    Run *run = *state;
    const char *const cases[][2] = {
        {"", "line 1"},
        {"{\n\"format_version\": 1,", "line 2"},
        {"[]", "\"format_version\""},
        {"{\"format_version\": 2}", "a newer drive402"},
        {"{\"format_version\": 1, \"model\": \"servo\"}", "'servo', but this drive is 'twin'"},
        {WITH_AXES(AXIS), "\"axes\""},
        {WITH_AXES(AXIS ", {\"position\": 0.37}"), "\"position\""},
        {WITH_AXES(AXIS ", {\"position\": 0, \"encoder_turn_offset\": 2147483648}"), "32 bits"},
        {WITH_AXES(AXIS ", {\"position\": 0, \"encoder_turn_offset\": 0}"), "\"encoder_alarm\""},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        write_file("a/b/drive-1.json", cases[i][0], strlen(cases[i][0]));
        assert_false(start_again(run, STORAGE_BYTES));
        assert_failure(run, EXIT_USAGE, "a/b/drive-1.json", cases[i][1]);
        assert_file_is("a/b/drive-1.json", cases[i][0], strlen(cases[i][0]));
    }
}

TEST(a_description_saved_by_a_windows_editor_loads) {
    Run *run = *state;
    const char text[] = "\xEF\xBB\xBF" WITH_AXES(AXIS ",\r\n" AXIS) "\r\n";
    write_file("a/b/drive-1.json", text, strlen(text));
    assert_true(start_again(run, STORAGE_BYTES));
    assert_int_equal(run->drive.axes[1].position, 5);
}

TEST(a_damaged_eeprom_is_refused) {
    Run *run = *state;
    store_everything(run);
    File file = read_file("a/b/drive-1.eeprom");
    file.bytes[3] ^= 1;
    write_file("a/b/drive-1.eeprom", file.bytes, file.size);
    assert_false(start_again(run, STORAGE_BYTES));
    assert_failure(run, EXIT_USAGE, "a/b/drive-1.eeprom", "checksum");
}

TEST(a_damaged_flash_file_loads_as_garbage_and_stays_until_the_drive_writes) {
    Run *run = *state;
    store_everything(run);
    const File sound = read_file("a/b/drive-1.flash");
    const size_t sizes[] = {0, 4, FLASH_SECTOR_BYTES + 4, sound.size - 1, sound.size + 1, FILE_ROOM, sound.size};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        File damaged = sound;
        if (sizes[i] == sound.size) damaged.bytes[STORAGE_BYTES / 2] ^= 1;
        write_file("a/b/drive-1.flash", damaged.bytes, sizes[i]);
        assert_true(start_again(run, STORAGE_BYTES));
        assert_true(holds_word(run, (const uint8_t[FLASH_WORD_BYTES]){0}));
        assert_true(store(run));
        assert_file_is("a/b/drive-1.flash", damaged.bytes, sizes[i]);
    }
    assert_true(flash_erase(&run->flash, FLASH_SECTOR_BYTES));
    store_everything(run);
    assert_true(start_again(run, STORAGE_BYTES));
    assert_true(holds_word(run, word));
}

TEST(a_write_that_runs_out_of_room_leaves_the_old_file) {
    Run *run = *state;
    store_everything(run);
    const File before = read_file("a/b/drive-1.flash");
    assert_true(flash_program(&run->flash, 0, word));

    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){STORAGE_BYTES / 2, usual.rlim_max});
    const bool stored = store(run);
    setrlimit(RLIMIT_FSIZE, &usual);

    assert_false(stored);
    assert_failure(run, EXIT_OWN_FAILURE, "a/b/drive-1.flash", "too large");
    assert_file_is("a/b/drive-1.flash", before.bytes, before.size);
    assert_int_not_equal(access("a/b/drive-1.flash.new", F_OK), 0);

    write_file("a/b/drive-1.flash.new", "left by a crash", 15);
    assert_true(store(run));
    assert_memory_equal(read_file("a/b/drive-1.flash").bytes, word, sizeof word);
}

#define IN_A_NEW_FOLDER(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        IN_A_NEW_FOLDER(everything_comes_back_exactly),
        IN_A_NEW_FOLDER(what_was_never_written_gets_no_file),
        IN_A_NEW_FOLDER(a_larger_flash_opens_the_image_of_a_smaller),
        IN_A_NEW_FOLDER(only_written_sectors_beyond_the_store_are_kept_and_they_must_fit_the_chip),
        IN_A_NEW_FOLDER(a_second_instance_is_refused),
        IN_A_NEW_FOLDER(a_file_is_no_folder_and_a_folder_is_no_file),
        IN_A_NEW_FOLDER(a_bad_description_is_refused_with_its_cause),
        IN_A_NEW_FOLDER(a_description_saved_by_a_windows_editor_loads),
        IN_A_NEW_FOLDER(a_damaged_eeprom_is_refused),
        IN_A_NEW_FOLDER(a_damaged_flash_file_loads_as_garbage_and_stays_until_the_drive_writes),
        IN_A_NEW_FOLDER(a_write_that_runs_out_of_room_leaves_the_old_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
