#include "tests/sim/esc/bench.h"

enum { REQUESTS = 0x1000, REPLIES = 0x1080, BYTES = 8 };

static Bench bench_with_mailboxes(void) {
    Bench bench = bench_new(1);
    set_sync_manager(&bench, 0, 0, REQUESTS, BYTES, 0x26);
    set_sync_manager(&bench, 0, 1, REPLIES, BYTES, 0x22);
    pdi_get(chip(&bench, 0), 0x800, 8);
    pdi_get(chip(&bench, 0), 0x808, 8);
    return bench;
}

/* The status values are those of a LAN9252 in the same exchange. */
TEST(a_mailbox_holds_one_message_until_its_last_byte_is_read) {
    Bench bench = bench_with_mailboxes();
    Esc *esc = chip(&bench, 0);
    assert_int_equal(exchange_number(&bench, APRD, at_slave(0, REPLIES), 0, BYTES), 0);
    bus_put(&bench, 0, REQUESTS, 11, BYTES);
    assert_int_equal(pdi_get(esc, 0x220, 4), 0x100);
    assert_int_equal(exchange_number(&bench, APWR, at_slave(0, REQUESTS), 12, BYTES), 0);
    assert_int_equal(pdi_get(esc, REQUESTS, 2), 11);
    assert_int_equal(pdi_get(esc, 0x220, 4), 0);
    assert_true(bus_get(&bench, 0, 0x805, 1) & 8);
    pdi_get(esc, REQUESTS + BYTES - 1, 1);
    assert_int_equal(bus_get(&bench, 0, 0x805, 1), 0x02);

    pdi_put(esc, REPLIES, 13, 2);
    assert_int_equal(bus_get(&bench, 0, 0x80D, 1), 0x80);
    pdi_put(esc, REPLIES + BYTES - 1, 0, 1);
    assert_int_equal(bus_get(&bench, 0, 0x80D, 1), 0x09);
    assert_int_equal(bus_get(&bench, 0, REPLIES, BYTES), 13);
    assert_int_equal(bus_get(&bench, 0, 0x80D, 1), 0x02);
    assert_int_equal(pdi_get(esc, 0x220, 4), 0x200);
    esc_line_destroy(bench.line);
}

TEST(a_buffer_opens_only_at_its_first_byte_and_in_its_direction) {
    Bench bench = bench_with_mailboxes();
    assert_int_equal(exchange_number(&bench, APWR, at_slave(0, REQUESTS + 1), 0, BYTES - 1), 0);
    assert_int_equal(exchange_number(&bench, APWR, at_slave(0, REPLIES), 0, BYTES), 0);
    bus_put(&bench, 0, REQUESTS, 1, BYTES);
    assert_int_equal(exchange_number(&bench, APRD, at_slave(0, REQUESTS), 0, BYTES), 0);
    esc_line_destroy(bench.line);
}

static bool is_new_request(Bench *bench, uint64_t counter) {
    bus_put(bench, 0, REQUESTS, counter << 44, BYTES);
    pdi_get(chip(bench, 0), REQUESTS, BYTES);
    return bench->passage.mailbox_request;
}

TEST(a_request_is_new_unless_it_repeats_a_counter_other_than_zero) {
    Bench bench = bench_with_mailboxes();
    assert_true(is_new_request(&bench, 0));
    assert_true(is_new_request(&bench, 0));
    assert_true(is_new_request(&bench, 1));
    assert_false(is_new_request(&bench, 1));
    assert_true(is_new_request(&bench, 2));
    pdi_put(chip(&bench, 0), 0x130, 1, 2);
    assert_true(is_new_request(&bench, 2));
    esc_line_destroy(bench.line);
}

TEST(a_repeat_request_wakes_the_firmware_and_is_no_new_request) {
    Bench bench = bench_with_mailboxes();
    Esc *esc = chip(&bench, 0);
    size_t position = 1;
    assert_true(esc_line_take_woken(bench.line, &position));
    bus_get(&bench, 0, 0x80D, 1);
    assert_false(esc_line_take_woken(bench.line, &position));

    bus_put(&bench, 0, 0x80D, 0x03FF, 2);
    assert_false(bench.passage.mailbox_request);
    assert_true(esc_line_take_woken(bench.line, &position));
    assert_int_equal(position, 0);
    assert_int_equal(pdi_get(esc, 0x220, 4), 0x10);
    assert_int_equal(pdi_get(esc, 0x80D, 2), 0x0300);
    assert_int_equal(pdi_get(esc, 0x220, 4), 0);
    pdi_put(esc, 0x80F, 2, 1);
    assert_int_equal(bus_get(&bench, 0, 0x80F, 1), 2);
    esc_line_destroy(bench.line);
}

TEST(deactivating_empties_a_mailbox_and_unlocks_its_registers) {
    Bench bench = bench_with_mailboxes();
    Esc *esc = chip(&bench, 0);
    bus_put(&bench, 0, REQUESTS, 1, BYTES);
    set_sync_manager(&bench, 0, 0, REQUESTS, 4, 0x26);
    assert_int_equal(bus_get(&bench, 0, 0x802, 2), BYTES);
    pdi_put(esc, 0x807, 1, 1);
    assert_int_equal(bus_get(&bench, 0, 0x805, 1), 0);
    assert_int_equal(exchange_number(&bench, APWR, at_slave(0, REQUESTS), 0, BYTES), 0);
    set_sync_manager(&bench, 0, 0, REQUESTS, 4, 0x26);
    assert_int_equal(bus_get(&bench, 0, 0x800, 8), 0x0101002600041000);
    esc_line_destroy(bench.line);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mailbox_holds_one_message_until_its_last_byte_is_read),
        cmocka_unit_test(a_buffer_opens_only_at_its_first_byte_and_in_its_direction),
        cmocka_unit_test(a_request_is_new_unless_it_repeats_a_counter_other_than_zero),
        cmocka_unit_test(a_repeat_request_wakes_the_firmware_and_is_no_new_request),
        cmocka_unit_test(deactivating_empties_a_mailbox_and_unlocks_its_registers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
