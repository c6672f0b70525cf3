#include "drive/base/crc.h"
#include "drive/base/position.h"
#include "tests/support/check.h"

TEST(small_distances_keep_their_precision_either_side_of_zero) {
    assert_true(position_to_rev(-1) == -0x1p-32F);
    assert_true(position_to_rev(1) == 0x1p-32F);
    assert_true(position_from_rev(-0x1p-20F) == -4096);
}

TEST(conversions_agree_with_double_arithmetic) {
    uint64_t seed = 1;
    for (int i = 0; i < 10000; i++) {
        const Position distance = (Position)random_bits(&seed) >> (2 + i % 50);
        const double rev = (double)distance * 0x1p-32;
        assert_near(position_to_rev(distance), rev, fabs(rev) * 2e-7);
        assert_near(position_from_rev((float)rev), distance, 2 + fabs((double)distance) * 1e-7);
    }
}

TEST(differences_survive_the_wrap) {
    const Position before = INT64_MAX - 5;
    assert_int_equal(position_sub(position_add(before, POSITION_TURN), before), POSITION_TURN);
}

TEST(crc32_gives_the_standard_check_value) {
    const uint8_t *digits = (const uint8_t *)"123456789";
    assert_int_equal(crc32_update(crc32_update(0, digits, 4), digits + 4, 5), 0xCBF43926);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_distances_keep_their_precision_either_side_of_zero),
        cmocka_unit_test(conversions_agree_with_double_arithmetic),
        cmocka_unit_test(differences_survive_the_wrap),
        cmocka_unit_test(crc32_gives_the_standard_check_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
