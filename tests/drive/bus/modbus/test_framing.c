#include "tests/drive/bus/modbus/bench.h"

enum { TIMEOUT = 8, QUIET_MS = 21 };

#define READ_MARK FRAME(UNIT, 3, 0, 0, 0, 1)
#define MARK_REPLY FRAME(UNIT, 3, 2, 0xD4, 0x02)

static int start(void **state UNUSED) {
    bench_start(NULL, NULL, 0);
    return 0;
}

/* A write of 123 registers that the map refuses, with a whole request among its data. */
static Bytes long_write_holding(Bytes inner) {
    Bytes frame = RAW(UNIT, 16, WORD(5000), 0, 123, 246, 0x55);
    append(&frame, inner.bytes, inner.size);
    frame.size = 7 + 246;
    return sealed(frame);
}

TEST(the_checksum_is_the_well_known_one) {
    assert_int_equal(say(RAW(1, 3, 0, 0, 0, 1, 0x84, 0x0A)), 1);
    expect_sent(MARK_REPLY);
}

TEST(a_request_with_any_bit_wrong_gets_no_reply_and_the_next_does) {
    for (unsigned bit = 0; bit < 64; bit++) {
        Bytes request = FRAME(UNIT, 6, WORD(TIMEOUT), 0, 9);
        request.bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
        assert_int_equal(say(request), 0);
        assert_int_equal(read_one(TIMEOUT), 0);
    }
}

TEST(a_request_may_be_split_anywhere_by_any_pause) {
    for (uint8_t cut = 1; cut < 11; cut++) {
        const Bytes request = FRAME(UNIT, 16, WORD(TIMEOUT), 0, 1, 2, 0, cut);
        assert_int_equal(feed(request.bytes, cut), 0);
        run_ms(2 * QUIET_MS);
        assert_int_equal(feed(request.bytes + cut, request.size - cut), 1);
        assert_int_equal(read_one(TIMEOUT), cut);
    }
}

TEST(requests_with_no_gap_are_all_answered) {
    Bytes burst = {0};
    for (uint8_t n = 1; n <= 100; n++) {
        const Bytes request =
            n % 2 ? FRAME(UNIT, 6, WORD(TIMEOUT), 0, n) : FRAME(UNIT, 16, WORD(TIMEOUT), 0, 1, 2, 0, n);
        append(&burst, request.bytes, request.size);
    }
    assert_int_equal(say(burst), 100);
    assert_int_equal(read_one(TIMEOUT), 100);
}

TEST(a_request_straight_after_noise_is_answered_with_no_time_passing) {
    uint64_t seed = 5;
    for (unsigned round = 0; round < 200; round++) {
        Bytes bytes = {.size = random_bits(&seed) % 700};
        for (size_t n = 0; n < bytes.size; n++)
            bytes.bytes[n] = (uint8_t)random_bits(&seed);
        const Bytes request = round % 2 ? READ_MARK : long_write_holding(READ_MARK);
        append(&bytes, request.bytes, request.size);
        assert_int_equal(say(bytes), 1);
        expect_sent(round % 2 ? MARK_REPLY : FRAME(UNIT, 0x90, 2));
    }
}

TEST(data_that_looks_like_a_request_is_not_obeyed) {
    const Bytes request = long_write_holding(FRAME(UNIT, 6, WORD(TIMEOUT), 0, 9));
    for (size_t n = 0; n < request.size; n++) {
        assert_int_equal(feed(request.bytes + n, 1), n + 1 == request.size);
        run_ms(1);
    }
    Bytes damaged = request;
    damaged.bytes[100] ^= 1;
    assert_int_equal(say(damaged), 0);
    run_ms(QUIET_MS);
    assert_int_equal(read_one(TIMEOUT), 0);
}

TEST(a_request_after_a_long_write_that_was_cut_short_is_answered_once_the_line_is_quiet) {
    for (size_t cut = 1; cut < 255; cut++) {
        const Bytes request = long_write_holding(RAW(0));
        const unsigned before = bench.replies;
        feed(request.bytes, cut);
        say(READ_MARK);
        run_ms(QUIET_MS);
        assert_int_equal(bench.replies - before, 1);
        expect_sent(MARK_REPLY);
    }
}

TEST(the_traffic_of_other_units_is_passed_over) {
    assert_int_equal(say(FRAME(2, 3, 0, 0, 0, 2)) + say(FRAME(2, 3, 4, 1, 3, 1, 16)), 0);
    assert_int_equal(say(FRAME(2, 16, 0, 0, 0, 1, 2, 0, 0)) + say(FRAME(2, 16, 0, 0, 0, 1)), 0);
    assert_int_equal(say(FRAME(2, 0x83, 2)) + say(FRAME(UNIT, 0x83, 2)), 0);
    assert_int_equal(read_one(0), 0xD402);
}

TEST(other_functions_get_exception_1) {
    assert_int_equal(ask(FRAME(UNIT, 4, 0, 0, 0, 1)), 1);
    assert_int_equal(ask(FRAME(UNIT, 15, 0, 0, 0, 8, 1, 0xFF)), 1);
    assert_int_equal(ask(FRAME(UNIT, 0x2B, 0x0E, 1, 0)), 1);
    assert_int_equal(ask(FRAME(UNIT, 0x11)), 1);
    expect_sent(FRAME(UNIT, 0x91, 1));
    say(RAW(0xFF, 0xFF));
    say(FRAME(UNIT, 0x07));
    run_ms(QUIET_MS);
    expect_sent(FRAME(UNIT, 0x87, 1));
}

TEST(impossible_counts_get_exception_3) {
    assert_int_equal(read_registers(0, 0), 3);
    assert_int_equal(read_registers(10000, 126), 3);
    assert_int_equal(ask(FRAME(UNIT, 16, WORD(TIMEOUT), 0, 0, 0)), 3);
    assert_int_equal(ask(FRAME(UNIT, 16, WORD(TIMEOUT), 0, 1, 4, 0, 1, 0, 1)), 3);
    assert_int_equal(read_registers(0xFFFE, 4), 2);
}

TEST(a_broadcast_acts_and_is_never_answered) {
    assert_int_equal(say(FRAME(0, 6, WORD(TIMEOUT), 0, 9)), 0);
    assert_int_equal(say(FRAME(0, 6, WORD(999), 0, 9)) + say(FRAME(0, 3, 0, 0, 0, 1)) + say(FRAME(0, 0x11)), 0);
    assert_int_equal(read_one(TIMEOUT), 9);
}

TEST(a_drive_without_a_unit_ignores_the_line) {
    boot(256 + UNIT);
    assert_int_equal(say(READ_MARK) + say(FRAME(0, 6, WORD(110), 0, 9)), 0);
    assert_int_equal(stored(0x607100), 0);
}

TEST(any_well_formed_request_gets_one_well_formed_reply) {
    static const unsigned starts[] = {0, 100, 1000, 1100, 1300, 1400, 1600, 3000, 3100, 3200, 10000, 65530};
    uint64_t seed = 1;
    for (unsigned round = 0; round < 20000; round++) {
        const unsigned first = starts[random_bits(&seed) % COUNT_OF(starts)] + (unsigned)(random_bits(&seed) % 5);
        const unsigned count = 1 + (unsigned)(random_bits(&seed) % (round % 3 ? 4 : 123));
        int values[123];
        for (unsigned n = 0; n < count; n++)
            values[n] = (int)(random_bits(&seed) % (round % 5 ? 4 : 0x10000));
        if (round % 7 == 0) write_one(1300, (unsigned)(random_bits(&seed) % bench.model.object_count));
        const unsigned exception = round % 2 ? read_registers(first, count) : write_list(first, values, count);
        Bytes reply = bench.sent;
        reply.size = exception ? 3 : round % 2 ? 3 + 2 * count : 6;
        expect_sent(sealed(reply));
    }
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, start, bench_end)

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(the_checksum_is_the_well_known_one),
        CASE(a_request_with_any_bit_wrong_gets_no_reply_and_the_next_does),
        CASE(a_request_may_be_split_anywhere_by_any_pause),
        CASE(requests_with_no_gap_are_all_answered),
        CASE(a_request_straight_after_noise_is_answered_with_no_time_passing),
        CASE(data_that_looks_like_a_request_is_not_obeyed),
        CASE(a_request_after_a_long_write_that_was_cut_short_is_answered_once_the_line_is_quiet),
        CASE(the_traffic_of_other_units_is_passed_over),
        CASE(other_functions_get_exception_1),
        CASE(impossible_counts_get_exception_3),
        CASE(a_broadcast_acts_and_is_never_answered),
        CASE(a_drive_without_a_unit_ignores_the_line),
        CASE(any_well_formed_request_gets_one_well_formed_reply),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
