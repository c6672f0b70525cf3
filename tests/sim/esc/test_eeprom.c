#include "tests/sim/esc/bench.h"

enum { READ = 0x0100, WRITE = 0x0201, RELOAD = 0x0400, IDLE = 0x0080 };
enum { ALIASED_CHECKSUM = 0x32 }; /* of AKD_SII with the alias 0x0123 */

/* Returns the status. */
static uint64_t command(Bench *bench, uint16_t control, uint32_t word) {
    bus_put(bench, 0, 0x502, control | (uint64_t)word << 16, 6);
    return bus_get(bench, 0, 0x502, 2);
}

static void write_word(Bench *bench, uint32_t word, uint16_t value) {
    bus_put(bench, 0, 0x508, value, 2);
    assert_int_equal(command(bench, WRITE, word) & 0xE700, 0);
}

static void cycle_power(Bench *bench) {
    esc_line_power(bench->line, 0, false, 0);
    esc_line_power(bench->line, 0, true, 0);
}

TEST(reads_give_the_image_and_then_blank_words) {
    Bench bench = bench_of(1, (EscSetup){DELTA_SII, sizeof DELTA_SII});
    assert_int_equal(command(&bench, READ, 1), IDLE);
    assert_int_equal(bus_get(&bench, 0, 0x508, 4), 0x03E86600);
    command(&bench, READ, 7);
    assert_int_equal(bus_get(&bench, 0, 0x508, 4), 0xFFFF0058);
    assert_int_equal(bus_get(&bench, 0, 0x982, 2), 1000);
    esc_line_destroy(bench.line);
}

TEST(bad_commands_set_their_error_and_write_nothing) {
    Bench bench = bench_new(1);
    assert_int_equal(command(&bench, WRITE & ~1, 0x20), 0x4000 | IDLE);
    assert_int_equal(command(&bench, WRITE | READ, 0x20), 0x2000 | IDLE);
    assert_int_equal(command(&bench, READ, 0x20), IDLE);
    assert_int_equal(bus_get(&bench, 0, 0x508, 2), 0xFFFF);
    esc_line_destroy(bench.line);
}

TEST(a_write_may_bring_its_data_in_the_same_datagram) {
    Bench bench = bench_new(1);
    bus_put(&bench, 0, 0x502, 0xBEEF000000200281, 8);
    size_t size = 0;
    assert_int_equal(get_u16(&esc_eeprom(chip(&bench, 0), &size)[0x40]), 0xBEEF);
    esc_line_destroy(bench.line);
}

TEST(an_alias_survives_power_off_and_answers_once_enabled) {
    Bench bench = bench_new(1);
    write_word(&bench, 4, 0x0123);
    write_word(&bench, 7, ALIASED_CHECKSUM);
    assert_int_equal(bus_get(&bench, 0, 0x12, 2), 0);
    cycle_power(&bench);
    assert_int_equal(bus_get(&bench, 0, 0x12, 2), 0x0123);
    assert_int_equal(exchange_number(&bench, FPRD, at_slave(0x0123, 0), 0, 1), 0);
    bus_put(&bench, 0, 0x103, 1, 1);
    assert_int_equal(exchange_number(&bench, FPRD, at_slave(0x0123, 0), 0, 1), 1);
    assert_int_equal(exchange_number(&bench, FPRD, at_slave(0, 0), 0, 1), 1);
    esc_line_destroy(bench.line);
}

TEST(a_wrong_checksum_cuts_the_firmware_off_until_it_is_mended) {
    Bench bench = bench_new(1);
    write_word(&bench, 4, 0x0123);
    cycle_power(&bench);
    assert_true(esc_eeprom_refused(chip(&bench, 0)));
    assert_int_equal(bus_get(&bench, 0, 0x502, 2), 0x1800 | IDLE);
    assert_int_equal(bus_get(&bench, 0, 0x110, 1) & 1, 0);
    assert_int_equal(bus_get(&bench, 0, 0x12, 2), 0);
    assert_int_equal(exchange_number(&bench, BWR, at_slave(0, 0x1000), 0, 1), 0);
    pdi_put(chip(&bench, 0), 0x130, 2, 2);
    assert_int_equal(bus_get(&bench, 0, 0x130, 2), 1);

    write_word(&bench, 7, ALIASED_CHECKSUM);
    assert_int_equal(command(&bench, RELOAD, 0), IDLE);
    assert_false(esc_eeprom_refused(chip(&bench, 0)));
    assert_int_equal(pdi_get(chip(&bench, 0), 0x12, 2), 0x0123);
    esc_line_destroy(bench.line);
}

TEST(only_the_side_that_owns_the_eeprom_can_command_it) {
    Bench bench = bench_new(1);
    Esc *esc = chip(&bench, 0);
    pdi_put(esc, 0x502, READ, 6);
    assert_int_equal(pdi_get(esc, 0x508, 2), 0);
    bus_put(&bench, 0, 0x500, 1, 1);
    pdi_put(esc, 0x501, 1, 1);
    pdi_put(esc, 0x502, READ, 6);
    assert_int_equal(pdi_get(esc, 0x508, 2), 9);
    bus_put(&bench, 0, 0x500, 0, 1);
    assert_int_equal(exchange_number(&bench, BWR, at_slave(0, 0x502), READ, 6), 0);
    bus_put(&bench, 0, 0x500, 2, 1);
    assert_int_equal(command(&bench, READ, 0), IDLE);
    esc_line_destroy(bench.line);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_give_the_image_and_then_blank_words),
        cmocka_unit_test(bad_commands_set_their_error_and_write_nothing),
        cmocka_unit_test(a_write_may_bring_its_data_in_the_same_datagram),
        cmocka_unit_test(an_alias_survives_power_off_and_answers_once_enabled),
        cmocka_unit_test(a_wrong_checksum_cuts_the_firmware_off_until_it_is_mended),
        cmocka_unit_test(only_the_side_that_owns_the_eeprom_can_command_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
