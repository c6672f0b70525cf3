#include "tests/drive/bus/bench.h"

enum { COMPLETE = 0x10, TABLE_BYTES = 4 * TABLE_ENTRIES };

static void start(uint16_t mailbox_bytes) {
    bench_start(mailbox_bytes, false);
    climb_to(PRE_OP);
}

static size_t upload(uint16_t index, uint8_t sub, uint8_t access, uint8_t *data) {
    Mail reply = exchange_mail(sdo_request(0x40 | access, index, sub, 0));
    assert_int_equal(reply.data[2], 0x41 | access);
    const size_t size = get_u32(reply.data + 6);
    size_t done = reply.size - 10U;
    memcpy(data, reply.data + 10, done);
    for (uint8_t toggle = 0; done < size; toggle ^= 0x10) {
        reply = exchange_mail(sdo_request(0x60 | toggle, 0, 0, 0));
        assert_int_equal(reply.data[2] & 0xF0, toggle);
        assert_true(reply.size >= 10);
        const size_t part = reply.size - 3U - (reply.data[2] >> 1 & 7U);
        memcpy(data + done, reply.data + 3, part);
        done += part;
        assert_int_equal(reply.data[2] & 1, done == size);
    }
    assert_int_equal(done, size);
    return size;
}

/* Returns the abort code. */
static uint32_t download(uint16_t index, uint8_t sub, uint8_t access, const uint8_t *data, size_t size) {
    const size_t room = bench.model.ethercat.mailbox_bytes - 6U;
    size_t done = size < room - 10 ? size : room - 10;
    Mail request = sdo_request(0x21 | access, index, sub, (uint32_t)size);
    memcpy(request.data + 10, data, done);
    request.size = (uint16_t)(10 + done);
    uint32_t code = abort_code(exchange_mail(request));
    for (unsigned toggle = 0; done < size && !code; toggle ^= 0x10) {
        const size_t part = size - done < room - 3 ? size - done : room - 3;
        const size_t unused = part < 7 ? 7 - part : 0;
        request = sdo_request((uint8_t)(toggle | unused << 1 | (done + part == size)), 0, 0, 0);
        memcpy(request.data + 3, data + done, part);
        request.size = (uint16_t)(3 + part + unused);
        done += part;
        const Mail reply = exchange_mail(request);
        code = abort_code(reply);
        if (!code) assert_int_equal(reply.data[2], 0x20 | toggle);
    }
    return code;
}

TEST(segments_carry_every_byte_at_every_mailbox_size) {
    uint64_t seed = 1;
    for (uint16_t mailbox_bytes = 32; mailbox_bytes <= 256; mailbox_bytes++) {
        uint8_t sent[TABLE_BYTES], received[2 + TABLE_BYTES];
        start(mailbox_bytes);
        for (size_t at = 0; at < sizeof sent; at++)
            sent[at] = (uint8_t)random_bits(&seed);
        assert_int_equal(download(TABLE, 1, COMPLETE, sent, sizeof sent), 0);
        assert_int_equal(object_value(TABLE, TABLE_ENTRIES), get_u32(sent + sizeof sent - 4));

        assert_int_equal(upload(TABLE, 0, COMPLETE, received), sizeof received);
        assert_int_equal(get_u16(received), TABLE_ENTRIES);
        assert_memory_equal(received + 2, sent, sizeof sent);
        assert_int_equal(upload(TEXT, 0, 0, received), strlen(TEXT_VALUE));
        assert_memory_equal(received, TEXT_VALUE, strlen(TEXT_VALUE));
    }
}

TEST(small_objects_come_expedited_with_their_exact_size) {
    start(128);
    assert_int_equal(exchange_mail(sdo_request(0x40, RECORD, 1, 0)).data[2], 0x4F);
    assert_int_equal(exchange_mail(sdo_request(0x40, RECORD, 2, 0)).data[2], 0x4B);
    assert_int_equal(exchange_mail(sdo_request(0x40, TABLE, 1, 0)).data[2], 0x43);
}

TEST(a_download_may_leave_out_its_size_or_come_as_a_normal_one) {
    start(128);
    assert_int_equal(abort_code(exchange_mail(sdo_request(0x22, RECORD, 1, 0xFFFFFF42))), 0);
    assert_int_equal(object_value(RECORD, 1), 0x42);
    assert_int_equal(download(RECORD, 1, 0, (const uint8_t[]){0x43}, 1), 0);
    assert_int_equal(object_value(RECORD, 1), 0x43);
}

TEST(a_broken_sequence_of_segments_is_aborted_and_writes_nothing) {
    static const struct {
        uint8_t start, segment;
        uint32_t size, code;
    } cases[] = {
        {0x31, 0x10, TABLE_BYTES, 0x05030000},                                        /* the wrong toggle */
        {0x50, 0x70, 0, 0x05030000},           {0x31, 0x60, TABLE_BYTES, 0x05040001}, /* the wrong direction */
        {0x50, 0x00, 0, 0x05040001},           {0x31, 0x01, TABLE_BYTES, 0x06070013}, /* it ends early */
        {0x31, 0x00, 6, 0x06070012},                                                  /* it runs over */
    };
    start(128);
    for (size_t at = 0; at < COUNT_OF(cases); at++) {
        assert_int_equal(abort_code(exchange_mail(sdo_request(cases[at].start, TABLE, 1, cases[at].size))), 0);
        const Mail reply = exchange_mail(sdo_request(cases[at].segment, 0, 0, 0));
        assert_int_equal(abort_code(reply), cases[at].code);
        assert_int_equal(get_u16(reply.data + 3), TABLE);
        assert_int_equal(abort_code(exchange_mail(sdo_request(cases[at].segment & 0xE0, 0, 0, 0))), 0x05040001);
        assert_int_equal(object_value(TABLE, 1), 0x01010101);
    }
}

TEST(the_masters_abort_ends_a_transfer_without_a_reply) {
    start(128);
    exchange_mail(sdo_request(0x50, TABLE, 0, 0));
    const Mail abort = sdo_request(0x80, TABLE, 0, 0x08000000);
    send_mail(&abort);
    assert_false(has_mail());
    assert_int_equal(abort_code(exchange_mail(sdo_request(0x60, 0, 0, 0))), 0x05040001);
}

TEST(requests_that_cannot_be_served_are_aborted_at_once_and_reported) {
    start(128);
    assert_int_equal(abort_code(exchange_mail(sdo_request(0xC0, TABLE, 1, 0))), 0x05040001);
    assert_int_equal(abort_code(exchange_mail(sdo_request(0x40, SECRET, 0, 0))), 0x06010001);
    assert_int_equal(abort_code(exchange_mail(sdo_request(0x21, TEXT, 0, 500))), 0x06010002);
    assert_int_equal(abort_code(exchange_mail(sdo_request(0x31, TABLE, 0, 0xFFFFFFFF))), 0x06070012);
    const Event event = last_event(EVENT_SDO_REFUSED);
    const uint32_t values[] = {TABLE << 8, 0x06070012, 1, 0xFFFFFFFF};
    assert_memory_equal(event.values, values, sizeof values);
}

TEST(complete_access_skips_gaps_and_leaves_read_only_entries_alone) {
    uint8_t data[16];
    start(128);
    assert_int_equal(upload(RECORD, 0, COMPLETE, data), 7);
    assert_memory_equal(data, "\x07\x00\x11\x22\x22\xFD\xFF", 7);
    assert_int_equal(download(RECORD, 0, COMPLETE, (const uint8_t *)"\x00\x00\x55\x66\x66\xF6\xFF", 7), 0);
    assert_int_equal(upload(RECORD, 1, COMPLETE, data), 5);
    assert_memory_equal(data, "\x55\x22\x22\xF6\xFF", 5);
}

TEST(a_complete_download_with_a_bad_size_or_value_changes_nothing) {
    const uint8_t too_low[] = {0x55, 0, 0, 0xF5, 0xFF, 0};
    start(128);
    assert_int_equal(download(RECORD, 1, COMPLETE, too_low, 5), 0x06090032);
    assert_int_equal(download(RECORD, 1, COMPLETE, too_low, 4), 0x06070013);
    assert_int_equal(download(RECORD, 1, COMPLETE, too_low, 6), 0x06070012);
    assert_int_equal(object_value(RECORD, 1), 0x11);
}

static Mail information(uint8_t opcode, uint16_t index, uint8_t sub, uint8_t value_info) {
    Mail request = {.size = opcode == 5 ? 10 : 8, .type = 3, .data = {0x00, 0x80, opcode, [8] = sub, value_info}};
    put_u16(request.data + 6, index);
    const Mail reply = exchange_mail(request);
    assert_int_equal(get_u16(reply.data), 0x8000);
    return reply;
}

static size_t indexes_with(uint16_t flag, uint8_t *list) {
    size_t count = 0;
    for (const Object *row = bench.objects; row < bench.objects + bench.model.object_count; row++)
        if ((!flag || (row->flags & flag)) && (count == 0 || get_u16(list + 2 * count - 2) != row->index))
            put_u16(list + 2 * count++, row->index);
    return count;
}

static void expect_list(uint16_t type, uint16_t flag) {
    uint8_t expected[2 + 2 * MAX_ROWS] = {(uint8_t)type};
    const size_t count = indexes_with(flag, expected + 2);
    assert_int_equal(get_u16(information(1, 0, 0, 0).data + 6 + 2 * type), count);

    Mail reply = information(1, type, 0, 0);
    size_t done = 0;
    for (unsigned left = get_u16(reply.data + 4);; left--) {
        assert_int_equal(get_u16(reply.data + 4), left);
        assert_int_equal(reply.data[2], left > 0 ? 0x82 : 0x02);
        assert_true(reply.size > 6);
        assert_memory_equal(reply.data + 6, expected + done, reply.size - 6U);
        done += reply.size - 6U;
        if (left == 0) break;
        reply = receive_mail();
    }
    assert_int_equal(done, 2 + 2 * count);
    assert_false(has_mail());
}

TEST(lists_come_whole_at_every_mailbox_size) {
    for (uint16_t mailbox_bytes = 32; mailbox_bytes <= 128; mailbox_bytes++) {
        start(mailbox_bytes);
        expect_list(1, 0);
        expect_list(2, OBJECT_RX);
        expect_list(3, OBJECT_TX);
        expect_list(4, OBJECT_SAVED);
    }
}

TEST(a_new_request_drops_the_rest_of_a_list) {
    start(32);
    assert_int_equal(information(1, 1, 0, 0).data[2], 0x82);
    assert_int_equal(sdo_read(RECORD, 1), 0x11);
    assert_false(has_mail());
}

#define assert_body(mail, bytes)                                                                                       \
    do {                                                                                                               \
        const Mail mail_ = mail;                                                                                       \
        assert_int_equal(mail_.size, 2 + sizeof(bytes) - 1);                                                           \
        assert_memory_equal(mail_.data + 2, bytes, sizeof(bytes) - 1);                                                 \
    } while (0)

TEST(descriptions_give_kind_type_access_default_and_range) {
    start(128);
    assert_body(information(3, TABLE, 0, 0), "\4\0\0\0\0\xA0\7\0\x64\x08Table");
    assert_body(information(3, RECORD, 0, 0), "\4\0\0\0\1\xA0\0\0\7\x09Record");
    assert_body(information(3, SECRET, 0, 0), "\4\0\0\0\3\xA0\6\0\0\7Secret");
    assert_body(information(5, RECORD, 7, 0x7F), "\6\0\0\0\1\xA0\7\x77\3\0\x10\0\x3F\0\xFD\xFF\xF6\xFF\x0A\0Bounded");
    assert_body(information(5, RECORD, 3, 0x7F), "\6\0\0\0\1\xA0\3\7\0\0\0\0\0\0");
}

TEST(information_about_what_is_not_there_is_an_error) {
    start(128);
    assert_body(information(3, 0x9999, 0, 0), "\7\0\0\0\0\0\2\6");
    assert_body(information(5, RECORD, 8, 0), "\7\0\0\0\x11\0\x09\6");
    assert_body(information(1, 6, 0, 0), "\7\0\0\0\x30\0\x09\6");
    assert_body(information(2, 0, 0, 0), "\7\0\0\0\1\0\4\5");
}

TEST(information_that_a_small_mailbox_cannot_hold_is_an_error) {
    start(28);
    assert_body(information(5, RECORD, 7, 0x7F), "\6\0\0\0\1\xA0\7\x77\3\0\x10\0\x3F\0\xFD\xFF\xF6\xFF\x0A\0");
    start(27);
    assert_body(information(5, RECORD, 7, 0x7F), "\7\0\0\0\5\0\4\5");
    start(16);
    assert_body(information(5, RECORD, 3, 0), "\7\0\0\0\5\0\4\5");
    assert_body(information(3, RECORD, 0, 0), "\7\0\0\0\5\0\4\5");
    assert_body(information(1, 0, 0, 0), "\7\0\0\0\5\0\4\5");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(segments_carry_every_byte_at_every_mailbox_size),
        cmocka_unit_test(small_objects_come_expedited_with_their_exact_size),
        cmocka_unit_test(a_download_may_leave_out_its_size_or_come_as_a_normal_one),
        cmocka_unit_test(a_broken_sequence_of_segments_is_aborted_and_writes_nothing),
        cmocka_unit_test(the_masters_abort_ends_a_transfer_without_a_reply),
        cmocka_unit_test(requests_that_cannot_be_served_are_aborted_at_once_and_reported),
        cmocka_unit_test(complete_access_skips_gaps_and_leaves_read_only_entries_alone),
        cmocka_unit_test(a_complete_download_with_a_bad_size_or_value_changes_nothing),
        cmocka_unit_test(lists_come_whole_at_every_mailbox_size),
        cmocka_unit_test(a_new_request_drops_the_rest_of_a_list),
        cmocka_unit_test(descriptions_give_kind_type_access_default_and_range),
        cmocka_unit_test(information_about_what_is_not_there_is_an_error),
        cmocka_unit_test(information_that_a_small_mailbox_cannot_hold_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, bench_end);
}
