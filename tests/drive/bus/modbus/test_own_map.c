/* What no model's table or master can show. tests/masters/test_modbus*.py has the rest. */
#include "tests/drive/bus/modbus/bench.h"

#include "drive/bus/canopen/traits.h"

enum { MAY_COMMAND = 5, ABORT = 6, ACTION = 9, CONTROLWORD = 113, WINDOW = 1000, DATA = 1100 };

static char long_text[252];

static const union {
    struct {
        uint16_t bytes;
        char initial[23];
    } laid_out;
    WideValue value;
} domain = {{20, "twenty bytes of data\0\x14"}};

static const Object rows[] = {
    {0xA000, 0, TYPE_I64, OBJECT_READ, "Signed", {.i = -2}},
    {0xA001, 0, TYPE_U64, OBJECT_READ, "Unsigned", {0xFFFFFFFE}},
    {0xA002, 0, TYPE_U8, OBJECT_WRITE, "Secret"},
    {0xA003, 0, TYPE_STRING, OBJECT_READ, "Just fits", .text = long_text + 1},
    {0xA004, 0, TYPE_STRING, OBJECT_READ, "Too long", .text = long_text},
    {0xA005, 0, TYPE_DOMAIN, OBJECT_READ | OBJECT_WRITE | OBJECT_WIDE, "Domain", .wide = &domain.value},
    {0xA006, 0, TYPE_I64, OBJECT_READ | OBJECT_WRITE, "Long"},
    {0xA007, 0, TYPE_I24, OBJECT_READ, "Odd", {.i = -3}},
};

static int start(void **state UNUSED) {
    memset(long_text, 'x', sizeof long_text - 1);
    bench_start(NULL, rows, COUNT_OF(rows));
    return 0;
}

static uint32_t last_abort(void) {
    assert_int_equal(read_registers(ABORT, 2), 0);
    return replied(0) << 16 | replied(1);
}

TEST(numbers_of_64_bits_are_read_from_the_data_block) {
    WRITE(WINDOW, 0xA000, 0);
    read_registers(DATA, 4);
    expect_sent(FRAME(UNIT, 3, 8, WORD(-1), WORD(-1), WORD(-1), WORD(-2)));
    write_one(WINDOW, 0xA001);
    read_registers(DATA, 4);
    expect_sent(FRAME(UNIT, 3, 8, 0, 0, 0, 0, WORD(-1), WORD(-2)));
}

TEST(a_write_only_object_is_written_but_not_read) {
    assert_int_equal(WRITE(WINDOW, 0xA002, 0, 0, 9), 0);
    assert_int_equal(stored(0xA00200), 9);
    assert_int_equal(read_registers(WINDOW, 4), 2);
    assert_int_equal(last_abort(), 0x06010001);
}

TEST(a_string_may_fill_the_data_block_but_no_more) {
    WRITE(WINDOW, 0xA003, 0);
    assert_int_equal(read_one(DATA + 124), 'x' << 8 | 'x');
    WRITE(WINDOW, 0xA004, 0);
    assert_int_equal(read_registers(DATA, 1), 4);
    assert_int_equal(last_abort(), 0x05040005);
}

TEST(a_domain_is_read_from_the_data_block_and_is_no_number) {
    assert_int_equal(WRITE(WINDOW, 0xA005, 0, 0, 9), 3);
    assert_int_equal(read_registers(WINDOW + 2, 2), 0);
    assert_int_equal(replied(0) | replied(1), 0);
    assert_int_equal(read_one(DATA), 't' << 8 | 'w');
    assert_int_equal(read_one(DATA + 9), 't' << 8 | 'a');
}

TEST(numbers_of_any_width_are_extended_by_their_sign) {
    assert_int_equal(WRITE(WINDOW, 0xA006, 0, 0xFFFF, 0xFFFB), 0);
    assert_int_equal(stored(0xA00600), -5);
    write_one(WINDOW, 0xA007);
    read_registers(WINDOW + 2, 2);
    expect_sent(FRAME(UNIT, 3, 4, WORD(-1), WORD(-3)));
}

TEST(the_views_of_axes_that_are_not_there_read_as_zeros) {
    assert_int_equal(read_registers(1800 + 7 * 20, 20), 0);
    for (unsigned n = 0; n < 20; n++)
        assert_int_equal(replied(n), 0);
}

TEST(half_a_value_is_refused) {
    WRITE(WINDOW, 0x607A, 0);
    assert_int_equal(write_one(WINDOW + 2, 1), 3);
    assert_int_equal(write_one(WINDOW + 3, 1), 3);
    assert_int_equal(stored(0x607A00), 0);
}

TEST(a_save_that_the_flash_did_not_take_is_refused) {
    WRITE(WINDOW, 0x6081, 0, 0, 5);
    flash_cut_power_after(&bench.flash, 0, 1);
    assert_int_equal(write_one(ACTION, 1), 4);
    assert_int_equal(last_abort(), 0x06060000);
}

TEST(a_canopen_master_is_present_only_while_the_node_is_operational) {
    static const CanopenTraits traits = {0};
    bench.model.canopen = &traits;
    drive_set_bus_state(&bench.drive, BUS_CONFIGURING, false);
    assert_int_equal(write_one(CONTROLWORD, 6), 0);
    drive_set_bus_state(&bench.drive, BUS_OPERATIONAL, false);
    assert_int_equal(write_one(CONTROLWORD, 7), 4);
    assert_int_equal(read_one(MAY_COMMAND), 0);
}

static void interrupt_and_lock(void *context) {
    bench_lock(context);
    axis_command(&bench.axis);
}

TEST(modbus_never_takes_an_axis_over_with_an_older_controlword) {
    bench.model.profile.deaf_bus_states = 1 << BUS_DOWN;
    bench.axis.settings.controlword = 6;
    bench.drive.setup.hardware.lock = interrupt_and_lock;
    assert_int_equal(write_one(CONTROLWORD, 7), 0);
    assert_int_equal(bench.axis.power.state, STATE_SWITCH_ON_DISABLED);
    assert_int_equal(write_one(CONTROLWORD, 6), 0);
    assert_int_equal(bench.axis.power.state, STATE_READY_TO_SWITCH_ON);
}

TEST(names_units_and_choices_of_every_model_fit_the_description) {
    for (const Model *const *model = built_in_models; *model; model++) {
        assert_in_range(strlen((*model)->name), 1, 32);
        for (const Object *row = (*model)->objects; row < (*model)->objects + (*model)->object_count; row++) {
            assert_in_range(strlen(row->name), 1, 120);
            assert_in_range(object_size(row), 0, 250);
            if (row->unit) assert_true(strlen(row->unit->symbol) <= 48 && row->unit->choice_count <= 62);
        }
    }
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, start, bench_end)

int main(void) {
    const struct CMUnitTest tests[] = {
        CASE(numbers_of_64_bits_are_read_from_the_data_block),
        CASE(a_write_only_object_is_written_but_not_read),
        CASE(a_string_may_fill_the_data_block_but_no_more),
        CASE(a_domain_is_read_from_the_data_block_and_is_no_number),
        CASE(numbers_of_any_width_are_extended_by_their_sign),
        CASE(the_views_of_axes_that_are_not_there_read_as_zeros),
        CASE(half_a_value_is_refused),
        CASE(a_save_that_the_flash_did_not_take_is_refused),
        CASE(a_canopen_master_is_present_only_while_the_node_is_operational),
        CASE(modbus_never_takes_an_axis_over_with_an_older_controlword),
        CASE(names_units_and_choices_of_every_model_fit_the_description),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
