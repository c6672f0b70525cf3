#include "tests/drive/storage/bench.h"

static void assert_event(const Event *event, EventKind kind, uint32_t first_value, uint32_t second_value) {
    assert_int_equal(event->kind, kind);
    assert_int_equal(event->values[0], first_value);
    assert_int_equal(event->values[1], second_value);
}

TEST(blank_flash_gives_the_defaults_and_is_not_written) {
    Bench *bench = bench_create(10);
    storage_poll(&bench->drive);
    assert_int_equal(generation(bench), 0);
    assert_int_equal(bench->flash.changes, 0);
    bench_destroy(bench);
}

TEST(three_hundred_rows_are_saved_in_small_steps_and_reported_at_the_end) {
    Bench *bench = bench_create(300);
    set_generation(bench, 1);
    storage_save(&bench->drive, 0x1000, 0x9FFF);
    unsigned polls = 0;
    for (; storage_busy(&bench->drive); polls++) {
        assert_int_equal(bench->event_count, 0);
        const uint64_t before = bench->flash.changes;
        storage_poll(&bench->drive);
        assert_in_range(bench->flash.changes - before, 1, 40);
    }
    assert_in_range(polls, 2, 20);
    assert_int_equal(bench->event_count, 1);
    assert_event(&bench->events[0], EVENT_SAVED, 0x1000, 0x9FFF);
    set_generation(bench, 2);
    assert_true(restart(bench));
    assert_int_equal(generation(bench), 1);
    bench_destroy(bench);
}

TEST(a_save_holds_the_values_of_the_moment_it_was_asked_for) {
    Bench *bench = bench_create(300);
    set_row(bench, 299, 77);
    storage_save(&bench->drive, 0, UINT16_MAX);
    set_generation(bench, 1);
    finish(bench);
    assert_true(restart(bench));
    assert_int_equal(row_value(bench, 298), 298);
    assert_int_equal(row_value(bench, 299), 77);
    bench_destroy(bench);
}

TEST(saving_or_forgetting_a_range_keeps_what_was_stored_for_the_rest) {
    Bench *bench = bench_create(6);
    save_generation(bench, 1);
    set_generation(bench, 2);
    storage_save(&bench->drive, FIRST_INDEX + 1, FIRST_INDEX + 2);
    finish(bench);
    storage_forget(&bench->drive, FIRST_INDEX + 2, FIRST_INDEX + 4);
    finish(bench);
    assert_event(&bench->events[2], EVENT_RESTORED, FIRST_INDEX + 2, FIRST_INDEX + 4);
    assert_int_equal(generation(bench), 2);

    assert_true(restart(bench));
    const uint32_t expected[] = {0x10000, 0x20001, 2, 3, 4, 0x10005};
    for (unsigned row = 0; row < COUNT_OF(expected); row++)
        assert_int_equal(row_value(bench, row), expected[row]);
    bench_destroy(bench);
}

TEST(requests_that_arrive_while_busy_act_in_their_order) {
    enum { ROWS = 120 };
    uint64_t seed = 1;
    Bench *bench = bench_create(ROWS);
    uint32_t expected[ROWS];
    for (unsigned row = 0; row < ROWS; row++)
        expected[row] = row;

    for (unsigned round = 0; round < 100; round++) {
        for (uint64_t requests = 1 + random_bits(&seed) % 24; requests > 0; requests--) {
            const unsigned first = (unsigned)(random_bits(&seed) % ROWS);
            const unsigned last = first + (unsigned)(random_bits(&seed) % (round % 2 ? ROWS : 8));
            const bool forget = random_bits(&seed) % 3 == 0;
            (forget ? storage_forget : storage_save)(&bench->drive, (uint16_t)(FIRST_INDEX + first),
                                                     (uint16_t)(FIRST_INDEX + last));
            for (unsigned row = first; row <= last && row < ROWS; row++)
                expected[row] = forget ? row : row_value(bench, row);
            set_generation(bench, (uint32_t)(random_bits(&seed) % 4));
            for (uint64_t polls = random_bits(&seed) % 3; polls > 0; polls--)
                storage_poll(&bench->drive);
        }
        finish(bench);
        assert_true(restart(bench));
        for (unsigned row = 0; row < ROWS; row++)
            assert_int_equal(row_value(bench, row), expected[row]);
    }
    bench_destroy(bench);
}

TEST(a_version_with_other_rows_opens_the_store) {
    Bench *bench = bench_create(6);
    save_generation(bench, 1);
    static const ObjectRange narrower = {{0}, {100}};
    Object *rows = bench->objects;
    rows[0].index = FIRST_INDEX - 1;           /* one is new, and one has gone */
    rows[1].flags = OBJECT_READ;               /* no longer saved */
    rows[2].range = &narrower;                 /* a narrower range */
    rows[3].type = TYPE_F32;                   /* another kind of number */
    rows[4].initial.u = rows[5].initial.u = 9; /* new defaults */

    assert_true(restart(bench));
    const uint32_t expected[] = {0, 1, 2, 3, 0x10004, 0x10005};
    for (unsigned row = 0; row < COUNT_OF(expected); row++)
        assert_int_equal(row_value(bench, row), expected[row]);
    assert_int_equal(bench->event_count, 2);
    assert_event(&bench->events[0], EVENT_VALUE_IGNORED, object_address(&rows[2]), ABORT_TOO_HIGH);
    assert_event(&bench->events[1], EVENT_VALUE_IGNORED, object_address(&rows[3]), ABORT_INCOMPATIBLE);
    bench_destroy(bench);
}

TEST(values_follow_their_addresses_when_the_rows_move) {
    Bench *bench = bench_create(6);
    save_generation(bench, 1);
    Object *rows = bench->objects;
    const uint16_t indexes[] = {FIRST_INDEX - 2, FIRST_INDEX - 1, FIRST_INDEX, FIRST_INDEX + 4, FIRST_INDEX + 5};
    bench->model.object_count = COUNT_OF(indexes);
    for (unsigned row = 0; row < COUNT_OF(indexes); row++)
        rows[row].index = indexes[row];

    assert_true(restart(bench));
    const uint32_t expected[] = {0, 1, 0x10000, 0x10004, 0x10005};
    for (unsigned row = 0; row < COUNT_OF(expected); row++)
        assert_int_equal(row_value(bench, row), expected[row]);
    bench_destroy(bench);
}

TEST(a_pinned_row_keeps_its_value_only_when_the_setup_says_so) {
    Bench *bench = bench_create(2);
    bench->objects[1].flags |= OBJECT_PINNED;
    save_generation(bench, 1);
    assert_true(restart(bench));
    assert_int_equal(generation(bench), 1);
    bench->keep_pinned = true;
    assert_true(restart(bench));
    assert_int_equal(row_value(bench, 0), 0x10000);
    assert_int_equal(row_value(bench, 1), 1);
    bench_destroy(bench);
}

TEST(a_slot_holds_1531_rows_and_one_more_fails_without_harm) {
    Bench *bench = bench_create(1531);
    save_generation(bench, 1);
    bench->model.object_count++;
    assert_true(restart(bench));
    save_generation(bench, 2);
    assert_true(bench->drive.storage.damaged);
    assert_int_equal(bench->event_count, 0);
    bench->model.object_count--;
    assert_true(restart(bench));
    assert_int_equal(generation(bench), 1);
    bench_destroy(bench);
}

TEST(the_history_is_kept_without_a_save_and_outlasts_a_factory_reset) {
    Bench *bench = bench_create(4);
    set_generation(bench, 1);
    for (uint32_t code = 1; code <= 10; code++)
        record_fault(bench, code);
    assert_true(restart(bench));
    assert_int_equal(generation(bench), 0);
    storage_forget(&bench->drive, 0, UINT16_MAX);
    finish(bench);
    assert_true(restart(bench));

    const FaultHistory *history = &bench->drive.storage.history;
    assert_int_equal(history->total, 10);
    assert_int_equal(history->count, HISTORY_DEPTH);
    for (unsigned i = 0; i < HISTORY_DEPTH; i++) {
        const FaultRecord *fault = &history->records[i];
        assert_true(fault->code == 10 - i && fault->number == 10 - i && fault->axis == 1 && fault->mode == -3);
        assert_true(fault->link_v == 311.5F && fault->current_a == 2.5F && fault->temperature_c == 40.25F);
        assert_true(fault->motor_load == 0.5F && fault->drive_load == 0.75F && fault->velocity_rps == -16.5F);
    }
    bench_destroy(bench);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blank_flash_gives_the_defaults_and_is_not_written),
        cmocka_unit_test(three_hundred_rows_are_saved_in_small_steps_and_reported_at_the_end),
        cmocka_unit_test(a_save_holds_the_values_of_the_moment_it_was_asked_for),
        cmocka_unit_test(saving_or_forgetting_a_range_keeps_what_was_stored_for_the_rest),
        cmocka_unit_test(requests_that_arrive_while_busy_act_in_their_order),
        cmocka_unit_test(a_version_with_other_rows_opens_the_store),
        cmocka_unit_test(values_follow_their_addresses_when_the_rows_move),
        cmocka_unit_test(a_pinned_row_keeps_its_value_only_when_the_setup_says_so),
        cmocka_unit_test(a_slot_holds_1531_rows_and_one_more_fails_without_harm),
        cmocka_unit_test(the_history_is_kept_without_a_save_and_outlasts_a_factory_reset),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
