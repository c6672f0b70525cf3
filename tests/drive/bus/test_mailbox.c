#include "tests/drive/bus/bench.h"

static void start(uint16_t mailbox_bytes) {
    bench_start(mailbox_bytes, false);
    climb_to(PRE_OP);
}

static void ask_for_repeat(void) {
    const uint64_t activation = read_register(0x080E, 1) ^ 0x02;
    write_register(0x080E, 1, activation);
    assert_int_equal(read_register(0x080F, 1), activation & 0x02);
}

static void raise_emergency(uint16_t code) {
    drive_queue_emergency(&bench.drive, (Emergency){.code = code, .error_register = 0x05, .axis = 1});
    poll_stack();
}

static void expect_emergency(uint16_t code) {
    const Mail mail = receive_mail();
    const uint8_t expected[] = {0x00, 0x10, (uint8_t)code, (uint8_t)(code >> 8), 0x05, 1, 0, 0, 0, 0};
    assert_int_equal(mail.type, 3);
    assert_int_equal(mail.size, sizeof expected);
    assert_memory_equal(mail.data, expected, sizeof expected);
}

static unsigned error_detail(Mail reply) {
    assert_int_equal(reply.type, 0);
    assert_int_equal(reply.size, 4);
    assert_int_equal(get_u16(reply.data), 1);
    assert_false(has_mail());
    return get_u16(reply.data + 2);
}

TEST(replies_count_from_one_to_seven_whatever_the_requests_do) {
    start(128);
    for (unsigned sent = 0; sent < 16; sent++) {
        Mail request = sdo_request(0x40, 0x1000, 0, 0);
        request.counter = 0;
        assert_int_equal(exchange_mail(request).counter, sent % 7 + 1);
    }
}

TEST(a_duplicate_is_dropped_but_not_across_init) {
    start(128);
    const Mail request = sdo_request(0x40, 0x1000, 0, 0);
    exchange_mail(request);
    assert_int_equal(send_mail(&request), 1);
    assert_false(has_mail());

    request_state(INIT);
    request_state(PRE_OP);
    assert_int_equal(abort_code(exchange_mail(request)), 0);
}

TEST(a_repeat_request_brings_the_last_reply_back_each_time) {
    start(128);
    const Mail reply = exchange_mail(sdo_request(0x40, RECORD, 2, 0));
    for (int lost = 0; lost < 3; lost++) {
        ask_for_repeat();
        const Mail again = receive_mail();
        assert_memory_equal(&again, &reply, sizeof reply);
        assert_false(has_mail());
    }
    assert_int_equal(exchange_mail(sdo_request(0x40, RECORD, 1, 0)).counter, reply.counter + 1);
}

TEST(a_repeat_after_a_read_that_never_arrived_gives_the_new_reply) {
    start(128);
    sdo_read(RECORD, 1);
    const Mail request = sdo_request(0x40, RECORD, 2, 0);
    send_mail(&request);
    ask_for_repeat();
    assert_int_equal(get_u32(receive_mail().data + 6), 0x2222);
    assert_false(has_mail());
}

TEST(a_second_request_waits_for_the_first_reply_to_be_read) {
    start(128);
    const Mail first = sdo_request(0x40, RECORD, 1, 0);
    const Mail second = sdo_request(0x40, RECORD, 2, 0);
    assert_int_equal(send_mail(&first), 1);
    assert_int_equal(send_mail(&second), 1);
    assert_int_equal(send_mail(&first), 0);
    assert_int_equal(get_u32(receive_mail().data + 6), 0x11);
    ask_for_repeat();
    assert_int_equal(get_u32(receive_mail().data + 6), 0x11);
    assert_int_equal(get_u32(receive_mail().data + 6), 0x2222);
    assert_false(has_mail());
}

TEST(a_bad_message_gets_one_error_reply) {
    static const struct {
        Mail mail;
        unsigned detail;
    } cases[] = {
        {{.size = 10, .type = 2}, 2},
        {{.size = 10, .type = 15}, 2},
        {{.size = 10, .type = 3, .data = {0x00, 0x40}}, 4},
        {{.size = 1, .type = 3}, 6},
        {{.size = 9, .type = 3, .data = {0x00, 0x20, 0x40}}, 6},
        {{.size = 7, .type = 3, .data = {0x00, 0x80, 1}}, 6},
        {{.size = 8, .type = 3, .data = {0x00, 0x80, 5}}, 6},
        {{.size = 0, .type = 3}, 8},
        {{.size = 123, .type = 3, .data = {0x00, 0x20, 0x40}}, 8},
    };
    start(128);
    for (size_t at = 0; at < COUNT_OF(cases); at++)
        assert_int_equal(error_detail(exchange_mail(cases[at].mail)), cases[at].detail);

    const uint8_t on_channel_1[128] = {10, 0, 0, 0, 1, 3, 0x00, 0x20, 0x40};
    write_bytes(MAILBOX_OUT, on_channel_1, sizeof on_channel_1);
    assert_int_equal(error_detail(receive_mail()), 3);
    assert_int_equal(sdo_read(RECORD, 1), 0x11);
}

TEST(a_large_mailbox_works_and_refuses_a_message_beyond_the_limit) {
    start(1024);
    assert_int_equal(sdo_read(RECORD, 1), 0x11);
    Mail request = sdo_request(0x31, TABLE, 1, 400);
    request.size = 410;
    assert_int_equal(error_detail(exchange_mail(request)), 7);
}

TEST(an_unread_emergency_makes_way_for_replies_and_is_not_lost) {
    start(128);
    raise_emergency(0x2310);
    raise_emergency(0x3210);
    assert_true(has_mail());
    assert_int_equal(sdo_read(RECORD, 1), 0x11);
    assert_int_equal(sdo_read(RECORD, 2), 0x2222);
    expect_emergency(0x2310);
    expect_emergency(0x3210);
    assert_false(has_mail());
}

TEST(an_emergency_waits_behind_a_reply_and_its_repetition) {
    start(128);
    const Mail request = sdo_request(0x40, RECORD, 1, 0);
    send_mail(&request);
    raise_emergency(0x2310);
    assert_int_equal(abort_code(receive_mail()), 0);
    ask_for_repeat();
    assert_int_equal(abort_code(receive_mail()), 0);
    expect_emergency(0x2310);
    assert_false(has_mail());
}

TEST(a_master_that_reads_no_emergencies_later_gets_the_first_and_the_latest) {
    start(128);
    for (uint16_t code = 1; code <= 20; code++)
        raise_emergency(code);
    expect_emergency(1);
    for (uint16_t code = 13; code <= 20; code++)
        expect_emergency(code);
    assert_false(has_mail());
}

TEST(a_new_master_finds_an_empty_mailbox) {
    start(128);
    raise_emergency(0x2310);
    request_state(INIT);
    raise_emergency(0x3210);
    request_state(PRE_OP);
    assert_false(has_mail());
}

TEST(random_messages_never_wedge_the_mailbox) {
    static const uint16_t indexes[] = {TABLE, RECORD, TEXT, SECRET, 0x1600, 0x1A01, 0x1C12, 0x1C13, 0x1018, 0x0000};
    uint64_t seed = 402;
    start(64);
    for (int sent = 0; sent < 20000; sent++) {
        Mail mail = {.size = (uint16_t)(random_bits(&seed) % 62), .type = 3};
        for (size_t at = 0; at < 58; at++)
            mail.data[at] = (uint8_t)(random_bits(&seed) >> (at == 2 || sent % 2 ? 56 : 62));
        mail.data[1] = sent % 5 ? 0x20 : 0x80;
        put_u16(mail.data + (sent % 5 ? 3 : 6), indexes[random_bits(&seed) % COUNT_OF(indexes)]);
        assert_int_equal(send_mail(&mail), 1);
        if (has_mail()) receive_mail();
        if (sent % 7 == 0) {
            ask_for_repeat();
            if (has_mail()) receive_mail();
        }
    }
    assert_int_equal(sdo_read(RECORD, 2), 0x2222);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(replies_count_from_one_to_seven_whatever_the_requests_do),
        cmocka_unit_test(a_duplicate_is_dropped_but_not_across_init),
        cmocka_unit_test(a_repeat_request_brings_the_last_reply_back_each_time),
        cmocka_unit_test(a_repeat_after_a_read_that_never_arrived_gives_the_new_reply),
        cmocka_unit_test(a_second_request_waits_for_the_first_reply_to_be_read),
        cmocka_unit_test(a_bad_message_gets_one_error_reply),
        cmocka_unit_test(a_large_mailbox_works_and_refuses_a_message_beyond_the_limit),
        cmocka_unit_test(an_unread_emergency_makes_way_for_replies_and_is_not_lost),
        cmocka_unit_test(an_emergency_waits_behind_a_reply_and_its_repetition),
        cmocka_unit_test(a_master_that_reads_no_emergencies_later_gets_the_first_and_the_latest),
        cmocka_unit_test(a_new_master_finds_an_empty_mailbox),
        cmocka_unit_test(random_messages_never_wedge_the_mailbox),
    };
    return cmocka_run_group_tests(tests, NULL, bench_end);
}
