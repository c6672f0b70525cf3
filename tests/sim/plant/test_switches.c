#include "tests/sim/plant/fixture.h"

enum { FIRST = 1 << 0, SECOND = 1 << 1, POSITIVE = 1 << 2, NEGATIVE = 1 << 3, HOME = 1 << 4, HOME_INPUT = 4 };

static unsigned inputs_at(Fixture *f, double position_rev) {
    set(f, "position_rev", position_rev);
    run(f, 1);
    return f->samples.inputs;
}

TEST(switches_are_active_where_the_keys_say_ends_included) {
    Fixture f = servo();
    assert_int_equal(inputs_at(&f, -1e9) | inputs_at(&f, 0) | inputs_at(&f, 1e9), 0);
    set(&f, "limit_negative_rev", -2);
    set(&f, "limit_positive_rev", 3);
    set(&f, "home_from_rev", 1.5);
    assert_int_equal(inputs_at(&f, 1.5), 0);
    set(&f, "home_to_rev", 1);
    assert_int_equal(inputs_at(&f, -1e9), NEGATIVE);
    assert_int_equal(inputs_at(&f, -2), NEGATIVE);
    assert_int_equal(inputs_at(&f, -1.999999), 0);
    assert_int_equal(inputs_at(&f, 1), HOME);
    assert_int_equal(inputs_at(&f, 1.5), HOME);
    assert_int_equal(inputs_at(&f, 1.500001), 0);
    assert_int_equal(inputs_at(&f, 3), POSITIVE);
    set_text(&f, "limit_positive_rev", "none");
    assert_int_equal(inputs_at(&f, 3), 0);
}

TEST(an_automatic_input_follows_the_drive_only_where_the_kit_has_no_switch) {
    Fixture f = servo();
    set(&f, "probe1_from_rev", 0);
    set(&f, "probe1_to_rev", 1);
    run(&f, 1);
    assert_int_equal(f.samples.inputs, 0);
    plant_expect_input(&f.plant, 0, INPUT_PROBE_1);
    plant_expect_input(&f.plant, HOME_INPUT, INPUT_PROBE_1);
    run(&f, 1);
    assert_int_equal(f.samples.inputs, FIRST);
}

TEST(an_input_can_be_forced_or_wired_by_name) {
    Fixture f = servo();
    set(&f, "limit_positive_rev", 0);
    set(&f, "probe2_from_rev", 0);
    set(&f, "probe2_to_rev", 1);
    set_text(&f, "input1", "on");
    set_text(&f, "input2", "probe2");
    set_text(&f, "input3", "off");
    assert_int_equal(inputs_at(&f, 0.5), FIRST | SECOND);
    assert_int_equal(inputs_at(&f, 2), FIRST);
}

TEST(a_changed_key_gives_one_edge_and_power_up_gives_none) {
    Fixture f = servo();
    set_text(&f, "input1", "on");
    run(&f, 1);
    assert_int_equal(f.samples.rising_edges, 0);
    set_text(&f, "input1", "off");
    set_text(&f, "input2", "on");
    run(&f, 1);
    assert_int_equal(f.samples.falling_edges, FIRST);
    assert_int_equal(f.samples.rising_edges, SECOND);
    assert_int_equal(f.samples.rising_age_ns[1], TICK_NS - 1);
    run(&f, 1);
    assert_int_equal(f.samples.rising_edges | f.samples.falling_edges, 0);
}

/* Crosses a window, and returns whether that took less than one tick. */
static bool check_crossing(double rpm, double distance_rev, double width_rev) {
    Fixture f = servo();
    spin(&f, rpm);
    const double start_rev = get(&f, "position_rev");
    set(&f, "home_from_rev", start_rev + copysign(distance_rev, rpm));
    set(&f, "home_to_rev", start_rev + copysign(distance_rev + width_rev, rpm));
    const double ns_per_rev = 60e9 / fabs(rpm);
    int rises = 0;
    int falls = 0;
    bool seen_on = false;
    for (int tick = 1; tick < 200; tick++) {
        run(&f, 1);
        seen_on |= f.samples.inputs == HOME;
        if (f.samples.rising_edges == HOME) {
            assert_near(tick * TICK_NS - f.samples.rising_age_ns[HOME_INPUT], distance_rev * ns_per_rev, 5);
            rises++;
        }
        if (f.samples.falling_edges == HOME) {
            const double expected_ns = (distance_rev + width_rev) * ns_per_rev;
            assert_near(tick * TICK_NS - f.samples.falling_age_ns[HOME_INPUT], expected_ns, 5);
            falls++;
        }
    }
    assert_int_equal(rises, 1);
    assert_int_equal(falls, 1);
    return !seen_on;
}

TEST(edges_carry_their_true_instant_even_for_a_window_crossed_within_one_tick) {
    uint64_t seed = 11;
    int within_one_tick = 0;
    for (int trial = 0; trial < 200; trial++) {
        const double rpm = random_between(&seed, 300, 5000) * (trial % 2 ? 1 : -1);
        const double distance_rev = random_between(&seed, 0.001, 0.04);
        within_one_tick += check_crossing(rpm, distance_rev, random_between(&seed, 1e-5, 0.005));
    }
    assert_in_range(within_one_tick, 20, 180);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(switches_are_active_where_the_keys_say_ends_included),
        cmocka_unit_test(an_automatic_input_follows_the_drive_only_where_the_kit_has_no_switch),
        cmocka_unit_test(an_input_can_be_forced_or_wired_by_name),
        cmocka_unit_test(a_changed_key_gives_one_edge_and_power_up_gives_none),
        cmocka_unit_test(edges_carry_their_true_instant_even_for_a_window_crossed_within_one_tick),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
