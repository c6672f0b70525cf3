/* Each departure from CiA 301 that a model can choose. */
#include "drive/dictionary/signal.h"
#include "tests/drive/bus/canopen/node.h"

static Object *row(uint16_t index, uint8_t sub) {
    return &node.objects[dictionary_find(&node.model, index, sub) - node.objects];
}

TEST(timers_may_count_half_milliseconds) {
    node.traits.heartbeat_unit_us = node.traits.event_timer_unit_us = 500;
    write_object(0x101700, 20);
    write_object(0x180005, 10);
    start();
    run_ms(100);
    assert_int_equal(count_sent(0x705), 10);
    assert_int_equal(count_sent(0x185), 20);
}

TEST(frames_are_lost_during_a_slow_boot) {
    node.traits.boot_ms = 30;
    send_frame("000#81 05");
    send_frame("000#01 05");
    run_ms(29.5);
    assert_int_equal(node.sent.count, 0);
    run_ms(0.5);
    expect("705#00");
    assert_int_equal(node.canopen.state, NMT_PRE_OPERATIONAL);
}

TEST(node_id_object_without_a_zero_shows_the_boards_id) {
    static const ObjectRange node_ids = {{1}, {CANOPEN_MAX_NODE_ID}};
    row(0x2080, 0)->range = &node_ids;
    boot(42);
    assert_int_equal(read_object(0x208000), 42);
}

TEST(stored_only_rows_do_not_act) {
    row(0x1400, 5)->signal = SIGNAL_NONE;
    write_object(0x140005, 5);
    start();
    send_frame("205#00 00 00");
    run_ms(20);
    assert_int_equal(node.event_counts[EVENT_CAN_TIMEOUT], 0);
}

TEST(live_pdos_may_be_remapped) {
    node.traits.remaps_freely = true;
    start();
    write_object(0x1A0001, 0x603F0010);
    expect("185#00 00 00");
    write_object(0x180001, 0x190);
    expect("190#00 00 00");
}

TEST(synchronous_types_may_be_inert) {
    node.traits.event_types_only = true;
    start();
    send_frame("080#");
    assert_int_equal(node.sent.count, 0);
}

TEST(type_255_may_ignore_changes_and_empty_tpdos_go_out) {
    node.traits.type_255_timer_only = node.traits.sends_empty_tpdos = node.traits.remaps_freely = true;
    write_object(0x1A0300, 0);
    send_frame("000#01 05");
    expect("485#");
    expect("185#50 02 00");
    send_frame("205#06 00 00");
    run_ms(5);
    assert_int_equal(node.sent.count, 0);
}

TEST(long_rpdos_may_be_dropped_in_silence) {
    node.traits.drops_long_rpdos = node.traits.no_protocol_emergencies = true;
    start();
    send_frame("205#06 00 00 00");
    assert_int_equal(read_object(0x604000), 0);
    assert_int_equal(read_object(0x100100), 0);
    assert_int_equal(node.sent.count, 0);
    assert_int_equal(node.event_counts[EVENT_CAN_LENGTH], 1);
}

TEST(download_sizes_may_be_forgiven) {
    node.traits.any_download_size = true;
    exchange("23 00 18 02 FE 00 00 00", "60 00 18 02 00 00 00 00");
    exchange("2F 00 18 05 64 FF FF FF", "60 00 18 05 00 00 00 00");
    assert_int_equal(read_object(0x180002), 254);
    assert_int_equal(read_object(0x180005), 100);
}

TEST(services_may_be_missing_and_abort_codes_differ) {
    static const AbortAlias aliases[] = {{0x05040001, 0x08000000}};
    node.traits.no_block_transfer = node.traits.no_node_guarding = true;
    node.traits.abort_aliases = aliases;
    node.traits.abort_alias_count = 1;
    exchange("A4 08 10 00 7F 00 00 00", "80 08 10 00 00 00 00 08");
    send_frame("705#R");
    assert_int_equal(node.sent.count, 0);
}

static bool mark_faults_and_drop_resets(Drive *drive, const Emergency *emergency, uint8_t *data) {
    (void)drive;
    data[7] = 0xAA;
    return emergency->code != 0;
}

TEST(model_may_shape_emergencies) {
    node.traits.emergency = mark_faults_and_drop_resets;
    drive_inject_fault(&node.drive, 0, 0x4310);
    run_ms(2);
    write_object(0x604000, 0x80);
    expect("085#10 43 09 00 00 00 00 AA");
    assert_int_equal(node.sent.count, 0);
}

static void count_request(Drive *drive) {
    drive->model_state[0]++;
}

TEST(model_hears_only_of_frames_for_its_node) {
    node.traits.addressed = count_request;
    start();
    read_object(0x100000);
    send_frame("205#00 00 00");
    send_frame("206#00 00 00");
    send_frame("606#40 00 10 00 00 00 00 00");
    send_frame("080#");
    assert_int_equal(node.drive.model_state[0], 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        NODE_TEST(timers_may_count_half_milliseconds),
        NODE_TEST(frames_are_lost_during_a_slow_boot),
        NODE_TEST(node_id_object_without_a_zero_shows_the_boards_id),
        NODE_TEST(stored_only_rows_do_not_act),
        NODE_TEST(live_pdos_may_be_remapped),
        NODE_TEST(synchronous_types_may_be_inert),
        NODE_TEST(type_255_may_ignore_changes_and_empty_tpdos_go_out),
        NODE_TEST(long_rpdos_may_be_dropped_in_silence),
        NODE_TEST(download_sizes_may_be_forgiven),
        NODE_TEST(services_may_be_missing_and_abort_codes_differ),
        NODE_TEST(model_may_shape_emergencies),
        NODE_TEST(model_hears_only_of_frames_for_its_node),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
