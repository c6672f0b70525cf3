#include "tests/drive/bus/modbus/bench.h"

enum { UNIT_ID = 0xA00000, SMALL = 0xA00100, WIDE = 0xA00200, HOT = 0xA00300, COLD = 0xA00400, BOUNDED = 0xA00500 };
enum { RW = OBJECT_READ | OBJECT_WRITE };

static const Object rows[] = {
    {0xA000, 0, TYPE_U16, RW | OBJECT_SAVED, "Unit", {0}, .range = &(const ObjectRange){{1}, {127}}},
    {0xA001, 0, TYPE_I8, RW, "Small", {.i = -2}},
    {0xA002, 0, TYPE_I32, RW, "Wide", {.i = -100000}},
    {0xA003, 0, TYPE_I16, OBJECT_READ, "Hot", {70}},
    {0xA004, 0, TYPE_I16, OBJECT_READ, "Cold", {.i = -5}},
    {0xA005, 0, TYPE_I32, RW, "Bounded", {0}, .range = &(const ObjectRange){{.i = -10}, {.i = 10}}},
};

static const ModbusRegister registers[] = {
    {0x2000, REGISTER_WHOLE, UNIT_ID},
    {0x2001, REGISTER_WHOLE, SMALL},
    {0x2002, REGISTER_WHOLE, WIDE},
    {0x2003, REGISTER_HIGH_HALF, WIDE},
    {0x2004, REGISTER_LOW_HALF, WIDE},
    {0x2005, REGISTER_BYTE_PAIR, HOT, COLD},
    {0x2007, REGISTER_HOOK},
    {0x2008, REGISTER_LOW_HALF, BOUNDED},
    {0x2009, REGISTER_HIGH_HALF, BOUNDED},
    {0x200A, REGISTER_WHOLE, SMALL, .read_only = true},
    {0x200B, REGISTER_WHOLE, 0x604000},
};

static ModbusMap map;
static uint16_t hooked;
static unsigned requests_heard;

static uint16_t read_hook(Drive *drive UNUSED, const ModbusRegister *row) {
    return hooked + row->address;
}

static Abort write_hook(Drive *drive UNUSED, const ModbusRegister *row UNUSED, uint16_t value) {
    assert_false(bench.locked);
    if (value == 0) return ABORT_DEVICE_STATE;
    hooked = value;
    return ABORT_NONE;
}

static void hear(Drive *drive UNUSED) {
    requests_heard++;
}

static int start(void **state UNUSED) {
    map = (ModbusMap){registers, COUNT_OF(registers), UNIT_ID, .read = read_hook, .write = write_hook, .heard = hear};
    hooked = 0;
    requests_heard = 0;
    bench_start(&map, rows, COUNT_OF(rows));
    return 0;
}

TEST(each_kind_of_row_reads_as_the_map_says) {
    assert_int_equal(read_registers(0x2000, 6), 0);
    expect_sent(FRAME(UNIT, 3, 12, 0, 1, WORD(-2), WORD(-32768), 0xFF, 0xFE, 0x79, 0x60, 70, 0xFB));
    assert_int_equal(read_one(0x2004), 0x7960);
    assert_int_equal(write_one(0x2007, 5), 0);
    assert_int_equal(read_one(0x2007), 0x200C);
}

TEST(a_signed_object_takes_a_register_as_signed) {
    assert_int_equal(write_one(0x2002, 0xFF9C), 0);
    assert_int_equal(stored(WIDE), -100);
    assert_int_equal(write_one(0x2001, 128), 3);
    assert_int_equal(write_one(0x2001, 0xFF80), 0);
    assert_int_equal(stored(SMALL), -128);
}

TEST(two_halves_in_one_request_are_one_write) {
    assert_int_equal(WRITE(0x2008, -3, -1), 0); /* either half alone would be out of range */
    expect_sent(FRAME(UNIT, 16, 0x20, 0x08, 0, 2));
    assert_int_equal(stored(BOUNDED), -3);
}

TEST(a_half_written_alone_keeps_the_other) {
    assert_int_equal(write_one(0x2003, 0x1234), 0);
    assert_int_equal(stored(WIDE), 0x12347960);
}

TEST(a_bad_value_or_address_anywhere_in_a_request_writes_nothing) {
    assert_int_equal(WRITE(0x2007, 5, 11, 0), 3);
    assert_int_equal(bench.event.values[2], BOUNDED);
    assert_int_equal(bench.event.values[3], 0x06090031);
    assert_int_equal(hooked, 0);
    assert_int_equal(WRITE(0x2003, 1, 2, 3), 2);
    assert_int_equal(stored(WIDE), -100000);
}

TEST(gaps_are_refused_unless_the_map_reads_them_as_zero) {
    assert_int_equal(read_registers(0x2005, 3), 2);
    map.gaps_read_zero = true;
    assert_int_equal(read_registers(0x2005, 3), 0);
    expect_sent(FRAME(UNIT, 3, 6, 70, 0xFB, 0, 0, 0x20, 0x07));
    assert_int_equal(write_one(0x2006, 0), 2);
    assert_int_equal(read_registers(0x1FFF, 2), 2);
    assert_int_equal(read_registers(0x200B, 2), 2);
}

TEST(the_map_may_choose_its_exceptions) {
    assert_int_equal(write_one(0x200A, 1), 2);
    assert_int_equal(write_one(0x2007, 0), 4);
    map.read_only_exception = EXCEPTION_FUNCTION;
    map.failure_exception = EXCEPTION_VALUE;
    assert_int_equal(write_one(0x200A, 1), 1);
    assert_int_equal(write_one(0x2007, 0), 3);
}

TEST(the_unit_is_the_boards_until_another_is_saved_and_the_drive_restarts) {
    boot(7);
    assert_int_equal(stored(UNIT_ID), 7);
    assert_int_equal(ask(FRAME(7, 6, 0x20, 0, 0, 1)), 0);
    assert_int_equal(say(FRAME(1, 3, 0x20, 0, 0, 1)), 0);
    storage_save(&bench.drive, 0, UINT16_MAX);
    assert_true(drive_finish_saving(&bench.drive));
    boot(7);
    assert_int_equal(read_one(0x2000), 1);
    assert_int_equal(say(FRAME(7, 3, 0x20, 0, 0, 1)), 0);
}

TEST(the_model_hears_of_its_own_requests_and_of_broadcasts) {
    read_registers(0x2000, 1);
    read_registers(0, 1);
    say(FRAME(0, 6, 0x20, 0x01, 0, 1));
    say(FRAME(2, 6, 0x20, 0x01, 0, 1));
    say(RAW(UNIT, 3, 0x20, 0, 0, 1, 0, 0));
    assert_int_equal(requests_heard, 3);
}

TEST(a_vendors_map_takes_commands_beside_the_fieldbus) {
    drive_set_bus_state(&bench.drive, BUS_OPERATIONAL, false);
    assert_int_equal(write_one(0x200B, 6), 0);
    assert_int_equal(drive_axis_status(&bench.drive, 0).power_state, STATE_READY_TO_SWITCH_ON);
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, start, bench_end)

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(each_kind_of_row_reads_as_the_map_says),
        CASE(a_signed_object_takes_a_register_as_signed),
        CASE(two_halves_in_one_request_are_one_write),
        CASE(a_half_written_alone_keeps_the_other),
        CASE(a_bad_value_or_address_anywhere_in_a_request_writes_nothing),
        CASE(gaps_are_refused_unless_the_map_reads_them_as_zero),
        CASE(the_map_may_choose_its_exceptions),
        CASE(the_unit_is_the_boards_until_another_is_saved_and_the_drive_restarts),
        CASE(the_model_hears_of_its_own_requests_and_of_broadcasts),
        CASE(a_vendors_map_takes_commands_beside_the_fieldbus),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
