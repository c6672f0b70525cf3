#include "tests/drive/bus/canopen/node.h"

/* Mapping entries of objects that a test can change at will. */
enum { MODE_DISPLAY = 0x60610008, PROFILE_VELOCITY = 0x60810020 };

static void send_syncs(unsigned count) {
    while (count-- > 0)
        send_frame("080#");
}

TEST(event_tpdo_goes_out_at_the_start_and_on_change) {
    send_frame("000#01 05");
    expect("185#50 02 00");
    run_ms(20);
    assert_int_equal(count_sent(0x185), 0);
    send_frame("205#06 00 03");
    expect("185#31 02 03");
}

TEST(nothing_flows_before_the_start_and_the_master_is_told_once) {
    send_frame("205#06 00 03");
    send_frame("205#06 00 03");
    send_syncs(1);
    send_frame("185#R");
    assert_int_equal(node.sent.count, 0);
    assert_int_equal(read_object(0x604000), 0);
    assert_int_equal(node.event_counts[EVENT_RPDO_IGNORED], 1);
}

TEST(synchronous_rpdo_acts_at_the_sync_with_its_latest_data) {
    remap(0x1401, 0x305, 1, PROFILE_VELOCITY);
    start();
    send_frame("305#01 00 00 00");
    send_frame("305#02 00 00 00");
    assert_int_equal(read_object(0x608100), 100000);
    send_syncs(1);
    assert_int_equal(read_object(0x608100), 2);
    send_frame("305#03 00 00 00");
    send_frame("000#80 05");
    start();
    send_syncs(1);
    assert_int_equal(read_object(0x608100), 2);
}

TEST(cyclic_tpdo_counts_syncs) {
    write_object(0x180102, 3);
    start();
    send_syncs(2);
    assert_int_equal(count_sent(0x285), 0);
    send_syncs(7);
    assert_int_equal(count_sent(0x285), 3);
    assert_int_equal(count_sent(0x385), 9);
}

TEST(acyclic_tpdo_waits_for_a_change_and_a_sync) {
    remap(0x1800, 0x185, 0, MODE_DISPLAY);
    start();
    send_syncs(3);
    expect("185#00");
    write_object(0x606000, 1);
    assert_int_equal(count_sent(0x185), 0);
    send_syncs(3);
    expect("185#01");
    assert_int_equal(count_sent(0x185), 0);
}

TEST(remote_types_sample_at_the_sync_or_at_the_request) {
    remap(0x1800, 0x185, 252, MODE_DISPLAY);
    remap(0x1801, 0x285, 253, MODE_DISPLAY);
    remap(0x1802, 0x40000385, 253, MODE_DISPLAY);
    start();
    send_syncs(1);
    write_object(0x606000, 1);
    assert_int_equal(node.sent.count, 0);
    send_frame("185#R");
    send_frame("285#R");
    send_frame("385#R");
    expect("185#00");
    expect("285#01");
    assert_int_equal(node.sent.count, 0);
    send_frame("485#R");
    assert_int_equal(count_sent(0x485), 1);
}

TEST(sync_counter_staggers_tpdos) {
    write_object(0x101900, 4);
    write_object(0x180101, 0x80000285);
    write_object(0x180106, 3);
    write_object(0x180101, 0x285);
    start();
    send_frame("080#01");
    send_frame("080#02");
    assert_int_equal(count_sent(0x285), 0);
    send_frame("080#03");
    send_frame("080#04");
    assert_int_equal(count_sent(0x285), 2);
    send_syncs(2);
    expect("085#40 82 11 00 00 00 00 00");
    assert_int_equal(count_sent(0x085), 0);
    assert_int_equal(count_sent(0x285), 2);
}

TEST(sync_id_can_be_moved_but_not_produced) {
    assert_int_equal(try_write(0x100500, 0x40000080), 0x06090030);
    write_object(0x100500, 0x80000090);
    start();
    send_syncs(1);
    send_frame("090#");
    assert_int_equal(count_sent(0x285), 1);
}

TEST(inhibit_time_holds_changes_back_and_then_sends_the_latest) {
    write_object(0x180001, 0x80000185);
    write_object(0x180003, 100);
    remap(0x1800, 0x185, 254, MODE_DISPLAY);
    start();
    write_object(0x606000, 1);
    write_object(0x606000, 3);
    run_ms(9.5);
    assert_int_equal(count_sent(0x185), 0);
    run_ms(0.5);
    expect("185#03");
    assert_int_equal(count_sent(0x185), 0);
}

TEST(event_timer_repeats_and_a_change_restarts_it) {
    write_object(0x180005, 10);
    start();
    run_ms(105);
    assert_int_equal(count_sent(0x185), 10);
    write_object(0x606000, 1);
    run_ms(9.5);
    assert_int_equal(count_sent(0x185), 11);
    run_ms(0.5);
    assert_int_equal(count_sent(0x185), 12);
}

TEST(tpdo_outlasts_a_full_transmit_queue) {
    start();
    node.send_room = 0;
    send_frame("205#06 00 00");
    node.send_room = QUEUE;
    run_ms(1);
    expect("185#31 02 00");
}

TEST(short_rpdo_is_dropped_and_a_long_one_used_each_with_an_emergency) {
    start();
    send_frame("205#06 00");
    send_frame("205#06 00");
    expect("085#10 82 11 00 00 00 00 00");
    assert_int_equal(read_object(0x604000), 0);
    send_frame("205#00 00 00");
    expect("085#00 00 00 00 00 00 00 00");
    send_frame("205#06 00 00 00");
    expect("085#20 82 11 00 00 00 00 00");
    assert_int_equal(read_object(0x604000), 6);
}

TEST(overdue_rpdo_stops_the_motor) {
    write_object(0x140005, 20);
    start();
    spin();
    send_frame("205#0F 00 03");
    run_ms(20);
    assert_int_equal(count_sent(0x085), 0);
    assert_stops();
    expect("085#50 82 11 00 00 00 00 00");
    send_frame("205#80 00 03");
    assert_int_equal(read_object(0x604100) & 0x4F, 0x40);
}

TEST(rpdo_without_the_controlword_does_not_undo_a_quick_stop_for_a_lost_master) {
    write_object(0x600700, 3);
    write_object(0x605A00, 6);
    remap(0x1401, 0x305, 255, PROFILE_VELOCITY);
    spin();
    send_frame("000#02 05");
    start();
    send_frame("305#01 00 00 00");
    send_frame("305#01 00 00 00");
    assert_stops();
}

TEST(valid_pdo_keeps_its_id_mapping_and_inhibit_time) {
    assert_int_equal(try_write(0x180001, 0x186), 0x06090030);
    assert_int_equal(try_write(0x180003, 10), 0x06090030);
    assert_int_equal(try_write(0x1A0000, 0), 0x06010000);
    write_object(0x180001, 0x185);
    write_object(0x180001, 0x80000185);
    assert_int_equal(try_write(0x1A0001, MODE_DISPLAY), 0x06010000);
}

TEST(reserved_ids_and_types_are_refused) {
    static const uint32_t ids[] = {0, 0x7F, 0x101, 0x180, 0x585, 0x605, 0x6E0, 0x705, 0x800, 0x10000185};
    write_object(0x180001, 0x80000000);
    for (size_t n = 0; n < COUNT_OF(ids); n++)
        assert_int_equal(try_write(0x180001, ids[n]), 0x06090030);
    assert_int_equal(try_write(0x180002, 241), 0x06090030);
    assert_int_equal(try_write(0x140002, 253), 0x06090030);
}

TEST(mappings_are_checked) {
    write_object(0x180001, 0x80000185);
    write_object(0x1A0000, 0);
    assert_int_equal(try_write(0x1A0001, 0x5FFF0010), 0x06020000);
    assert_int_equal(try_write(0x1A0001, 0x60400010), 0x06040041);
    assert_int_equal(try_write(0x1A0001, 0x60410020), 0x06040041);
    assert_int_equal(try_write(0x1A0001, 0x00050008), 0x06040041);
    for (uint32_t sub = 1; sub <= 3; sub++)
        write_object(0x1A0000 + sub, 0x60640020);
    assert_int_equal(try_write(0x1A0000, 3), 0x06040042);
    assert_int_equal(try_write(0x1A0000, 9), 0x06090031);
    write_object(0x1A0000, 2);
}

TEST(rpdo_can_be_remapped_while_operational_with_a_dummy_and_a_29_bit_id) {
    start();
    remap(0x1400, 0x80000205, 255, 0x00060010);
    write_object(0x160000, 0);
    write_object(0x160002, PROFILE_VELOCITY);
    write_object(0x160000, 2);
    write_object(0x140001, 0x30000205);
    assert_int_equal(read_object(0x140001), 0x30000205);
    send_frame("10000205#FF FF 07 00 00 00");
    send_frame("205#FF FF 08 00 00 00");
    assert_int_equal(read_object(0x608100), 7);
}

/* The largest departure from five turns a second, while set-points come every 10 ms. */
static double stream_positions(bool synchronous) {
    int32_t position = (int32_t)read_object(0x606400);
    double worst_rps = 0;
    write_object(0x607A00, (uint32_t)position);
    write_object(0x606000, 8);
    write_object(0x604000, 0x06);
    write_object(0x604000, 0x0F);
    for (int cycle = 0; cycle < 30; cycle++) {
        CanFrame frame = parse_frame("305#0F 00 00 00 00 00");
        position += cycle < 5 ? 0 : 500;
        put_u32(frame.data + 2, (uint32_t)position);
        queue(frame);
        run_ms(0.5);
        send_frame("205#0F 00 08");
        send_syncs(synchronous);
        for (int part = 1; part < 20; part++) {
            run_ms(0.5);
            if (cycle > 15) worst_rps = fmax(worst_rps, fabs((double)plant_speed_rps(&node.plant) - 5));
        }
    }
    return worst_rps;
}

TEST(synchronous_set_points_are_spread_over_the_cycle) {
    write_object(0x140102, 1);
    start();
    assert_near(stream_positions(true), 0, 0.1);
}

TEST(set_points_without_a_sync_are_spread_over_the_cycle) {
    start();
    assert_near(stream_positions(false), 0, 0.1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        NODE_TEST(event_tpdo_goes_out_at_the_start_and_on_change),
        NODE_TEST(nothing_flows_before_the_start_and_the_master_is_told_once),
        NODE_TEST(synchronous_rpdo_acts_at_the_sync_with_its_latest_data),
        NODE_TEST(cyclic_tpdo_counts_syncs),
        NODE_TEST(acyclic_tpdo_waits_for_a_change_and_a_sync),
        NODE_TEST(remote_types_sample_at_the_sync_or_at_the_request),
        NODE_TEST(sync_counter_staggers_tpdos),
        NODE_TEST(sync_id_can_be_moved_but_not_produced),
        NODE_TEST(inhibit_time_holds_changes_back_and_then_sends_the_latest),
        NODE_TEST(event_timer_repeats_and_a_change_restarts_it),
        NODE_TEST(tpdo_outlasts_a_full_transmit_queue),
        NODE_TEST(short_rpdo_is_dropped_and_a_long_one_used_each_with_an_emergency),
        NODE_TEST(overdue_rpdo_stops_the_motor),
        NODE_TEST(rpdo_without_the_controlword_does_not_undo_a_quick_stop_for_a_lost_master),
        NODE_TEST(valid_pdo_keeps_its_id_mapping_and_inhibit_time),
        NODE_TEST(reserved_ids_and_types_are_refused),
        NODE_TEST(mappings_are_checked),
        NODE_TEST(rpdo_can_be_remapped_while_operational_with_a_dummy_and_a_29_bit_id),
        NODE_TEST(synchronous_set_points_are_spread_over_the_cycle),
        NODE_TEST(set_points_without_a_sync_are_spread_over_the_cycle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
