#include "tests/drive/storage/bench.h"

#include "drive/base/crc.h"

enum { FEW_ROWS = 5, ROWS_IN_TWO_SECTORS = 520, SEEDS = 40 };

typedef struct {
    uint8_t bytes[STORAGE_BYTES];
} Image;

static void put_image(Bench *bench, const Image *image) {
    flash_free(&bench->flash);
    assert_true(flash_overwrite(&bench->flash, 0, image->bytes, STORAGE_BYTES));
}

/* Saves the next generation with a cut at each operation in turn, and finally with none. */
static void cut_every_operation_of_a_save(Bench *bench, uint64_t seeds) {
    Image before;
    flash_read(&bench->flash, 0, before.bytes, STORAGE_BYTES);
    const uint32_t old = generation(bench);
    for (uint64_t operations = 0;; operations++) {
        for (uint64_t seed = 0; seed < seeds; seed++) {
            put_image(bench, &before);
            assert_true(restart(bench));
            flash_cut_power_after(&bench->flash, operations, operations * seeds + seed);
            save_generation(bench, old + 1);
            const bool cut = bench->flash.power_lost, reported = bench->event_count > 0;
            assert_true(reported != cut);
            assert_true(restart(bench));
            assert_in_range(generation(bench), reported ? old + 1 : old, old + 1);
            if (cut) continue;
            assert_true(operations > bench->model.object_count);
            return;
        }
    }
}

TEST(a_cut_at_any_operation_leaves_all_the_old_values_or_all_the_new) {
    Bench *bench = bench_create(FEW_ROWS);
    for (int save = 0; save < 4; save++)
        cut_every_operation_of_a_save(bench, SEEDS);
    assert_int_equal(generation(bench), 4);
    bench_destroy(bench);
}

TEST(so_does_a_cut_in_a_record_that_spans_sectors) {
    Bench *bench = bench_create(ROWS_IN_TWO_SECTORS);
    save_generation(bench, 1);
    save_generation(bench, 2);
    cut_every_operation_of_a_save(bench, 1);
    bench_destroy(bench);
}

TEST(cut_after_cut_never_damages_the_parameters_or_the_history) {
    for (uint64_t life = 0; life < 100; life++) {
        uint64_t seed = life;
        Bench *bench = bench_create(FEW_ROWS);
        for (uint32_t attempt = 1; attempt <= 30; attempt++) {
            const uint32_t old = generation(bench), faults = bench->drive.storage.history.total;
            const uint64_t operations = random_bits(&seed) % 70;
            flash_cut_power_after(&bench->flash, operations % (attempt % 2 ? 70 : 14), random_bits(&seed));
            if (attempt % 2) record_fault(bench, faults + 1);
            save_generation(bench, attempt);
            const bool cut = bench->flash.power_lost;
            assert_true(restart(bench));
            assert_true(generation(bench) == attempt || (cut && generation(bench) == old));

            const FaultHistory *history = &bench->drive.storage.history;
            assert_in_range(history->total, faults + (cut ? 0 : attempt % 2), faults + 1);
            assert_int_equal(history->count, history->total < HISTORY_DEPTH ? history->total : HISTORY_DEPTH);
            for (unsigned i = 0; i < history->count; i++)
                assert_int_equal(history->records[i].code, history->total - i);
        }
        bench_destroy(bench);
    }
}

static uint32_t slot_of_save(uint32_t save) {
    return save % 2 ? 0 : SLOT_BYTES;
}

TEST(any_flipped_bit_in_the_newest_record_is_a_fault_and_never_the_older_values) {
    Bench *bench = bench_create(FEW_ROWS);
    for (uint32_t save = 1; save <= 3; save++) {
        save_generation(bench, save);
        for (uint32_t bit = 0; bit < 8 * (HEADER_BYTES + FEW_ROWS * FLASH_WORD_BYTES); bit++) {
            const bool in_the_seal = bit / 64 == CHECKED_HEADER_BYTES / FLASH_WORD_BYTES;
            flip_bit(bench, slot_of_save(save) + bit / 8, bit % 8);
            assert_int_equal(restart(bench), in_the_seal);
            assert_int_equal(generation(bench), in_the_seal ? save : 0);
            flip_bit(bench, slot_of_save(save) + bit / 8, bit % 8);
        }
        assert_true(restart(bench));
    }
    bench_destroy(bench);
}

TEST(damage_is_found_in_whichever_record_survived_a_cut) {
    for (uint32_t save = 1; save <= 3; save++) {
        for (uint64_t trial = 0; trial < SEEDS * 12; trial++) {
            Bench *bench = bench_create(FEW_ROWS);
            for (uint32_t earlier = 1; earlier < save; earlier++)
                save_generation(bench, earlier);
            flash_cut_power_after(&bench->flash, trial % 12, trial);
            save_generation(bench, save);
            assert_true(restart(bench));
            const uint32_t survivor = generation(bench);
            flip_bit(bench, slot_of_save(survivor) + HEADER_BYTES, 0);
            if (survivor > 0) assert_false(restart(bench));
            bench_destroy(bench);
        }
    }
}

TEST(damage_to_the_older_record_does_no_harm) {
    Bench *bench = bench_create(FEW_ROWS);
    save_generation(bench, 1);
    save_generation(bench, 2);
    for (uint32_t at = 0; at < HEADER_BYTES + FEW_ROWS * FLASH_WORD_BYTES; at++) {
        flip_bit(bench, at, 6);
        assert_true(restart(bench));
        assert_int_equal(generation(bench), 2);
        flip_bit(bench, at, 6);
    }
    bench_destroy(bench);
}

/* The store stays as it is until a save, a cut in which brings back nothing older; then it is sound again. */
static void assert_damaged_until_saved(Bench *bench) {
    assert_false(restart(bench));
    const uint32_t loaded = generation(bench);
    const uint64_t changes = bench->flash.changes;
    record_fault(bench, 0x6301);
    assert_false(restart(bench));
    assert_int_equal(bench->flash.changes, changes);

    for (uint64_t operations = 0; generation(bench) != 9; operations++) {
        assert_int_equal(generation(bench), loaded);
        flash_cut_power_after(&bench->flash, operations, operations);
        save_generation(bench, 9);
        assert_int_equal(bench->drive.storage.damaged, bench->flash.power_lost);
        restart(bench);
    }
    assert_false(bench->drive.storage.damaged);
    bench_destroy(bench);
}

static Bench *bench_saved_twice(void) {
    Bench *bench = bench_create(FEW_ROWS);
    save_generation(bench, 1);
    save_generation(bench, 2);
    return bench;
}

TEST(a_flipped_bit_stays_until_the_user_saves) {
    Bench *bench = bench_saved_twice();
    flip_bit(bench, SLOT_BYTES + HEADER_BYTES + 4, 0);
    assert_damaged_until_saved(bench);
}

TEST(a_lost_newest_slot_is_damage) {
    Bench *bench = bench_saved_twice();
    assert_true(flash_erase(&bench->flash, SLOT_BYTES));
    assert_damaged_until_saved(bench);
}

TEST(garbage_is_damage) {
    for (uint64_t kind = 0, seed = 0; kind < 3; kind++) {
        Bench *bench = bench_create(FEW_ROWS);
        Image garbage;
        for (size_t i = 0; i < STORAGE_BYTES; i++)
            garbage.bytes[i] = kind ? (uint8_t)random_bits(&seed) : 0;
        assert_true(flash_overwrite(&bench->flash, 0, garbage.bytes, kind == 2 ? 4 : STORAGE_BYTES));
        assert_damaged_until_saved(bench);
    }
}

TEST(another_models_store_is_damage) {
    Bench *bench = bench_saved_twice();
    bench->model.name = "other";
    assert_damaged_until_saved(bench);
}

TEST(a_damaged_history_is_reported_but_the_parameters_load) {
    Bench *bench = bench_saved_twice();
    record_fault(bench, 0x8611);
    flip_bit(bench, HISTORY_AT + HEADER_BYTES, 0);
    assert_false(restart(bench));
    assert_int_equal(generation(bench), 2);
    assert_damaged_until_saved(bench);
}

/* A record made by hand from docs/storage.md, in which row 1 is 0x1234. */
static Bench *bench_with_format(uint8_t version) {
    uint8_t slot[HEADER_BYTES + FLASH_WORD_BYTES] = {'D', '4', '0', '2', version, [12] = 7, [16] = 1};
    put_u32(slot + 8, crc32_update(0, (const uint8_t *)"bench", 5));
    put_u64(slot + 32, UINT64_MAX);
    put_u64(slot + HEADER_BYTES, 0x0000123407200100U);
    const uint32_t crc = crc32_update(crc32_update(0, slot, 16), slot + HEADER_BYTES, FLASH_WORD_BYTES);
    put_u32(slot + 20, crc32_update(crc, slot + 16, 4));
    Bench *bench = bench_create(FEW_ROWS);
    assert_true(flash_overwrite(&bench->flash, 0, slot, sizeof slot));
    return bench;
}

TEST(the_documented_format_loads_and_a_newer_one_is_damage) {
    Bench *bench = bench_with_format(1);
    assert_true(restart(bench));
    assert_int_equal(row_value(bench, 1), 0x1234);
    bench_destroy(bench);
    assert_damaged_until_saved(bench_with_format(2));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cut_at_any_operation_leaves_all_the_old_values_or_all_the_new),
        cmocka_unit_test(so_does_a_cut_in_a_record_that_spans_sectors),
        cmocka_unit_test(cut_after_cut_never_damages_the_parameters_or_the_history),
        cmocka_unit_test(any_flipped_bit_in_the_newest_record_is_a_fault_and_never_the_older_values),
        cmocka_unit_test(damage_is_found_in_whichever_record_survived_a_cut),
        cmocka_unit_test(damage_to_the_older_record_does_no_harm),
        cmocka_unit_test(a_flipped_bit_stays_until_the_user_saves),
        cmocka_unit_test(a_lost_newest_slot_is_damage),
        cmocka_unit_test(garbage_is_damage),
        cmocka_unit_test(another_models_store_is_damage),
        cmocka_unit_test(a_damaged_history_is_reported_but_the_parameters_load),
        cmocka_unit_test(the_documented_format_loads_and_a_newer_one_is_damage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
