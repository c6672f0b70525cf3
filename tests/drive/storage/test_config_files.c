#include "tests/drive/storage/file_bench.h"

static uint8_t *entry_at(size_t position) {
    return file.bytes + BODY_AT + 8 * position;
}

/* The first rows of a generation. */
static void make_configuration(uint32_t number, uint32_t rows) {
    for (uint32_t row = 0; row < rows; row++) {
        entry_at(row)[0] = 0;
        put_u16(entry_at(row) + 1, (uint16_t)(FIRST_INDEX + row));
        entry_at(row)[3] = 0x07;
        put_u32(entry_at(row) + 4, number << 16 | row);
    }
    wrap(&file, "D402CONF", "bench", "", 8 * rows);
}

static void assert_starts_with(Bench *bench, uint32_t number) {
    assert_true(restart(bench));
    assert_int_equal(generation(bench), number);
}

static void assert_uploads(Bench *bench, uint32_t number) {
    make_configuration(number, ROWS);
    assert_int_equal(fetch(bench, "config.cfg", 5), FILE_FINE);
    assert_same_file(&fetched, &file);
}

TEST(a_download_is_saved_and_acts_after_a_restart_even_on_read_only_rows) {
    Bench *bench = file_bench_create();
    bench->objects[3].flags = OBJECT_READ | OBJECT_SAVED;
    make_configuration(5, ROWS);
    assert_int_equal(send_in_pieces(bench, 3), FILE_FINE);
    assert_int_equal(generation(bench), 0);
    assert_starts_with(bench, 5);
    bench_destroy(bench);
}

TEST(an_upload_has_the_running_values_unless_a_download_waits) {
    Bench *bench = file_bench_create();
    save_generation(bench, 1);
    set_generation(bench, 2);
    assert_uploads(bench, 2);
    make_configuration(3, ROWS);
    assert_int_equal(send_file(bench), FILE_FINE);
    assert_uploads(bench, 3);
    save_all(bench);
    assert_uploads(bench, 2);
    assert_starts_with(bench, 2);
    bench_destroy(bench);
}

TEST(rows_that_a_file_lacks_get_their_defaults) {
    Bench *bench = file_bench_create();
    save_generation(bench, 1);
    make_configuration(2, 1);
    assert_int_equal(send_file(bench), FILE_FINE);
    assert_int_equal(fetch(bench, "config", PIECE), FILE_FINE);
    assert_int_equal(get_u32(fetched.bytes + BODY_AT + 8 + 4), 1);
    assert_true(restart(bench));
    assert_int_equal(row_value(bench, 0), 2 << 16);
    assert_int_equal(row_value(bench, 1), 1);
    bench_destroy(bench);
}

TEST(one_bad_entry_refuses_the_whole_file_and_is_named) {
    enum { LAST = ROWS - 1, ADDRESS = (FIRST_INDEX + LAST) << 8 };
    static const struct {
        unsigned at;
        uint8_t byte;
        FileRefusal refusal;
        uint32_t address;
    } cases[] = {
        {0, 1, FILE_BAD_OBJECT, ADDRESS + 1},               /* no such sub-index */
        {1, LAST - 1, FILE_BAD_OBJECT, ADDRESS - (1 << 8)}, /* twice */
        {1, LAST + 1, FILE_BAD_OBJECT, ADDRESS + (1 << 8)}, /* not saved */
        {3, 0x08, FILE_BAD_OBJECT, ADDRESS},                /* a float */
        {7, 1, FILE_BAD_VALUE, ADDRESS},
    };
    Bench *bench = file_bench_create();
    static const ObjectRange three_bytes = {{0}, {0xFFFFFF}};
    bench->objects[LAST].range = &three_bytes;
    bench->objects[bench->model.object_count].flags = OBJECT_READ | OBJECT_WRITE;
    save_generation(bench, 1);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        bench->model.object_count = ROWS + 1;
        make_configuration(2, ROWS);
        entry_at(LAST)[cases[i].at] = cases[i].byte;
        assert_int_equal(send_file(bench), FILE_CORRUPT);
        reseal(&file);
        assert_int_equal(send_file(bench), cases[i].refusal);
        assert_int_equal(bench->events[0].values[1], cases[i].address);
        bench->model.object_count = ROWS;
        assert_starts_with(bench, 1);
    }
    wrap(&file, "D402CONF", "other", "", 8);
    assert_int_equal(send_file(bench), FILE_WRONG_MODEL);
    wrap(&file, "D402CONF", "bench", "", 9);
    assert_int_equal(send_file(bench), FILE_CORRUPT);
    make_configuration(2, 1532);
    assert_int_equal(send_file(bench), FILE_TOO_LARGE);
    assert_starts_with(bench, 1);
    bench_destroy(bench);
}

TEST(a_save_at_any_point_of_a_download_wins_whole) {
    Bench *bench = file_bench_create();
    make_configuration(999, ROWS);
    for (uint32_t sent = BODY_AT; sent <= file.size; sent++) {
        const FileHandle handle = open_to_write(bench);
        assert_int_equal(send_part(bench, handle, 0, sent, PIECE), FILE_FINE);
        set_generation(bench, sent);
        storage_save(&bench->drive, 0, UINT16_MAX);
        for (unsigned poll = 0; poll < sent % 4; poll++)
            storage_poll(&bench->drive);
        const FileRefusal refusal = send_part(bench, handle, sent, file.size, PIECE);
        assert_int_equal(refusal ? refusal : files_finish(&bench->drive, handle), FILE_OVERTAKEN);
        finish(bench);
        assert_starts_with(bench, sent);
    }
    bench_destroy(bench);
}

TEST(a_save_that_is_under_way_is_finished_first) {
    Bench *bench = file_bench_create();
    set_generation(bench, 1);
    storage_save(&bench->drive, 0, UINT16_MAX);
    storage_poll(&bench->drive);
    make_configuration(2, ROWS);
    const FileHandle handle = open_to_write(bench);
    assert_int_equal(send_part(bench, handle, 0, file.size, PIECE), FILE_FINE);
    files_abort(&bench->drive, handle);
    assert_starts_with(bench, 1);
    bench_destroy(bench);
}

TEST(a_good_file_mends_a_damaged_store_and_a_bad_one_does_not_hide_the_damage) {
    Bench *bench = file_bench_create();
    save_generation(bench, 1);
    flip_bit(bench, HEADER_BYTES + 5, 0);
    assert_false(restart(bench));
    make_configuration(2, ROWS);
    file.size--;
    assert_int_equal(send_file(bench), FILE_TRUNCATED);
    assert_false(restart(bench));

    file.size++;
    flip_bit(bench, HISTORY_AT + FLASH_SECTOR_BYTES, 0);
    assert_int_equal(send_file(bench), FILE_FINE);
    assert_starts_with(bench, 2);
    bench_destroy(bench);
}

TEST(a_power_cut_at_any_flash_operation_leaves_all_the_old_values_or_all_the_new) {
    enum { SEEDS = 24, OPERATIONS = ROWS + 7 };
    unsigned cuts = 0, whole = 0;
    make_configuration(9, ROWS);
    for (uint32_t saves = 0; saves <= 2; saves++) {
        for (uint64_t round = 0; round < (uint64_t)SEEDS * OPERATIONS; round++) {
            Bench *bench = file_bench_create();
            for (uint32_t number = 1; number <= saves; number++)
                save_generation(bench, number);
            flash_cut_power_after(&bench->flash, round / SEEDS, round);
            const bool stored = send_file(bench) == FILE_FINE;
            cuts += !stored;
            whole += stored;
            assert_true(restart(bench));
            if (stored || generation(bench) != saves) assert_int_equal(generation(bench), 9);
            bench_destroy(bench);
        }
    }
    assert_true(cuts > 3 * SEEDS * ROWS && whole >= 3 * SEEDS);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_download_is_saved_and_acts_after_a_restart_even_on_read_only_rows),
        cmocka_unit_test(an_upload_has_the_running_values_unless_a_download_waits),
        cmocka_unit_test(rows_that_a_file_lacks_get_their_defaults),
        cmocka_unit_test(one_bad_entry_refuses_the_whole_file_and_is_named),
        cmocka_unit_test(a_save_at_any_point_of_a_download_wins_whole),
        cmocka_unit_test(a_save_that_is_under_way_is_finished_first),
        cmocka_unit_test(a_good_file_mends_a_damaged_store_and_a_bad_one_does_not_hide_the_damage),
        cmocka_unit_test(a_power_cut_at_any_flash_operation_leaves_all_the_old_values_or_all_the_new),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
