#include "host/base/parse.h"
#include "host/base/suggest.h"
#include "tests/support/check.h"

#include "drive/base/bytes.h"

TEST(integers_are_decimal_or_marked_hexadecimal) {
    static const struct {
        const char *text;
        int64_t value;
    } good[] = {{"010", 10}, {"+7", 7}, {"-0x10", -16}, {"1Fh", 31}, {"9223372036854775807", INT64_MAX}};
    static const char *const bad[] = {"", "-", "0x", "h", "1F", " 1", "1 ", "--1", "1.0", "9223372036854775808"};
    int64_t value = 0;
    for (size_t i = 0; i < COUNT_OF(good); i++) {
        assert_true(parse_integer(good[i].text, &value));
        assert_int_equal(value, good[i].value);
    }
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_false(parse_integer(bad[i], &value));
}

TEST(an_address_that_does_not_fit_is_refused_and_not_cut) {
    static const char *const bad[] = {"16041", "6041:100", "6041:", ":01", "6041:1:1", "-6041"};
    uint16_t index = 0;
    uint8_t sub = 0;
    assert_true(parse_object_address("60ffh:1A", &index, &sub));
    assert_int_equal(index << 8 | sub, 0x60FF1A);
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_false(parse_object_address(bad[i], &index, &sub));
}

TEST(durations_round_to_the_nanosecond) {
    static const char *const bad[] = {"", "ms", "-1", "nan", "inf", "1 ms", "1h"};
    uint64_t duration_ns = 0;
    assert_true(parse_duration("62.5us", &duration_ns));
    assert_int_equal(duration_ns, 62500);
    assert_true(parse_duration("0.000333", &duration_ns));
    assert_int_equal(duration_ns, 333000);
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_false(parse_duration(bad[i], &duration_ns));
}

TEST(the_nearest_name_wins_whatever_the_order) {
    Suggestion suggestion = {.typed = "stpe"};
    suggestion_offer(&suggestion, "set");
    suggestion_offer(&suggestion, "step");
    suggestion_offer(&suggestion, "status");
    assert_string_equal(suggestion.nearest, "step");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(integers_are_decimal_or_marked_hexadecimal),
        cmocka_unit_test(an_address_that_does_not_fit_is_refused_and_not_cut),
        cmocka_unit_test(durations_round_to_the_nanosecond),
        cmocka_unit_test(the_nearest_name_wins_whatever_the_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
