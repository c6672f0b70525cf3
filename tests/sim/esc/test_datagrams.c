#include "tests/sim/esc/bench.h"

static Bench bench_with_stations(size_t count) {
    Bench bench = bench_new(count);
    for (size_t i = 0; i < count; i++)
        bus_put(&bench, i, 0x10, STATION + i, 2);
    return bench;
}

TEST(each_command_counts_as_the_standard_says) {
    static const struct {
        Command command;
        uint16_t slave;
        unsigned count;
        uint16_t slave_after;
        uint8_t reply, memory[3];
    } cases[] = {
        {NOP, 0, 0, 0, 0x80, {1, 2, 4}},
        {APRD, 0xFFFF, 1, 2, 2, {1, 2, 4}},
        {APRD, 0xFFFD, 0, 0, 0x80, {1, 2, 4}},
        {APWR, 0xFFFF, 1, 2, 0x80, {1, 0x80, 4}},
        {APRW, 0xFFFF, 3, 2, 2, {1, 0x80, 4}},
        {FPRD, 0x1003, 1, 0x1003, 4, {1, 2, 4}},
        {FPRD, 0x1004, 0, 0x1004, 0x80, {1, 2, 4}},
        {FPWR, 0x1003, 1, 0x1003, 0x80, {1, 2, 0x80}},
        {FPRW, 0x1003, 3, 0x1003, 4, {1, 2, 0x80}},
        {BRD, 0, 3, 3, 0x87, {1, 2, 4}},
        {BWR, 0, 3, 3, 0x80, {0x80, 0x80, 0x80}},
        {BRW, 0, 9, 3, 0x87, {0x80, 0x81, 0x83}},
        {ARMW, 0xFFFF, 3, 2, 2, {0x80, 2, 2}},
        {FRMW, 0x1001, 3, 0x1001, 1, {1, 1, 1}},
        {FRMW + 1, 0, 0, 0, 0x80, {1, 2, 4}},
    };
    for (size_t n = 0; n < COUNT_OF(cases); n++) {
        Bench bench = bench_with_stations(3);
        for (size_t i = 0; i < 3; i++)
            pdi_put(chip(&bench, i), 0x1800, 1U << i, 1);
        uint8_t byte = 0x80;
        assert_int_equal(exchange(&bench, cases[n].command, at_slave(cases[n].slave, 0x1800), &byte, 1),
                         cases[n].count);
        assert_int_equal(bench.slave, cases[n].slave_after);
        assert_int_equal(byte, cases[n].reply);
        for (size_t i = 0; i < 3; i++)
            assert_int_equal(pdi_get(chip(&bench, i), 0x1800, 1), cases[n].memory[i]);
        esc_line_destroy(bench.line);
    }
}

TEST(an_access_counts_if_any_byte_of_it_is_served) {
    Bench bench = bench_new(1);
    uint8_t zeros[256] = {0};
    assert_int_equal(exchange(&bench, BWR, at_slave(0, 0x600), zeros, 256), 1);
    assert_int_equal(exchange(&bench, BWR, at_slave(0, 0x630), zeros, 16), 0);
    assert_int_equal(exchange(&bench, BWR, at_slave(0, 0x820), zeros, 8), 0);
    assert_int_equal(exchange(&bench, BWR, at_slave(0, 0x92C), zeros, 4), 0);
    assert_int_equal(exchange(&bench, BWR, at_slave(0, 0x300), zeros, 20), 1);
    assert_int_equal(exchange(&bench, BRD, at_slave(0, 0x1FFF), zeros, 2), 1);
    assert_int_equal(exchange(&bench, BRD, at_slave(0, 0x2000), zeros, 2), 0);
    assert_int_equal(exchange(&bench, BRD, at_slave(0, 0xFFFF), zeros, 256), 0);
    assert_int_equal(exchange_number(&bench, BWR, at_slave(0, 0x130), 8, 2), 0);
    assert_int_equal(bus_get(&bench, 0, 0x130, 2), 1);
    esc_line_destroy(bench.line);
}

TEST(the_set_up_chooses_fmmus_and_memory) {
    Bench bench = bench_of(1, (EscSetup){AKD_SII, sizeof AKD_SII, .fmmu_count = 8, .ram_kib = 8});
    assert_int_equal(bus_get(&bench, 0, 4, 3), 0x080408);
    bus_put(&bench, 0, 0x2FFF, 0x5A, 1);
    set_fmmu(&bench, 0, 7, (Mapping){0, 1, 0, 7, 0x2FFF, 0, 1});
    uint8_t byte = 0;
    assert_int_equal(exchange(&bench, LRD, 0, &byte, 1), 1);
    assert_int_equal(byte, 0x5A);
    assert_null(esc_line_create(&(EscSetup){.fmmu_count = 9}, 1));
    esc_line_destroy(bench.line);
}

TEST(chips_that_share_a_station_address_all_answer) {
    Bench bench = bench_with_stations(4);
    bus_put(&bench, 3, 0x10, STATION, 2);
    assert_int_equal(exchange_number(&bench, FPRD, at_slave(STATION, 0), 0, 1), 2);
    bus_put(&bench, 0, 0x10, 7, 2);
    assert_int_equal(exchange_number(&bench, FPWR, at_slave(STATION, 0xF80), 9, 1), 1);
    assert_int_equal(bus_get(&bench, 3, 0xF80, 1), 9);
    esc_line_destroy(bench.line);
}

TEST(al_control_takes_no_second_request_until_the_firmware_reads_the_first) {
    Bench bench = bench_new(1);
    bus_put(&bench, 0, 0x120, 2, 2);
    assert_true(esc_event_waits(chip(&bench, 0)));
    assert_int_equal(exchange_number(&bench, BWR, at_slave(0, 0x120), 4, 2), 0);
    assert_int_equal(pdi_get(chip(&bench, 0), 0x120, 2), 2);
    assert_false(esc_event_waits(chip(&bench, 0)));
    bus_put(&bench, 0, 0x120, 4, 2);
    pdi_put(chip(&bench, 0), 0x204, 0, 4);
    assert_false(esc_event_waits(chip(&bench, 0)));
    assert_int_equal(pdi_get(chip(&bench, 0), 0x220, 4), 1);
    esc_line_destroy(bench.line);
}

TEST(a_change_of_al_status_shows_in_the_interrupt_field_until_it_is_read) {
    Bench bench = bench_new(3);
    exchange_number(&bench, BWR, at_slave(0, 0x200), 8, 2);
    pdi_put(chip(&bench, 2), 0x130, 0x14, 2);
    assert_int_equal(esc_al_status(chip(&bench, 2)), 0x14);
    bus_get(&bench, 0, 0, 1);
    assert_int_equal(bench.interrupt, 8);
    bus_get(&bench, 2, 0x130, 2);
    bus_get(&bench, 0, 0, 1);
    assert_int_equal(bench.interrupt, 0);
    esc_line_destroy(bench.line);
}

TEST(a_chip_without_power_ends_the_line_and_comes_back_reset) {
    Bench bench = bench_with_stations(4);
    assert_int_equal(bus_get(&bench, 1, 0x110, 2), 0x5A33);
    assert_int_equal(bus_get(&bench, 3, 0x110, 2), 0x5613);
    esc_line_power(bench.line, 2, false, 0);
    assert_int_equal(exchange_number(&bench, BRD, 0, 0, 1), 2);
    assert_int_equal(exchange_number(&bench, FPRD, at_slave(STATION + 3, 0), 0, 1), 0);
    assert_int_equal(bus_get(&bench, 1, 0x110, 2), 0x5613);
    assert_int_equal(bus_get(&bench, 1, 0x310, 2), 0x0100);
    assert_int_equal(esc_al_status(chip(&bench, 2)), 0);
    esc_line_power(bench.line, 2, true, 0);
    assert_int_equal(bus_get(&bench, 2, 0x10, 2), 0);
    assert_int_equal(exchange_number(&bench, FPRD, at_slave(STATION + 2, 0), 0, 1), 0);
    assert_int_equal(exchange_number(&bench, FPRD, at_slave(STATION + 3, 0), 0, 1), 1);
    esc_line_power(bench.line, 0, false, 0);
    exchange_number(&bench, BRD, 0, 0, 1);
    assert_false(bench.passage.answered);
    esc_line_destroy(bench.line);
}

TEST(the_master_can_close_and_open_a_port) {
    Bench bench = bench_new(3);
    assert_int_equal(exchange_number(&bench, BWR, at_slave(0, 0x101), 0x0C, 1), 3);
    assert_int_equal(exchange_number(&bench, BRD, 0, 0, 1), 1);
    bus_put(&bench, 0, 0x101, 0x54, 1);
    assert_int_equal(exchange_number(&bench, BRD, 0, 0, 1), 2);

    esc_line_power(bench.line, 1, false, 0);
    esc_line_power(bench.line, 1, true, 0);
    assert_int_equal(exchange_number(&bench, BRD, 0, 0, 1), 1);
    bus_put(&bench, 0, 0x101, 0x54, 1);
    assert_int_equal(exchange_number(&bench, BRD, 0, 0, 1), 3);

    bus_put(&bench, 2, 0x101, 0x08, 1);
    exchange_number(&bench, BRD, 0, 0, 1);
    assert_false(bench.passage.answered);
    esc_line_destroy(bench.line);
}

TEST(a_cut_frame_is_counted_and_none_of_it_is_served) {
    Bench bench = bench_new(2);
    uint8_t frame[FRAME_BYTES] = {0};
    const uint8_t data[] = {0x55};
    size_t size = add_datagram(frame, 0, BWR, at_slave(0, 0xF80), data, 1);
    size = add_datagram(frame, size, BRD, 0, data, 1);
    for (size_t cut = 0; cut < size; cut++)
        assert_false(esc_line_pass(bench.line, frame, cut, 0).answered);
    assert_int_equal(bus_get(&bench, 0, 0xF80, 1), 0);
    assert_int_equal(esc_line_malformed_frames(bench.line), size - 14);
    assert_int_equal(bus_get(&bench, 0, 0x30C, 1), size - 14);
    assert_int_equal(bus_get(&bench, 1, 0x308, 1), size - 14);
    bus_put(&bench, 0, 0x30C, 0xFF, 1);
    assert_int_equal(bus_get(&bench, 0, 0x30C, 1), 0);

    assert_true(esc_line_pass(bench.line, frame, 60, 0).answered);
    assert_int_equal(frame[6], 0x02);
    assert_int_equal(get_u16(&frame[size - 2]), 2);
    esc_line_destroy(bench.line);
}

static uint16_t likely_address(uint64_t *seed) {
    static const uint16_t places[] = {0x500, 0x600, 0x610, 0x800, 0x810,  0x900,  0x920, 0x980,
                                      0x990, 0x9A0, 0x400, 0xFF0, 0x1100, 0x1FF0, 0xFFF0};
    return (uint16_t)(places[random_bits(seed) % COUNT_OF(places)] + random_bits(seed) % 2 * (random_bits(seed) % 16));
}

/* The sanitizers are the main judge here. */
TEST(random_traffic_from_both_sides_leaves_the_line_answering) {
    uint64_t seed = 7;
    Bench bench = bench_with_process_data(3);
    for (int round = 0; round < 100000; round++) {
        uint8_t data[64];
        for (size_t i = 0; i < sizeof data; i++)
            data[i] = (uint8_t)(random_bits(&seed) & (round % 3 ? 0x17 : 0xFF));
        const Command command = (Command)(random_bits(&seed) % 16);
        const bool logical = command >= LRD && command <= LRW;
        const uint32_t address = logical ? get_u32(data) : at_position(random_bits(&seed) % 3, likely_address(&seed));
        bench.time_ns += random_bits(&seed) % MS;
        exchange(&bench, command, address, data, random_bits(&seed) % sizeof data);

        Esc *esc = chip(&bench, random_bits(&seed) % 3);
        esc_advance(esc, bench.time_ns);
        esc_pdi_write(esc, likely_address(&seed), data, (uint16_t)(random_bits(&seed) % sizeof data));
        esc_pdi_read(esc, likely_address(&seed), data, (uint16_t)(random_bits(&seed) % sizeof data));
    }
    assert_int_equal(exchange_number(&bench, BRD, 0, 0, 1), 3);
    esc_line_destroy(bench.line);
}

TEST(a_vlan_tag_is_passed_over_and_other_protocols_are_ignored) {
    Bench bench = bench_new(2);
    uint8_t frame[FRAME_BYTES] = {[12] = 0x81};
    const size_t size = 4 + add_datagram(&frame[4], 0, BRD, 0, (const uint8_t[]){0}, 1);
    assert_true(esc_line_pass(bench.line, frame, size, 0).answered);
    assert_int_equal(get_u16(&frame[size - 2]), 2);
    frame[12] = 0x08;
    assert_false(esc_line_pass(bench.line, frame, size, 0).answered);
    assert_int_equal(esc_line_malformed_frames(bench.line), 0);
    esc_line_destroy(bench.line);
}

TEST(a_read_write_command_writes_at_the_offset_that_is_set) {
    Bench bench = bench_new(1);
    bus_put(&bench, 0, 0x108, 0x10, 2);
    bus_put(&bench, 0, 0x1800, 5, 1);
    uint8_t byte = 6;
    assert_int_equal(exchange(&bench, APRW, at_position(0, 0x1800), &byte, 1), 3);
    assert_int_equal(byte, 5);
    assert_int_equal(bus_get(&bench, 0, 0x1800, 1), 5);
    assert_int_equal(bus_get(&bench, 0, 0x1810, 1), 6);
    esc_line_destroy(bench.line);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_command_counts_as_the_standard_says),
        cmocka_unit_test(an_access_counts_if_any_byte_of_it_is_served),
        cmocka_unit_test(the_set_up_chooses_fmmus_and_memory),
        cmocka_unit_test(chips_that_share_a_station_address_all_answer),
        cmocka_unit_test(al_control_takes_no_second_request_until_the_firmware_reads_the_first),
        cmocka_unit_test(a_change_of_al_status_shows_in_the_interrupt_field_until_it_is_read),
        cmocka_unit_test(a_chip_without_power_ends_the_line_and_comes_back_reset),
        cmocka_unit_test(the_master_can_close_and_open_a_port),
        cmocka_unit_test(a_cut_frame_is_counted_and_none_of_it_is_served),
        cmocka_unit_test(random_traffic_from_both_sides_leaves_the_line_answering),
        cmocka_unit_test(a_vlan_tag_is_passed_over_and_other_protocols_are_ignored),
        cmocka_unit_test(a_read_write_command_writes_at_the_offset_that_is_set),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
