#include "tests/drive/bus/bench.h"

TEST(every_request_in_every_state_gets_the_standard_answer) {
    static const struct {
        unsigned from, request, status, code;
    } cases[] = {
        {INIT, INIT, INIT, 0},
        {INIT, PRE_OP, PRE_OP, 0},
        {INIT, BOOT, INIT | ERROR, 0x13},
        {INIT, SAFE_OP, INIT | ERROR, 0x11},
        {INIT, OP, INIT | ERROR, 0x11},
        {INIT, 0, INIT | ERROR, 0x12},
        {PRE_OP, INIT, INIT, 0},
        {PRE_OP, PRE_OP, PRE_OP, 0},
        {PRE_OP, BOOT, PRE_OP | ERROR, 0x11},
        {PRE_OP, SAFE_OP, SAFE_OP, 0},
        {PRE_OP, OP, PRE_OP | ERROR, 0x11},
        {PRE_OP, 5, PRE_OP | ERROR, 0x12},
        {SAFE_OP, INIT, INIT, 0},
        {SAFE_OP, PRE_OP, PRE_OP, 0},
        {SAFE_OP, BOOT, SAFE_OP | ERROR, 0x11},
        {SAFE_OP, SAFE_OP, SAFE_OP, 0},
        {SAFE_OP, OP | ACK, OP, 0},
        {SAFE_OP, 15, SAFE_OP | ERROR, 0x12},
        {OP, INIT, INIT, 0},
        {OP, PRE_OP, PRE_OP, 0},
        {OP, BOOT, SAFE_OP | ERROR, 0x11},
        {OP, SAFE_OP, SAFE_OP, 0},
        {OP, OP, OP, 0},
        {OP, 6, SAFE_OP | ERROR, 0x12},
    };
    for (size_t at = 0; at < COUNT_OF(cases); at++) {
        bench_start(128, false);
        climb_to(cases[at].from);
        request_state(cases[at].request);
        assert_state(cases[at].status, cases[at].code);
    }
}

TEST(an_error_stands_until_it_is_acknowledged_or_init_is_asked_for) {
    bench_start(128, false);
    climb_to(PRE_OP);
    request_state(OP);
    request_state(SAFE_OP);
    assert_state(PRE_OP | ERROR, 0x11);
    assert_int_equal(last_event(EVENT_BUS_REFUSED).values[0], SAFE_OP);
    request_state(SAFE_OP | ACK);
    assert_state(SAFE_OP, 0);

    request_state(BOOT);
    request_state(INIT);
    assert_state(INIT, 0);
}

TEST(a_wrong_sync_manager_is_refused_with_both_numbers) {
    static const struct {
        unsigned number;
        uint16_t address, bytes;
        uint8_t control;
        unsigned from, code, found, expected;
    } cases[] = {
        {0, MAILBOX_OUT, 64, 0x26, INIT, 0x16, 64, 128},
        {0, MAILBOX_OUT, 128, 0x22, INIT, 0x16, AL_FOUND_CONTROL_BYTE | 0x22, 0x26},
        {1, 0x1200, 128, 0x22, INIT, 0x16, 0x1200, MAILBOX_IN},
        {2, OUTPUTS, 8, 0x64, PRE_OP, 0x1D, 8, OUTPUT_BYTES},
        {2, OUTPUTS, OUTPUT_BYTES, 0x66, PRE_OP, 0x1D, AL_FOUND_CONTROL_BYTE | 0x66, 0x64},
        {3, INPUTS, 20, 0x20, PRE_OP, 0x1E, 20, INPUT_BYTES},
        {3, INPUTS, 0, 0x20, PRE_OP, 0x1E, 0, INPUT_BYTES},
    };
    for (size_t at = 0; at < COUNT_OF(cases); at++) {
        bench_start(128, false);
        climb_to(cases[at].from);
        set_sync_manager(cases[at].number, cases[at].address, cases[at].bytes, cases[at].control);
        request_state(2 * cases[at].from);
        assert_state(cases[at].from | ERROR, cases[at].code);
        const uint32_t values[] = {2 * cases[at].from, cases[at].code, cases[at].found, cases[at].expected};
        const Event event = last_event(EVENT_BUS_REFUSED);
        assert_memory_equal(event.values, values, sizeof values);
    }
}

static Object *row(uint16_t index, uint8_t sub) {
    return bench.objects + (dictionary_find(&bench.model, index, sub) - bench.objects);
}

TEST(a_default_mapping_that_cannot_work_is_refused) {
    bench_start(128, false);
    climb_to(PRE_OP);
    row(0x6041, 0)->flags &= (uint16_t)~OBJECT_TX;
    request_state(SAFE_OP);
    assert_state(PRE_OP | ERROR, 0x24);
    assert_int_equal(last_event(EVENT_BUS_REFUSED).values[2], 0x60410010);

    row(0x607A, 0)->flags &= (uint16_t)~OBJECT_RX;
    request_state(SAFE_OP | ACK);
    assert_state(PRE_OP | ERROR, 0x25);
}

TEST(a_master_that_clears_the_sync_managers_in_op_can_start_again) {
    static const uint8_t zeros[32] = {0};
    bench_start(128, false);
    climb_to(OP);
    write_register(0x0816, 1, 0);
    assert_state(PRE_OP | ERROR, 0x1D);
    write_bytes(0x0800, zeros, sizeof zeros);
    assert_state(INIT | ERROR, 0x16);

    request_state(INIT | ACK);
    climb_to(OP);
    assert_int_equal(sdo_read(0x1000, 0), 0x00020192);
}

TEST(each_state_opens_only_its_own_buffers) {
    for (unsigned goal = INIT; goal <= OP; goal *= 2) {
        uint8_t bytes[INPUT_BYTES] = {0};
        bench_start(128, false);
        climb_to(goal);
        const Mail request = sdo_request(0x40, 0x1000, 0, 0);
        assert_int_equal(send_mail(&request), goal >= PRE_OP);
        assert_int_equal(write_bytes(OUTPUTS, bytes, OUTPUT_BYTES), goal >= SAFE_OP);
        assert_int_equal(read_bytes(INPUTS, bytes, INPUT_BYTES), goal >= SAFE_OP);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_request_in_every_state_gets_the_standard_answer),
        cmocka_unit_test(an_error_stands_until_it_is_acknowledged_or_init_is_asked_for),
        cmocka_unit_test(a_wrong_sync_manager_is_refused_with_both_numbers),
        cmocka_unit_test(a_default_mapping_that_cannot_work_is_refused),
        cmocka_unit_test(a_master_that_clears_the_sync_managers_in_op_can_start_again),
        cmocka_unit_test(each_state_opens_only_its_own_buffers),
    };
    return cmocka_run_group_tests(tests, NULL, bench_end);
}
