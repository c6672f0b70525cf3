#include "tests/sim/esc/bench.h"

static void send_outputs(Bench *bench, uint64_t time_ns, uint32_t value) {
    bench->time_ns = time_ns;
    assert_int_equal(exchange_number(bench, LWR, 0, value, 4), 1);
}

TEST(a_thousand_chips_exchange_their_own_bytes) {
    enum { CHIPS = 1000, CHUNK = 1002 }; /* which cuts through buffers */
    Bench bench = bench_with_process_data(CHIPS);
    uint8_t image[8 * CHUNK] = {0};
    for (size_t i = 0; i < CHIPS; i++) {
        put_u32(&image[4 * i], (uint32_t)(i * 65537));
        pdi_put(chip(&bench, i), INPUTS, ~i, 4);
    }
    unsigned count = 0;
    for (uint32_t at = 0; at < sizeof image; at += CHUNK)
        count += exchange(&bench, LRW, at, &image[at], CHUNK);
    assert_int_equal(count, 3 * CHIPS + 2 * 2 + 2 * 1); /* two cuts each way count twice */
    for (size_t i = 0; i < CHIPS; i++) {
        assert_int_equal(pdi_get(chip(&bench, i), OUTPUTS, 4), i * 65537);
        assert_int_equal(get_u32(&image[4 * (CHIPS + i)]), (uint32_t)~i);
    }
    esc_line_destroy(bench.line);
}

TEST(logical_commands_count_once_for_each_chip_and_direction) {
    Bench bench = bench_with_process_data(1);
    set_fmmu(&bench, 0, 2, (Mapping){7, 1, 0, 7, 0x130, 0, 1});
    assert_int_equal(exchange_number(&bench, LRW, 0, 0, 8), 3);
    assert_int_equal(exchange_number(&bench, LRD, 0, 0, 8), 1);
    assert_int_equal(exchange_number(&bench, LWR, 0, 0, 8), 1);
    assert_int_equal(exchange_number(&bench, LRW, 0, 0, 4), 2);
    assert_int_equal(exchange_number(&bench, LRW, 8, 0, 4), 0);
    pdi_put(chip(&bench, 0), 0x817, 1, 1);
    assert_int_equal(exchange_number(&bench, LRW, 0, 0, 8), 1);
    esc_line_destroy(bench.line);
}

TEST(inputs_may_take_the_place_of_outputs) {
    Bench bench = bench_with_process_data(1);
    set_fmmu(&bench, 0, 1, (Mapping){0, 4, 0, 7, INPUTS, 0, 1});
    pdi_put(chip(&bench, 0), INPUTS, 22, 4);
    uint8_t data[4] = {11};
    assert_int_equal(exchange(&bench, LRW, 0, data, 4), 3);
    assert_int_equal(get_u32(data), 22);
    assert_int_equal(pdi_get(chip(&bench, 0), OUTPUTS, 4), 11);
    esc_line_destroy(bench.line);
}

TEST(an_fmmu_moves_any_run_of_bits_and_keeps_its_neighbours) {
    uint64_t seed = 3;
    Bench bench = bench_new(1);
    for (int round = 0; round < 2000; round++) {
        const unsigned bits = 1 + (unsigned)(random_bits(&seed) % 32);
        const unsigned logical = (unsigned)(random_bits(&seed) % 32), physical = (unsigned)(random_bits(&seed) % 32);
        const unsigned last = logical + bits - 1;
        const uint8_t type = (uint8_t)(1 + round % 3);
        set_fmmu(&bench, 0, 0,
                 (Mapping){0x10000 + logical / 8, (uint16_t)(last / 8 - logical / 8 + 1), logical % 8, last % 8,
                           (uint16_t)(0x1800 + physical / 8), physical % 8, type});
        const uint64_t frame = random_bits(&seed), memory = random_bits(&seed), ones = (UINT64_C(1) << bits) - 1;
        uint8_t data[8];
        put_u64(data, frame);
        pdi_put(chip(&bench, 0), 0x1800, memory, 8);
        assert_int_equal(exchange(&bench, LRW, 0x10000, data, 8), type);

        const uint64_t differing = (frame >> logical ^ memory >> physical) & ones;
        assert_int_equal(get_u64(data), type & 1 ? frame ^ differing << logical : frame);
        assert_int_equal(pdi_get(chip(&bench, 0), 0x1800, 8), type & 2 ? memory ^ differing << physical : memory);
    }
    esc_line_destroy(bench.line);
}

TEST(an_fmmu_shows_one_bit_of_a_mailbox_status) {
    Bench bench = bench_new(1);
    set_sync_manager(&bench, 0, 1, 0x1080, 8, 0x22);
    set_fmmu(&bench, 0, 2, (Mapping){0, 1, 5, 5, 0x80D, 3, 1});
    uint8_t byte = 0xFF;
    assert_int_equal(exchange(&bench, LRD, 0, &byte, 1), 1);
    assert_int_equal(byte, 0xDF);
    pdi_put(chip(&bench, 0), 0x1080, 0, 8);
    exchange(&bench, LRD, 0, &byte, 1);
    assert_int_equal(byte, 0xFF);
    esc_line_destroy(bench.line);
}

TEST(a_reader_never_sees_a_torn_buffer) {
    Bench bench = bench_with_process_data(1);
    Esc *esc = chip(&bench, 0);
    send_outputs(&bench, 0, 0x11111111);
    assert_int_equal(pdi_get(esc, OUTPUTS, 2), 0x1111);
    for (uint32_t i = 2; i < 6; i++)
        send_outputs(&bench, 0, i * 0x11111111);
    exchange_number(&bench, LWR, 0, 0x6666, 2);
    assert_int_equal(pdi_get(esc, OUTPUTS + 2, 2), 0x1111);
    assert_int_equal(pdi_get(esc, OUTPUTS, 4), 0x55555555);
    assert_int_equal(pdi_get(esc, OUTPUTS, 4), 0x55555555);
    esc_line_destroy(bench.line);
}

TEST(outputs_reach_the_firmware_at_the_time_of_their_frame) {
    Bench bench = bench_with_process_data(1);
    Esc *esc = chip(&bench, 0);
    send_outputs(&bench, 0, 1);
    pdi_get(esc, OUTPUTS, 4);
    send_outputs(&bench, MS, 2);
    assert_int_equal(esc_next_event_ns(esc), MS);
    assert_false(esc_advance(esc, MS - 1));
    assert_int_equal(pdi_get(esc, OUTPUTS, 4), 1);
    assert_true(esc_advance(esc, MS));
    assert_int_equal(pdi_get(esc, 0x220, 4), 0x400);
    assert_int_equal(pdi_get(esc, OUTPUTS, 4), 2);
    esc_line_destroy(bench.line);
}

typedef struct {
    Bench bench;
    unsigned steps;
    uint64_t outputs_at_step;
} Lockstep;

static uint64_t step(void *context) {
    Lockstep *rig = context;
    rig->steps++;
    rig->outputs_at_step = pdi_get(chip(&rig->bench, 0), OUTPUTS, 4);
    for (size_t i = 0; i < 2; i++)
        esc_advance(chip(&rig->bench, i), rig->steps * MS);
    return rig->steps * MS;
}

TEST(lockstep_steps_once_for_an_exchange_of_several_frames_and_before_serving_it) {
    Lockstep rig = {bench_with_process_data(2)};
    esc_line_on_repeated_outputs(rig.bench.line, step, &rig);
    for (unsigned cycle = 0; cycle < 5; cycle++) {
        exchange_number(&rig.bench, LRW, 0, cycle + 1, 6);
        exchange_number(&rig.bench, LRW, 6, 0, 8);
        exchange_number(&rig.bench, LRD, 0, 0, 8);
        assert_int_equal(rig.steps, cycle);
        assert_int_equal(rig.outputs_at_step, cycle);
    }
    assert_int_equal(esc_watchdog_expiry_ns(chip(&rig.bench, 1)), 104 * MS + 1);
    bus_put(&rig.bench, 1, OUTPUTS, 0, 4);
    assert_int_equal(rig.steps, 5);
    esc_line_new_cycle(rig.bench.line);
    bus_put(&rig.bench, 1, OUTPUTS, 0, 4);
    assert_int_equal(rig.steps, 5);
    esc_line_destroy(rig.bench.line);
}

TEST(the_watchdog_expires_after_100_ms_of_silence) {
    Bench bench = bench_with_process_data(1);
    Esc *esc = chip(&bench, 0);
    assert_int_equal(pdi_get(esc, 0x440, 1), 0);
    send_outputs(&bench, 0, 1);
    pdi_get(esc, OUTPUTS, 4);
    assert_false(esc_advance(esc, 100 * MS));
    assert_int_equal(pdi_get(esc, 0x440, 1), 1);
    assert_true(esc_advance(esc, 100 * MS + 1));
    assert_int_equal(pdi_get(esc, 0x220, 4), 0x40);
    assert_int_equal(pdi_get(esc, 0x440, 3), 0x010000);
    assert_false(esc_advance(esc, 300 * MS));
    esc_line_destroy(bench.line);
}

TEST(a_late_frame_does_not_hide_the_gap_before_it) {
    Bench bench = bench_with_process_data(1);
    Esc *esc = chip(&bench, 0);
    send_outputs(&bench, 0, 1);
    send_outputs(&bench, 100 * MS + 10 * US, 2);
    esc_advance(esc, 100 * MS);
    assert_int_equal(pdi_get(esc, 0x440, 1), 1);
    esc_advance(esc, 101 * MS);
    esc_advance(esc, 102 * MS);
    assert_true(pdi_get(esc, 0x220, 4) & 0x40);
    assert_int_equal(pdi_get(esc, 0x440, 1), 0);
    assert_int_equal(pdi_get(esc, 0x440, 1), 1);
    esc_line_destroy(bench.line);
}

TEST(a_gap_that_the_firmware_let_pass_does_not_trip_it_later) {
    Bench bench = bench_with_process_data(1);
    Esc *esc = chip(&bench, 0);
    send_outputs(&bench, 0, 1);
    send_outputs(&bench, 200 * MS, 2);
    esc_advance(esc, 200 * MS);
    pdi_get(esc, 0x220, 4);
    esc_advance(esc, 201 * MS);
    assert_int_equal(pdi_get(esc, 0x440, 1), 1);
    esc_line_destroy(bench.line);
}

TEST(the_master_sets_the_watchdog_or_turns_it_off) {
    Bench bench = bench_with_process_data(1);
    Esc *esc = chip(&bench, 0);
    bus_put(&bench, 0, 0x400, 248, 2);
    bus_put(&bench, 0, 0x420, 300, 2);
    send_outputs(&bench, 0, 1);
    assert_int_equal(esc_watchdog_expiry_ns(esc), 3 * MS + 1);
    bus_put(&bench, 0, 0x420, 0, 2);
    esc_advance(esc, 1000 * MS);
    assert_int_equal(pdi_get(esc, 0x440, 1), 1);
    esc_line_destroy(bench.line);
}

TEST(buffers_with_too_little_room_overwrite_their_neighbour) {
    Bench bench = bench_new(1);
    set_sync_manager(&bench, 0, 2, OUTPUTS, 4, 0x64);
    set_sync_manager(&bench, 0, 3, OUTPUTS + 4, 4, 0x20);
    pdi_put(chip(&bench, 0), OUTPUTS + 4, 22, 4);
    bus_put(&bench, 0, OUTPUTS, 11, 4);
    assert_int_equal(bus_get(&bench, 0, OUTPUTS + 4, 4), 22);
    bus_put(&bench, 0, OUTPUTS, 11, 4);
    assert_int_equal(bus_get(&bench, 0, OUTPUTS + 4, 4), 11);
    esc_line_destroy(bench.line);
}

TEST(outputs_of_a_later_frame_replace_those_that_still_wait) {
    Bench bench = bench_with_process_data(1);
    Esc *esc = chip(&bench, 0);
    send_outputs(&bench, 0, 1);
    pdi_get(esc, OUTPUTS, 2);
    send_outputs(&bench, 0, 2);
    for (uint32_t i = 3; i < 6; i++)
        send_outputs(&bench, i * MS, i);
    esc_advance(esc, 4 * MS);
    assert_int_equal(pdi_get(esc, OUTPUTS, 4), 2);
    esc_advance(esc, 5 * MS);
    assert_int_equal(pdi_get(esc, OUTPUTS, 4), 5);
    esc_line_destroy(bench.line);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_thousand_chips_exchange_their_own_bytes),
        cmocka_unit_test(logical_commands_count_once_for_each_chip_and_direction),
        cmocka_unit_test(inputs_may_take_the_place_of_outputs),
        cmocka_unit_test(an_fmmu_moves_any_run_of_bits_and_keeps_its_neighbours),
        cmocka_unit_test(an_fmmu_shows_one_bit_of_a_mailbox_status),
        cmocka_unit_test(a_reader_never_sees_a_torn_buffer),
        cmocka_unit_test(outputs_reach_the_firmware_at_the_time_of_their_frame),
        cmocka_unit_test(lockstep_steps_once_for_an_exchange_of_several_frames_and_before_serving_it),
        cmocka_unit_test(the_watchdog_expires_after_100_ms_of_silence),
        cmocka_unit_test(a_late_frame_does_not_hide_the_gap_before_it),
        cmocka_unit_test(a_gap_that_the_firmware_let_pass_does_not_trip_it_later),
        cmocka_unit_test(the_master_sets_the_watchdog_or_turns_it_off),
        cmocka_unit_test(buffers_with_too_little_room_overwrite_their_neighbour),
        cmocka_unit_test(outputs_of_a_later_frame_replace_those_that_still_wait),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
