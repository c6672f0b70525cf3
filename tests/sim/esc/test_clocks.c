#include "tests/sim/esc/bench.h"

static const uint64_t MASTER_EPOCH_NS = 0xFEDCBA9876543210;

/* What a master does at start-up: latch the receive times, and derive each chip's offset and delay from them. */
static void measure_line(Bench *bench, size_t count) {
    exchange_number(bench, BWR, at_slave(0, 0x910), 0, 4);
    exchange_number(bench, BWR, at_slave(0, 0x930), 0x1000, 2);
    assert_int_equal(exchange_number(bench, BWR, at_slave(0, 0x900), 0, 4), count);
    uint32_t whole_loop_ns = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t loop_ns =
            i + 1 < count ? (uint32_t)(bus_get(bench, i, 0x904, 4) - bus_get(bench, i, 0x900, 4)) : 0;
        if (i == 0) whole_loop_ns = loop_ns;
        bus_put(bench, i, 0x920, MASTER_EPOCH_NS - bus_get(bench, i, 0x918, 8), 8);
        bus_put(bench, i, 0x928, (whole_loop_ns - loop_ns) / 2, 4);
    }
}

static void share_time(Bench *bench) {
    exchange_number(bench, ARMW, at_position(0, 0x910), 0, 8);
}

/* The truth: how far the clocks are from the first at one instant. */
static double worst_error_ns(Bench *bench, size_t count) {
    double worst_ns = 0;
    for (size_t i = 0; i < count; i++) {
        esc_advance(chip(bench, i), bench->time_ns);
        const int64_t error_ns = (int64_t)(pdi_get(chip(bench, i), 0x910, 8) - pdi_get(chip(bench, 0), 0x910, 8));
        worst_ns = fmax(worst_ns, fabs((double)error_ns));
    }
    return worst_ns;
}

/* Returns the simulated time of the first pulse. */
static uint64_t start_sync(Bench *bench, int64_t ahead_ns, uint32_t cycle_ns, uint8_t activation) {
    bus_put(bench, 0, 0x981, 0, 1);
    bus_put(bench, 0, 0x990, bus_get(bench, 0, 0x910, 8) + (uint64_t)ahead_ns, 8);
    bus_put(bench, 0, 0x9A0, cycle_ns, 4);
    bus_put(bench, 0, 0x981, activation, 1);
    return bench->time_ns + (uint64_t)ahead_ns;
}

TEST(each_hop_takes_what_it_does_between_real_chips) {
    Bench bench = bench_new(3);
    measure_line(&bench, 3);
    assert_near(bus_get(&bench, 1, 0x928, 4), 720, 1);
    assert_near(bus_get(&bench, 2, 0x928, 4), 1440, 1);
    esc_line_destroy(bench.line);
}

TEST(clocks_drift_apart_unless_the_master_shares_the_time) {
    Bench bench = bench_new(8);
    measure_line(&bench, 8);
    bench.time_ns = 10000 * MS;
    assert_in_range((uint64_t)worst_error_ns(&bench, 8), 100 * US, 510 * US);
    esc_line_destroy(bench.line);
}

TEST(a_burst_at_one_instant_aligns_a_long_line) {
    enum { CHIPS = 200 };
    Bench bench = bench_new(CHIPS);
    measure_line(&bench, CHIPS);
    assert_true(worst_error_ns(&bench, CHIPS) > 100 * US);
    for (int i = 0; i < 1000; i++)
        share_time(&bench);
    assert_near(worst_error_ns(&bench, CHIPS), 0, 10);
    assert_in_range(bus_get(&bench, CHIPS - 1, 0x92C, 4) & 0x7FFFFFFF, 0, 2);
    esc_line_destroy(bench.line);
}

TEST(the_loop_locks_at_any_cycle_with_jitter_and_then_holds_over) {
    static const uint64_t cycles_ns[] = {125 * US, MS, 8 * MS, 100 * MS};
    uint64_t seed = 5;
    for (size_t n = 0; n < COUNT_OF(cycles_ns); n++) {
        Bench bench = bench_new(8);
        measure_line(&bench, 8);
        const uint64_t settled_ns = 1000 * MS + 100 * cycles_ns[n];
        while (bench.time_ns < 2 * settled_ns) {
            bench.time_ns += random_bits(&seed) % (2 * cycles_ns[n]);
            if (bench.time_ns > settled_ns) assert_near(worst_error_ns(&bench, 8), 0, 5);
            share_time(&bench);
        }
        bench.time_ns += 1000 * MS;
        assert_near(worst_error_ns(&bench, 8), 0, 200);
        esc_line_destroy(bench.line);
    }
}

TEST(a_master_can_steer_the_reference_with_its_own_jittery_clock) {
    uint64_t seed = 9;
    Bench bench = bench_new(4);
    measure_line(&bench, 4);
    for (uint64_t cycle = 1; cycle < 5000; cycle++) {
        const uint64_t master_ns = MASTER_EPOCH_NS + cycle * (MS + 80);
        bench.time_ns = cycle * MS + random_bits(&seed) % (50 * US);
        bus_put(&bench, 0, 0x910, master_ns, 4);
        share_time(&bench);
        assert_near((int64_t)(bus_get(&bench, 0, 0x910, 8) - master_ns), 0, 70 * US);
        assert_near(worst_error_ns(&bench, 4), 0, 10 * US);
    }
    esc_line_destroy(bench.line);
}

TEST(the_time_difference_is_sign_and_magnitude) {
    Bench bench = bench_new(1);
    bus_put(&bench, 0, 0x934, 0, 1);
    bus_put(&bench, 0, 0x910, bus_get(&bench, 0, 0x910, 8) - 400, 8);
    assert_int_equal(bus_get(&bench, 0, 0x92C, 4), 400);
    bus_put(&bench, 0, 0x910, bus_get(&bench, 0, 0x910, 8) + 400, 4);
    assert_int_equal(bus_get(&bench, 0, 0x92C, 4), 0x80000000 + 400);
    bus_put(&bench, 0, 0x930, 0x1000, 2);
    assert_int_equal(bus_get(&bench, 0, 0x92C, 4), 0);
    esc_line_destroy(bench.line);
}

TEST(sync0_pulses_from_its_start_time_until_it_is_turned_off) {
    Bench bench = bench_new(1);
    Esc *esc = chip(&bench, 0);
    const uint64_t first_ns = start_sync(&bench, 100 * MS, MS, 3);
    assert_int_equal(esc_sync0_period_ns(esc), MS);
    assert_int_equal(bus_get(&bench, 0, 0x984, 1), 1);
    for (uint64_t due_ns = first_ns; due_ns < first_ns + 5 * MS; due_ns += MS) {
        assert_int_equal(esc_next_sync0_ns(esc), due_ns);
        assert_false(esc_advance(esc, due_ns - 1));
        assert_true(esc_advance(esc, due_ns));
        assert_int_equal(pdi_get(esc, 0x220, 4), 4);
        assert_int_equal(pdi_get(esc, 0x990, 8) - pdi_get(esc, 0x910, 8), MS);
        assert_int_equal(pdi_get(esc, 0x98E, 1), 1);
    }
    assert_int_equal(bus_get(&bench, 0, 0x984, 1), 0);
    bus_put(&bench, 0, 0x981, 0, 1);
    assert_false(esc_advance(esc, 1000 * MS));
    assert_int_equal(esc_sync0_period_ns(esc), 0);
    esc_line_destroy(bench.line);
}

TEST(a_start_time_in_the_past_or_jumped_over_gives_no_pulse) {
    Bench bench = bench_new(1);
    Esc *esc = chip(&bench, 0);
    start_sync(&bench, -1, MS, 3);
    assert_int_equal(esc_next_sync0_ns(esc), ESC_NEVER);
    start_sync(&bench, MS, MS, 3);
    bus_put(&bench, 0, 0x920, 2 * MS, 8);
    assert_false(esc_advance(esc, 1000 * MS));
    esc_line_destroy(bench.line);
}

TEST(a_pulse_raises_an_event_only_if_the_eeprom_says_so) {
    Bench bench = bench_of(1, (EscSetup){DELTA_SII, sizeof DELTA_SII});
    assert_false(esc_advance(chip(&bench, 0), start_sync(&bench, MS, MS, 3)));
    assert_int_equal(pdi_get(chip(&bench, 0), 0x98E, 1), 1);
    esc_line_destroy(bench.line);
}

TEST(sync1_follows_sync0_by_its_delay_and_skips_the_pulses_between) {
    Bench bench = bench_new(1);
    bus_put(&bench, 0, 0x9A4, 2500 * US, 4);
    const uint64_t first_ns = start_sync(&bench, MS, MS, 7);
    for (uint64_t after_ns = 0; after_ns < 10 * MS; after_ns += 250 * US) {
        esc_advance(chip(&bench, 0), first_ns + after_ns);
        assert_int_equal(pdi_get(chip(&bench, 0), 0x98F, 1), after_ns % (3 * MS) == 2500 * US);
    }
    esc_line_destroy(bench.line);
}

TEST(a_short_start_time_can_be_extended_and_start_the_unit) {
    Bench bench = bench_new(1);
    measure_line(&bench, 1);
    bus_put(&bench, 0, 0x981, 0x1A, 1);
    bus_put(&bench, 0, 0x990, bus_get(&bench, 0, 0x910, 8) + 3000 * MS, 4);
    assert_int_equal(esc_next_sync0_ns(chip(&bench, 0)), 3000 * MS);
    assert_true(esc_advance(chip(&bench, 0), 3000 * MS));
    assert_int_equal(esc_next_sync0_ns(chip(&bench, 0)), ESC_NEVER); /* with no cycle time there is one pulse */
    esc_line_destroy(bench.line);
}

TEST(the_chips_of_a_line_pulse_together) {
    Bench bench = bench_new(8);
    measure_line(&bench, 8);
    exchange_number(&bench, BWR, at_slave(0, 0x990), MASTER_EPOCH_NS + 2000 * MS + 300 * US, 8);
    exchange_number(&bench, BWR, at_slave(0, 0x9A0), MS, 4);
    exchange_number(&bench, BWR, at_slave(0, 0x981), 3, 1);
    for (; bench.time_ns < 3000 * MS; bench.time_ns += MS) {
        share_time(&bench);
        for (size_t i = 0; i < 8 && bench.time_ns >= 2000 * MS; i++) {
            esc_advance(chip(&bench, i), bench.time_ns);
            assert_near(esc_next_sync0_ns(chip(&bench, i)), bench.time_ns + 300 * US, 5);
        }
    }
    esc_line_destroy(bench.line);
}

TEST(a_pulse_does_not_see_outputs_that_came_after_it_even_within_one_advance) {
    Bench bench = bench_with_process_data(1);
    Esc *esc = chip(&bench, 0);
    exchange_number(&bench, LWR, 0, 1, 4);
    bench.time_ns = start_sync(&bench, MS, MS, 3) + 10 * US;
    exchange_number(&bench, LWR, 0, 2, 4);
    esc_advance(esc, bench.time_ns + 10 * US);
    assert_int_equal(pdi_get(esc, 0x98E, 1), 1);
    assert_int_equal(pdi_get(esc, OUTPUTS, 4), 1);
    assert_true(esc_advance(esc, bench.time_ns + 10 * US));
    assert_int_equal(pdi_get(esc, OUTPUTS, 4), 2);
    esc_line_destroy(bench.line);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_hop_takes_what_it_does_between_real_chips),
        cmocka_unit_test(clocks_drift_apart_unless_the_master_shares_the_time),
        cmocka_unit_test(a_burst_at_one_instant_aligns_a_long_line),
        cmocka_unit_test(the_loop_locks_at_any_cycle_with_jitter_and_then_holds_over),
        cmocka_unit_test(a_master_can_steer_the_reference_with_its_own_jittery_clock),
        cmocka_unit_test(the_time_difference_is_sign_and_magnitude),
        cmocka_unit_test(sync0_pulses_from_its_start_time_until_it_is_turned_off),
        cmocka_unit_test(a_start_time_in_the_past_or_jumped_over_gives_no_pulse),
        cmocka_unit_test(a_pulse_raises_an_event_only_if_the_eeprom_says_so),
        cmocka_unit_test(sync1_follows_sync0_by_its_delay_and_skips_the_pulses_between),
        cmocka_unit_test(a_short_start_time_can_be_extended_and_start_the_unit),
        cmocka_unit_test(the_chips_of_a_line_pulse_together),
        cmocka_unit_test(a_pulse_does_not_see_outputs_that_came_after_it_even_within_one_advance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
