/* When outputs act and inputs are latched, the watchdog, and what a strict drive demands of the clocks. */
#include "tests/drive/bus/bench.h"

enum { MS = 1000, MS_NS = 1000000 };

static unsigned send_target(uint32_t target) {
    uint8_t outputs[OUTPUT_BYTES] = {[2] = 8};
    put_u32(outputs + 3, target);
    return write_bytes(OUTPUTS, outputs, sizeof outputs);
}

static uint32_t target(void) {
    return object_value(0x607A, 0);
}

static uint32_t position_input(void) {
    uint8_t inputs[INPUT_BYTES];
    assert_int_equal(read_bytes(INPUTS, inputs, sizeof inputs), 1);
    return get_u32(inputs + 5);
}

static void cycle(unsigned count) {
    for (unsigned done = 0; done < count; done++) {
        send_target(0);
        run_us(MS);
    }
}

static void start_sync0(int64_t delay_ns, uint32_t period_ns) {
    write_register(0x0990, 8, read_register(0x0910, 8) + (uint64_t)delay_ns);
    write_register(0x09A0, 4, period_ns);
    write_register(0x0981, 1, 3);
}

/* Ends half a millisecond before a pulse. */
static void reach_op_with_dc(bool strict) {
    bench_start(128, strict);
    climb_to(PRE_OP);
    start_sync0(10 * MS_NS + MS_NS / 2, MS_NS);
    request_state(SAFE_OP);
    request_state(OP);
    cycle(20);
    assert_state(OP, 0);
}

TEST(outputs_act_only_in_op) {
    bench_start(128, false);
    climb_to(SAFE_OP);
    send_target(1);
    request_state(OP);
    run_us(2 * MS);
    assert_int_equal(target(), 0);
    send_target(2);
    assert_int_equal(target(), 2);
    request_state(SAFE_OP);
    send_target(3);
    assert_int_equal(target(), 2);
}

TEST(with_sync0_outputs_and_inputs_wait_for_the_pulse) {
    reach_op_with_dc(false);
    const uint32_t before = position_input();
    send_target(7);
    bench.samples.encoder += POSITION_TURN / 1000;
    run_us(375);
    poll_stack();
    assert_int_equal(target(), 0);
    assert_int_equal(position_input(), before);
    run_us(250);
    assert_int_equal(target(), 7);
    assert_near(position_input() - before, 10, 1);
}

TEST(late_and_surplus_frames_are_only_counted) {
    reach_op_with_dc(false);
    run_us(5 * MS);
    assert_int_equal(bench.drive.bus.sync[0].missed_events, 5);
    assert_true(bench.drive.bus.sync[0].error);
    send_target(1);
    cycle(10);
    assert_int_equal(bench.drive.bus.sync[0].missed_events, 5);
    assert_int_equal(bench.drive.bus.sync[0].overruns, 1);
    assert_false(bench.drive.bus.sync[0].error);
    assert_state(OP, 0);
}

TEST(a_drive_works_on_when_sync0_stops) {
    reach_op_with_dc(false);
    write_register(0x0981, 1, 0);
    cycle(4);
    send_target(7);
    assert_int_equal(target(), 7);
    assert_int_equal(sdo_read(0x1C32, 1), 0);
}

TEST(a_start_time_in_the_past_does_not_stop_the_drive) {
    bench_start(128, false);
    run_us(10 * MS);
    start_sync0(-5 * MS_NS, MS_NS);
    climb_to(OP);
    cycle(10);
    send_target(7);
    assert_int_equal(target(), 7);
}

TEST(the_shared_clock_reaches_the_core) {
    bench_start(128, false);
    write_register(0x0920, 8, 3300000000000000000U);
    run_us(50 * MS);
    const BusLink *bus = &bench.drive.bus;
    const uint64_t now_ns = bus->time_ns + (uint64_t)(bench.drive.ticks - bus->time_ticks) * TICK_NS;
    assert_near((int64_t)(now_ns - read_register(0x0910, 8)), 0, 5000);
}

TEST(the_watchdog_trips_at_its_time_and_shuts_outputs_out_until_acknowledged) {
    bench_start(128, false);
    write_register(0x0420, 2, 200);
    climb_to(OP);
    send_target(1);
    run_us(19 * MS);
    assert_state(OP, 0);
    run_us(2 * MS);
    assert_state(SAFE_OP | ERROR, 0x1B);
    assert_int_equal(last_event(EVENT_BUS_TRIPPED).values[2], 20 * MS);

    assert_int_equal(send_target(2), 0);
    request_state(OP | ACK);
    assert_int_equal(send_target(3), 1);
    assert_int_equal(target(), 3);
    assert_state(OP, 0);
}

TEST(the_wait_for_the_first_outputs_is_timed_from_op) {
    bench_start(128, false);
    climb_to(SAFE_OP);
    send_target(1);
    run_us(90 * MS);
    request_state(OP);
    run_us(99 * MS);
    assert_state(OP, 0);
    run_us(3 * MS);
    assert_state(SAFE_OP | ERROR, 0x1B);
}

TEST(the_watchdog_can_be_turned_off_either_way) {
    for (int by_time = 0; by_time < 2; by_time++) {
        bench_start(128, false);
        climb_to(PRE_OP);
        if (by_time)
            write_register(0x0420, 2, 0);
        else
            set_sync_manager(2, OUTPUTS, OUTPUT_BYTES, 0x24);
        request_state(SAFE_OP);
        request_state(OP);
        run_us(150 * MS);
        send_target(1);
        run_us(150 * MS);
        assert_state(OP, 0);
    }
}

TEST(a_drive_with_no_outputs_needs_none_for_op_or_the_watchdog) {
    bench_start(128, true);
    climb_to(PRE_OP);
    assert_int_equal(sdo_write(0x1C12, 0, 1, 0), 0);
    set_sync_manager(2, OUTPUTS, 0, 0x64);
    request_state(SAFE_OP);
    request_state(OP);
    run_us(150 * MS);
    assert_state(OP, 0);
    assert_int_equal(position_input(), object_value(0x6064, 0));
}

TEST(strict_refuses_a_bad_clock_set_up) {
    static const struct {
        uint8_t activation;
        uint32_t period_ns, code, expected;
    } cases[] = {
        {1, MS_NS, 0x30, 3},         {3, 0, 0x35, 125000}, {3, 100000, 0x35, 125000}, {3, 10 * MS_NS, 0x35, 8000000},
        {3, 1200000, 0x36, 1000000},
    };
    for (size_t at = 0; at < COUNT_OF(cases); at++) {
        bench_start(128, true);
        climb_to(PRE_OP);
        write_register(0x09A0, 4, cases[at].period_ns);
        write_register(0x0981, 1, cases[at].activation);
        request_state(SAFE_OP);
        assert_state(PRE_OP | ERROR, cases[at].code);
        assert_int_equal(last_event(EVENT_BUS_REFUSED).values[3], cases[at].expected);
    }
}

TEST(strict_enters_op_only_once_outputs_come) {
    bench_start(128, true);
    climb_to(SAFE_OP);
    request_state(OP);
    run_us(600 * MS);
    request_state(OP);
    assert_state(SAFE_OP, 0);
    run_us(402 * MS);
    assert_state(SAFE_OP | ERROR, 0x19);

    request_state(OP | ACK);
    assert_state(SAFE_OP, 0);
    send_target(0);
    assert_state(OP, 0);
}

TEST(strict_does_not_take_outputs_from_long_ago_for_a_running_master) {
    bench_start(128, true);
    climb_to(SAFE_OP);
    send_target(0);
    run_us(200 * MS);
    request_state(OP);
    assert_state(SAFE_OP, 0);
}

TEST(strict_refuses_op_if_sync0_never_pulses) {
    bench_start(128, true);
    run_us(10 * MS);
    start_sync0(-5 * MS_NS, MS_NS);
    climb_to(SAFE_OP);
    request_state(OP);
    cycle(1002);
    assert_state(SAFE_OP | ERROR, 0x2D);
}

TEST(strict_forgives_one_missing_frame_but_not_two) {
    reach_op_with_dc(true);
    run_us(MS);
    cycle(10);
    assert_state(OP, 0);
    run_us(2 * MS);
    assert_state(SAFE_OP | ERROR, 0x1A);

    request_state(OP | ACK);
    cycle(10);
    assert_state(OP, 0);
}

TEST(strict_trips_when_sync0_stops) {
    reach_op_with_dc(true);
    write_register(0x0981, 1, 0);
    cycle(4);
    assert_state(SAFE_OP | ERROR, 0x2C);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(outputs_act_only_in_op),
        cmocka_unit_test(with_sync0_outputs_and_inputs_wait_for_the_pulse),
        cmocka_unit_test(late_and_surplus_frames_are_only_counted),
        cmocka_unit_test(a_drive_works_on_when_sync0_stops),
        cmocka_unit_test(a_start_time_in_the_past_does_not_stop_the_drive),
        cmocka_unit_test(the_shared_clock_reaches_the_core),
        cmocka_unit_test(the_watchdog_trips_at_its_time_and_shuts_outputs_out_until_acknowledged),
        cmocka_unit_test(the_wait_for_the_first_outputs_is_timed_from_op),
        cmocka_unit_test(the_watchdog_can_be_turned_off_either_way),
        cmocka_unit_test(a_drive_with_no_outputs_needs_none_for_op_or_the_watchdog),
        cmocka_unit_test(strict_refuses_a_bad_clock_set_up),
        cmocka_unit_test(strict_enters_op_only_once_outputs_come),
        cmocka_unit_test(strict_does_not_take_outputs_from_long_ago_for_a_running_master),
        cmocka_unit_test(strict_refuses_op_if_sync0_never_pulses),
        cmocka_unit_test(strict_forgives_one_missing_frame_but_not_two),
        cmocka_unit_test(strict_trips_when_sync0_stops),
    };
    return cmocka_run_group_tests(tests, NULL, bench_end);
}
