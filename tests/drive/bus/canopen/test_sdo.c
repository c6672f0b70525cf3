/* The checksums here are those of Python's binascii.crc_hqx. */
#include "tests/drive/bus/canopen/node.h"

TEST(expedited_transfers_carry_their_size) {
    exchange("2B 0C 10 00 34 12 FF FF", "60 0C 10 00 00 00 00 00");
    exchange("40 0C 10 00 00 00 00 00", "4B 0C 10 00 34 12 00 00");
    exchange("40 18 10 00 00 00 00 00", "4F 18 10 00 04 00 00 00");
}

TEST(refusals_name_the_object_and_the_reason) {
    exchange("40 FF 5F 00 00 00 00 00", "80 FF 5F 00 00 00 02 06");
    exchange("40 00 18 04 00 00 00 00", "80 00 18 04 11 00 09 06");
    exchange("23 00 10 00 00 00 00 00", "80 00 10 00 02 00 01 06");
    exchange("23 40 60 00 06 00 00 00", "80 40 60 00 10 00 07 06");
    exchange("E0 40 60 00 00 00 00 00", "80 40 60 00 01 00 04 05");
    exchange("60 00 00 00 00 00 00 00", "80 00 00 00 01 00 04 05");
    assert_int_equal(node.event_counts[EVENT_SDO_REFUSED], 6);
}

TEST(short_request_is_reported_and_not_answered) {
    send_frame("605#40 00 10 00");
    assert_int_equal(node.sent.count, 0);
    assert_int_equal(node.event_counts[EVENT_CAN_LENGTH], 1);
}

TEST(segmented_upload_toggles) {
    exchange("40 08 10 00 00 00 00 00", "41 08 10 00 0E 00 00 00");
    exchange("60 00 00 00 00 00 00 00", "00 64 72 69 76 65 34 30");
    exchange("70 00 00 00 00 00 00 00", "11 32 20 73 65 72 76 6F");
    exchange("40 08 10 00 00 00 00 00", "41 08 10 00 0E 00 00 00");
    exchange("70 00 00 00 00 00 00 00", "80 08 10 00 00 00 03 05");
}

TEST(segmented_download_works_with_and_without_a_size) {
    exchange("21 81 60 00 04 00 00 00", "60 81 60 00 00 00 00 00");
    exchange("0A 01 02 00 00 00 00 00", "20 00 00 00 00 00 00 00");
    exchange("1B 03 04 00 00 00 00 00", "30 00 00 00 00 00 00 00");
    assert_int_equal(read_object(0x608100), 0x04030201);
    exchange("20 81 60 00 00 00 00 00", "60 81 60 00 00 00 00 00");
    exchange("07 05 06 07 08 00 00 00", "20 00 00 00 00 00 00 00");
    exchange("21 81 60 00 04 00 00 00", "60 81 60 00 00 00 00 00");
    exchange("09 01 02 03 00 00 00 00", "80 81 60 00 13 00 07 06");
    assert_int_equal(read_object(0x608100), 0x08070605);
}

TEST(silent_client_is_timed_out_but_one_that_aborts_is_not) {
    exchange("40 08 10 00 00 00 00 00", "41 08 10 00 0E 00 00 00");
    run_ms(999);
    assert_int_equal(node.sent.count, 0);
    run_ms(1);
    expect("585#80 08 10 00 00 00 04 05");
    exchange("40 08 10 00 00 00 00 00", "41 08 10 00 0E 00 00 00");
    send_frame("605#80 08 10 00 00 00 00 08");
    run_ms(1100);
    assert_int_equal(node.sent.count, 0);
}

TEST(block_upload_repeats_what_was_not_acknowledged) {
    exchange("A4 08 10 00 02 00 00 00", "C6 08 10 00 0E 00 00 00");
    exchange("A3 00 00 00 00 00 00 00", "01 64 72 69 76 65 34 30");
    expect("585#82 32 20 73 65 72 76 6F");
    exchange("A2 00 01 00 00 00 00 00", "01 64 72 69 76 65 34 30");
    assert_int_equal(node.sent.count, 0);
    exchange("A2 01 7F 00 00 00 00 00", "81 32 20 73 65 72 76 6F");
    exchange("A2 01 7F 00 00 00 00 00", "C1 69 75 00 00 00 00 00");
    send_frame("605#A1 00 00 00 00 00 00 00");
    run_ms(1100);
    assert_int_equal(node.sent.count, 0);
}

TEST(block_upload_switches_protocol_for_small_objects) {
    exchange("A4 00 10 00 7F 04 00 00", "43 00 10 00 92 01 02 00");
    exchange("A4 00 10 00 7F 03 00 00", "C6 00 10 00 04 00 00 00");
}

TEST(block_upload_refuses_bad_sizes_and_sequence_numbers) {
    exchange("A4 08 10 00 00 00 00 00", "80 08 10 00 02 00 04 05");
    exchange("A4 08 10 00 80 00 00 00", "80 08 10 00 02 00 04 05");
    exchange("A4 08 10 00 01 00 00 00", "C6 08 10 00 0E 00 00 00");
    exchange("A3 00 00 00 00 00 00 00", "01 64 72 69 76 65 34 30");
    exchange("A2 02 01 00 00 00 00 00", "80 08 10 00 03 00 04 05");
}

TEST(block_download_writes_only_with_the_right_checksum) {
    exchange("C6 81 60 00 04 00 00 00", "A4 81 60 00 7F 00 00 00");
    exchange("81 01 02 03 04 00 00 00", "A2 01 7F 00 00 00 00 00");
    exchange("CD 00 00 00 00 00 00 00", "80 81 60 00 04 00 04 05");
    assert_int_equal(read_object(0x608100), 100000);

    exchange("C4 81 60 00 00 00 00 00", "A4 81 60 00 7F 00 00 00");
    exchange("82 09 09 09 09 00 00 00", "A2 00 7F 00 00 00 00 00"); /* out of order */
    exchange("81 01 02 03 04 00 00 00", "A2 01 7F 00 00 00 00 00");
    exchange("CD 03 0D 00 00 00 00 00", "A1 00 00 00 00 00 00 00");
    assert_int_equal(read_object(0x608100), 0x04030201);
}

TEST(oversized_downloads_are_refused_at_once) {
    exchange("C6 81 60 00 00 00 10 00", "80 81 60 00 12 00 07 06");
    exchange("C6 81 60 00 04 00 00 00", "A4 81 60 00 7F 00 00 00");
    exchange("01 01 02 03 04 05 06 07", "80 81 60 00 12 00 07 06");
}

TEST(burst_is_answered_in_order_through_a_full_transmit_queue) {
    enum { PAIRS = 100 };
    node.send_room = 1;
    for (unsigned n = 0; n < PAIRS; n++) {
        CanFrame request = parse_frame("605#23 81 60 00 00 00 00 00");
        request.data[4] = (uint8_t)n;
        queue(request);
        queue(parse_frame("605#40 81 60 00 00 00 00 00"));
    }
    for (unsigned n = 0; n < PAIRS; n++) {
        poll_stack();
        expect("585#60 81 60 00 00 00 00 00");
        poll_stack();
        assert_int_equal(get_u32(take(0x585).data + 4), n);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        NODE_TEST(expedited_transfers_carry_their_size),
        NODE_TEST(refusals_name_the_object_and_the_reason),
        NODE_TEST(short_request_is_reported_and_not_answered),
        NODE_TEST(segmented_upload_toggles),
        NODE_TEST(segmented_download_works_with_and_without_a_size),
        NODE_TEST(silent_client_is_timed_out_but_one_that_aborts_is_not),
        NODE_TEST(block_upload_repeats_what_was_not_acknowledged),
        NODE_TEST(block_upload_switches_protocol_for_small_objects),
        NODE_TEST(block_upload_refuses_bad_sizes_and_sequence_numbers),
        NODE_TEST(block_download_writes_only_with_the_right_checksum),
        NODE_TEST(oversized_downloads_are_refused_at_once),
        NODE_TEST(burst_is_answered_in_order_through_a_full_transmit_queue),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
