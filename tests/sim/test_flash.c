#include "sim/flash.h"

#include "drive/base/bytes.h"
#include "tests/support/check.h"

enum { CHIP_BYTES = 4 * FLASH_SECTOR_BYTES, SEEDS = 100 };

static const uint64_t PATTERN = 0x0123456789ABCDEFU;

static uint64_t word_at(const Flash *flash, uint32_t address) {
    uint8_t word[FLASH_WORD_BYTES];
    flash_read(flash, address, word, sizeof word);
    return get_u64(word);
}

static bool program(Flash *flash, uint32_t address, uint64_t value) {
    uint8_t word[FLASH_WORD_BYTES];
    put_u64(word, value);
    return flash_program(flash, address, word);
}

TEST(a_blank_chip_reads_erased_and_takes_no_memory) {
    Flash flash;
    flash_init(&flash, CHIP_BYTES);
    uint8_t erased[FLASH_SECTOR_BYTES];
    fill_bytes(erased, 0xFF, sizeof erased);
    assert_true(flash_erase(&flash, 0));
    assert_true(flash_overwrite(&flash, FLASH_SECTOR_BYTES, erased, sizeof erased));
    assert_int_equal(word_at(&flash, CHIP_BYTES - FLASH_WORD_BYTES), UINT64_MAX);
    assert_null(flash.sectors);
}

TEST(a_word_is_programmed_once_until_its_sector_is_erased) {
    Flash flash;
    flash_init(&flash, CHIP_BYTES);
    const uint32_t last_of_first = FLASH_SECTOR_BYTES - FLASH_WORD_BYTES;
    assert_true(program(&flash, last_of_first, PATTERN));
    assert_true(program(&flash, FLASH_SECTOR_BYTES, ~PATTERN));
    assert_false(program(&flash, last_of_first, 0));
    assert_int_equal(word_at(&flash, last_of_first + 4), PATTERN >> 32 | ~PATTERN << 32);

    assert_true(flash_erase(&flash, 0));
    assert_int_equal(word_at(&flash, last_of_first), UINT64_MAX);
    assert_int_equal(word_at(&flash, FLASH_SECTOR_BYTES), ~PATTERN);
    assert_true(program(&flash, last_of_first, 0));
    flash_free(&flash);
}

TEST(misaligned_and_outside_addresses_are_refused) {
    Flash flash;
    flash_init(&flash, CHIP_BYTES);
    assert_false(program(&flash, 4, 0));
    assert_false(program(&flash, CHIP_BYTES, 0));
    assert_false(program(&flash, UINT32_MAX - 7, 0));
    assert_false(flash_erase(&flash, FLASH_WORD_BYTES));
    assert_false(flash_erase(&flash, CHIP_BYTES));
    assert_false(flash_overwrite(&flash, CHIP_BYTES - 1, (const uint8_t *)"ab", 2));
    assert_int_equal(word_at(&flash, CHIP_BYTES - 4), 0);
    assert_int_equal(flash.changes, 0);
}

TEST(after_a_cut_nothing_changes_until_the_power_is_back) {
    Flash flash;
    flash_init(&flash, CHIP_BYTES);
    flash_cut_power_after(&flash, 1, 0);
    assert_true(program(&flash, 0, PATTERN));
    assert_false(program(&flash, 8, PATTERN));
    assert_false(program(&flash, 16, PATTERN));
    assert_false(flash_erase(&flash, 0));
    assert_int_equal(word_at(&flash, 0), PATTERN);
    assert_int_equal(word_at(&flash, 16), UINT64_MAX);
    flash_restore_power(&flash);
    assert_true(program(&flash, 16, PATTERN));
    flash_free(&flash);
}

static uint64_t word_after_cut(bool erasing, uint64_t seed) {
    Flash flash;
    flash_init(&flash, CHIP_BYTES);
    if (erasing) assert_true(program(&flash, 0, PATTERN));
    flash_cut_power_after(&flash, 0, seed);
    assert_false(erasing ? flash_erase(&flash, 0) : program(&flash, 0, PATTERN));
    const uint64_t word = word_at(&flash, 0);
    flash_free(&flash);
    return word;
}

TEST(a_cut_changes_none_some_or_all_of_the_bits_and_repeats_from_its_seed) {
    for (int erasing = 0; erasing <= 1; erasing++) {
        unsigned erased = 0, programmed = 0;
        for (uint64_t seed = 0; seed < SEEDS; seed++) {
            const uint64_t word = word_after_cut(erasing, seed);
            assert_int_equal(word, word_after_cut(erasing, seed));
            assert_int_equal(word & PATTERN, PATTERN);
            erased += word == UINT64_MAX;
            programmed += word == PATTERN;
        }
        assert_true(erased > 0 && programmed > 0 && erased + programmed < SEEDS * 3 / 4);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_blank_chip_reads_erased_and_takes_no_memory),
        cmocka_unit_test(a_word_is_programmed_once_until_its_sector_is_erased),
        cmocka_unit_test(misaligned_and_outside_addresses_are_refused),
        cmocka_unit_test(after_a_cut_nothing_changes_until_the_power_is_back),
        cmocka_unit_test(a_cut_changes_none_some_or_all_of_the_bits_and_repeats_from_its_seed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
