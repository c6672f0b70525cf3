/* The gear's fixed-point ratios against exact 128-bit arithmetic. */
#include "drive/profile/gear.h"
#include "tests/support/check.h"

__extension__ typedef __int128 Wide;

enum { GEARS = 20000 };

/* Every size up to 2^bits is as likely as any other. */
static uint64_t random_size(uint64_t *seed, unsigned bits) {
    return random_bits(seed) >> (63 - random_bits(seed) % bits);
}

static int64_t random_signed(uint64_t *seed, unsigned bits) {
    const int64_t size = (int64_t)random_size(seed, bits);
    return random_bits(seed) & 1 ? size : -size;
}

static Wide units_of(const Gear *gear) {
    return (Wide)gear->feed_units * gear->shaft_revs;
}

static Wide turns_of(const Gear *gear) {
    return (Wide)gear->feed_revs * gear->motor_revs;
}

/* From one unit a turn to 2^30. */
static Gear random_gear(uint64_t *seed) {
    for (;;) {
        Gear gear = {.reversed = random_bits(seed) & 1};
        uint32_t *const numbers[] = {&gear.motor_revs, &gear.shaft_revs, &gear.feed_units, &gear.feed_revs};
        for (size_t n = 0; n < 4; n++)
            *numbers[n] = (uint32_t)random_size(seed, 32);
        gear_configure(&gear);
        if (gear.valid && units_of(&gear) >= turns_of(&gear) && units_of(&gear) <= turns_of(&gear) << 30) return gear;
    }
}

/* How far `value` is from numerator / denominator. */
static double error_of(int64_t value, Wide numerator, Wide denominator) {
    const Wide whole = value - numerator / denominator;
    return (double)whole - (double)(numerator % denominator) / (double)denominator;
}

TEST(units_become_the_nearest_position_and_come_back_unchanged) {
    uint64_t seed = 1;
    for (unsigned n = 0; n < GEARS; n++) {
        const Gear gear = random_gear(&seed);
        const int64_t units = random_signed(&seed, 29);
        const Position position = gear_to_position(&gear, units);
        const Wide exact = (Wide)(gear.reversed ? -units : units) * turns_of(&gear) * POSITION_TURN;
        assert_near(error_of(position, exact, units_of(&gear)), 0, 0.500001);
        assert_int_equal(gear_to_units(&gear, position), units);
    }
}

TEST(positions_within_reach_of_the_origin_read_as_the_nearest_unit) {
    uint64_t seed = 2;
    for (unsigned n = 0; n < GEARS; n++) {
        const Gear gear = random_gear(&seed);
        const Position position = random_signed(&seed, 61);
        const Wide exact = (gear.reversed ? -position : position) * units_of(&gear);
        const double truncation = fabs((double)position) * 0x1p-64;
        assert_near(error_of(gear_to_units(&gear, position), exact, turns_of(&gear) * POSITION_TURN), 0,
                    0.500001 + truncation);
    }
}

TEST(a_new_origin_reads_as_it_was_told) {
    uint64_t seed = 3;
    for (unsigned n = 0; n < GEARS; n++) {
        Gear gear = random_gear(&seed);
        const Position position = (Position)random_bits(&seed);
        const int64_t units = random_signed(&seed, 29);
        gear_set_origin(&gear, position, units);
        assert_int_equal(gear_to_units(&gear, position), units);
        assert_int_equal(gear_to_position(&gear, units), position);
    }
}

TEST(an_axis_that_turns_one_way_for_years_loses_no_unit) {
    Gear gear = {.motor_revs = 37, .shaft_revs = 11, .feed_units = 99991, .feed_revs = 3};
    gear_configure(&gear);
    /* Each stride is a whole number of units, and 200 of them pass the wrap of the position itself five times. */
    const int64_t stride_turns = (int64_t)37 * 3 * 1000003, stride_units = (int64_t)11 * 99991 * 1000003;
    Position position = 0;
    for (int64_t strides = 1; strides <= 200; strides++) {
        position = position_add(position, stride_turns * POSITION_TURN);
        gear_follow(&gear, position);
        assert_int_equal(gear_to_units(&gear, position), strides * stride_units);
        assert_near(position_sub(gear_to_position(&gear, strides * stride_units), position), 0, 1);
    }
}

TEST(a_32_bit_value_is_taken_in_the_span_that_the_axis_is_in) {
    Gear gear = {.motor_revs = 1, .shaft_revs = 1, .feed_units = 10000, .feed_revs = 1};
    gear_configure(&gear);
    const int64_t span = (int64_t)1 << 32;
    for (int64_t spans = -2; spans <= 2; spans++) {
        const int64_t middle = spans * span;
        assert_int_equal(gear_unwrap(&gear, gear_to_position(&gear, middle + INT32_MAX), INT32_MIN),
                         middle + INT32_MIN);
        assert_int_equal(gear_unwrap(&gear, gear_to_position(&gear, middle + INT32_MIN), 5), middle + 5);
    }
}

TEST(a_zero_makes_the_gear_invalid_and_keeps_the_last_ratio) {
    Gear gear = {.motor_revs = 1, .shaft_revs = 1, .feed_units = 10000, .feed_revs = 1};
    gear_configure(&gear);
    gear.motor_revs = 0;
    gear_configure(&gear);
    assert_false(gear.valid);
    assert_int_equal(gear_to_units(&gear, POSITION_TURN), 10000);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(units_become_the_nearest_position_and_come_back_unchanged),
        cmocka_unit_test(positions_within_reach_of_the_origin_read_as_the_nearest_unit),
        cmocka_unit_test(a_new_origin_reads_as_it_was_told),
        cmocka_unit_test(an_axis_that_turns_one_way_for_years_loses_no_unit),
        cmocka_unit_test(a_32_bit_value_is_taken_in_the_span_that_the_axis_is_in),
        cmocka_unit_test(a_zero_makes_the_gear_invalid_and_keeps_the_last_ratio),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
