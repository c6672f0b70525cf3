/* NMT, error control and emergencies. */
#include "drive/bus/modbus/command.h"
#include "tests/drive/bus/canopen/node.h"

enum { SAVE = 0x65766173, LOAD = 0x64616F6C, FAULT_BIT = 8 };

TEST(boots_with_one_message_and_then_keeps_quiet) {
    boot(NODE_ID);
    expect("705#00");
    run_ms(50);
    assert_int_equal(node.sent.count, 0);
}

TEST(drive_has_no_master_until_a_frame_is_meant_for_it) {
    send_frame("000#01 06");
    assert_false(command_master_is_present(&node.drive));
    read_object(0x100000);
    assert_true(command_master_is_present(&node.drive));
}

TEST(heartbeat_shows_each_state_and_keeps_its_period) {
    write_object(0x101700, 10);
    expect("705#7F");
    static const char *const steps[][2] = {{"000#01 06", "705#7F"}, {"000#01 05", "705#05"}, {"000#02 00", "705#04"},
                                           {"000#01", "705#04"},    {"000#55 05", "705#04"}, {"000#80 05", "705#7F"}};
    for (size_t n = 0; n < COUNT_OF(steps); n++) {
        send_frame(steps[n][0]);
        run_ms(10);
        expect(steps[n][1]);
    }
    run_ms(500);
    assert_int_equal(count_sent(0x705), 50);
}

TEST(timers_run_through_the_wrap_of_the_tick_count) {
    node.drive.ticks = UINT32_MAX - 25 * TICKS_PER_MS + 1;
    write_object(0x101700, 10);
    run_ms(100);
    assert_int_equal(count_sent(0x705), 11);
}

TEST(stopped_node_answers_no_sdo) {
    send_frame("000#02 05");
    send_frame("605#40 00 10 00 00 00 00 00");
    assert_int_equal(node.sent.count, 0);
}

TEST(reset_communication_returns_only_those_objects_to_their_saved_values) {
    write_object(0x100C00, 77);
    write_object(0x101002, SAVE);
    write_object(0x100C00, 88);
    write_object(0x100D00, 3);
    write_object(0x608100, 1234);
    send_frame("000#82 05");
    expect("705#00");
    assert_int_equal(read_object(0x100C00), 77);
    assert_int_equal(read_object(0x100D00), 0);
    assert_int_equal(read_object(0x608100), 1234);

    write_object(0x101102, LOAD);
    assert_int_equal(read_object(0x100C00), 77);
    send_frame("000#82 05");
    assert_int_equal(read_object(0x100C00), 0);
}

TEST(reset_node_restarts_everything_and_loses_no_queued_request) {
    write_object(0x608100, 1234);
    spin();
    queue(parse_frame("000#81 05"));
    send_frame("605#40 81 60 00 00 00 00 00");
    expect("705#00");
    expect("585#43 81 60 00 A0 86 01 00");
    assert_int_equal(read_object(0x604100) & 0x4F, 0x40);
    assert_int_equal(read_object(0x100300), 0);
}

TEST(saved_predefined_ids_follow_a_new_node_id_and_chosen_ones_stay) {
    remap(0x1800, 0x185, 255, 0x60410010);
    remap(0x1801, 0x3AB, 1, 0x60640020);
    write_object(0x208000, 9);
    write_object(0x101001, SAVE);
    assert_int_equal(read_object(0x180001), 0x185);
    send_frame("000#81 05");
    expect("709#00");
    assert_int_equal(read_object(0x180001), 0x189);
    assert_int_equal(read_object(0x180101), 0x3AB);
    assert_int_equal(read_object(0x101400), 0x89);
    assert_int_equal(read_object(0x120001), 0x609);
}

TEST(motor_runs_on_in_pre_operational) {
    start();
    spin();
    send_frame("000#80 05");
    run_ms(60);
    assert_near(plant_speed_rps(&node.plant), 5, 0.1);
}

TEST(stop_faults_a_driven_axis_and_the_emergency_waits) {
    spin();
    send_frame("000#02 05");
    assert_stops();
    assert_int_equal(count_sent(0x085), 0);
    send_frame("000#80 05");
    expect("085#00 81 11 00 00 00 00 00");
    write_object(0x604000, 0x80);
    expect("085#00 00 00 00 00 00 00 00");
}

TEST(reset_communication_faults_a_driven_axis) {
    spin();
    send_frame("000#82 00");
    assert_stops();
    assert_int_equal(read_object(0x603F00), 0x8100);
}

TEST(stops_and_resets_are_routine_for_a_free_motor_even_when_strict) {
    node.strict = true;
    boot(NODE_ID);
    send_frame("000#02 05");
    send_frame("000#82 05");
    assert_int_equal(read_object(0x604100) & FAULT_BIT, 0);
    spin();
}

TEST(heartbeat_consumer_trips_after_its_time_and_recovers) {
    write_object(0x101601, 0x007F0032);
    start();
    spin(); /* for longer than the limit: watching begins with the first heartbeat */
    for (int n = 0; n < 3; n++) {
        send_frame("77F#05");
        run_ms(50);
    }
    assert_int_equal(count_sent(0x085), 0);
    send_frame("77E#05");
    send_frame("77F#00");
    run_ms(0.5);
    expect("085#30 81 11 00 00 00 00 00");
    expect("085#00 81 11 00 00 00 00 00");
    assert_int_equal(node.canopen.state, NMT_PRE_OPERATIONAL);
    assert_stops();

    write_object(0x604000, 0x80);
    assert_true(read_object(0x604100) & FAULT_BIT);
    send_frame("77F#05");
    write_object(0x604000, 0);
    write_object(0x604000, 0x80);
    assert_false(read_object(0x604100) & FAULT_BIT);
    assert_int_equal(read_object(0x100100), 0);
}

TEST(error_behaviour_chooses_the_state_and_6007_the_motion) {
    static const uint8_t states[] = {127, 5, 4};
    write_object(0x600700, 0);
    write_object(0x101601, 0x0001000A);
    spin();
    for (unsigned behaviour = 0; behaviour < COUNT_OF(states); behaviour++) {
        write_object(0x102901, behaviour);
        send_frame("701#05");
        start();
        run_ms(20);
        expect("085#30 81 11 00 00 00 00 00");
        assert_int_equal(node.canopen.state, states[behaviour]);
        assert_near(plant_speed_rps(&node.plant), 5, 0.1);
    }
}

TEST(one_node_cannot_be_watched_twice) {
    write_object(0x101601, 0x00010064);
    assert_int_equal(try_write(0x101602, 0x000100C8), 0x06040043);
    write_object(0x101602, 0x00010000);
    write_object(0x101601, 0x000100C8);
}

TEST(guarding_toggles_until_a_reset_and_gives_way_to_the_heartbeat) {
    static const char *const replies[] = {"705#7F", "705#FF", "705#7F"};
    for (size_t n = 0; n < COUNT_OF(replies); n++) {
        send_frame("705#R");
        expect(replies[n]);
    }
    send_frame("000#82 05");
    forget_sent();
    send_frame("705#R");
    expect("705#7F");
    write_object(0x101700, 1000);
    forget_sent();
    send_frame("705#R");
    assert_int_equal(node.sent.count, 0);
}

TEST(life_guarding_stops_the_motor) {
    write_object(0x100C00, 10);
    write_object(0x100D00, 3);
    spin();
    send_frame("705#R");
    run_ms(30);
    assert_int_equal(count_sent(0x085), 0);
    run_ms(0.5);
    expect("085#30 81 11 00 00 00 00 00");
    assert_stops();
}

TEST(emergencies_keep_their_order_and_inhibit_time) {
    write_object(0x101500, 100);
    drive_inject_fault(&node.drive, 0, 0x4310);
    drive_inject_fault(&node.drive, 0, 0x3210);
    poll_stack();
    expect("085#10 43 09 00 00 00 00 00");
    run_ms(9.5);
    assert_int_equal(count_sent(0x085), 0);
    run_ms(0.5);
    expect("085#10 32 0D 00 00 00 00 00");
}

TEST(emergency_id_can_be_switched_off_and_moved) {
    assert_int_equal(try_write(0x101400, 0xA0), 0x06090030);
    write_object(0x101400, 0x80000085);
    drive_inject_fault(&node.drive, 0, 0x4310);
    run_ms(2);
    write_object(0x101400, 0xA0);
    assert_int_equal(node.sent.count, 0);
    write_object(0x604000, 0x80);
    expect("0A0#00 00 00 00 00 00 00 00");
}

TEST(random_frames_leave_a_node_that_still_answers) {
    static const uint16_t ids[] = {0, 0x80, 0x185, 0x205, 0x305, 0x605, 0x605, 0x605, 0x605, 0x605, 0x701, 0x705};
    uint64_t seed = 301;
    for (int n = 0; n < 100000; n++) {
        const uint64_t bits = random_bits(&seed);
        CanFrame frame = {.id = ids[bits % COUNT_OF(ids)],
                          .remote = (bits >> 8) % 16 == 0,
                          .size = (bits >> 16) % 8 ? 8 : (uint8_t)((bits >> 24) % 8)};
        put_u64(frame.data, random_bits(&seed) & random_bits(&seed) >> (bits >> 32) % 32);
        const Object *object = &node.objects[(bits >> 40) % node.model.object_count];
        if (frame.id == 0) frame = parse_frame((bits >> 8) % 16 ? "000#01 00" : "000#82 00");
        if (frame.id == 0x605 && object->index < 0x2000) {
            frame.data[0] = (uint8_t)random_bits(&seed);
            put_u16(frame.data + 1, object->index);
            frame.data[3] = object->sub;
        }
        queue(frame);
        poll_stack();
        if (n % 100 == 0) run_ms(1);
        forget_sent();
    }
    send_frame("000#82 00");
    assert_int_equal(read_object(0x100000), 0x00020192);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        NODE_TEST(boots_with_one_message_and_then_keeps_quiet),
        NODE_TEST(drive_has_no_master_until_a_frame_is_meant_for_it),
        NODE_TEST(heartbeat_shows_each_state_and_keeps_its_period),
        NODE_TEST(timers_run_through_the_wrap_of_the_tick_count),
        NODE_TEST(stopped_node_answers_no_sdo),
        NODE_TEST(reset_communication_returns_only_those_objects_to_their_saved_values),
        NODE_TEST(reset_node_restarts_everything_and_loses_no_queued_request),
        NODE_TEST(saved_predefined_ids_follow_a_new_node_id_and_chosen_ones_stay),
        NODE_TEST(motor_runs_on_in_pre_operational),
        NODE_TEST(stop_faults_a_driven_axis_and_the_emergency_waits),
        NODE_TEST(reset_communication_faults_a_driven_axis),
        NODE_TEST(stops_and_resets_are_routine_for_a_free_motor_even_when_strict),
        NODE_TEST(heartbeat_consumer_trips_after_its_time_and_recovers),
        NODE_TEST(error_behaviour_chooses_the_state_and_6007_the_motion),
        NODE_TEST(one_node_cannot_be_watched_twice),
        NODE_TEST(guarding_toggles_until_a_reset_and_gives_way_to_the_heartbeat),
        NODE_TEST(life_guarding_stops_the_motor),
        NODE_TEST(emergencies_keep_their_order_and_inhibit_time),
        NODE_TEST(emergency_id_can_be_switched_off_and_moved),
        NODE_TEST(random_frames_leave_a_node_that_still_answers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
