#include "tests/sim/plant/fixture.h"

#define CODE_A (32.0 / 4096)

static double encoder_rev(Fixture *f) {
    run(f, 1);
    return turns(f->samples.encoder);
}

static void cycle_power(Fixture *f) {
    plant_power(&f->plant, false);
    plant_power(&f->plant, true);
}

static void command(Fixture *f, EncoderCommand encoder_command) {
    f->outputs.encoder_command = (uint8_t)encoder_command;
    run(f, 1);
    f->outputs.encoder_command = 0;
}

TEST(currents_come_in_whole_codes_with_small_unbiased_noise) {
    enum { SAMPLES = 20000 };
    Fixture f = servo();
    set(&f, "current_offset_a", 0.1);
    double sum_a = 0;
    double squares = 0;
    for (int i = 0; i < SAMPLES; i++) {
        run(&f, 1);
        const double read_a = f.samples.phase_current_a[0];
        assert_near(read_a / CODE_A, round(read_a / CODE_A), 0);
        sum_a += read_a;
        squares += pow(f.samples.phase_current_a[1] / CODE_A, 2);
    }
    assert_near(sum_a / SAMPLES, 0.1, 0.02 * CODE_A);
    assert_near(sqrt(squares / SAMPLES), 0.5, 0.02);
}

TEST(current_sensors_saturate) {
    Fixture f = servo();
    set_text(&f, "jammed", "true");
    apply_voltage(&f, 100, 0);
    run(&f, 400);
    assert_near(f.samples.phase_current_a[0], 16 - CODE_A, 0);
    assert_near(f.samples.phase_current_a[1], -16, 0);
}

TEST(the_seed_decides_the_noise) {
    Fixture first = fixture_from(servo_kit(), 5);
    Fixture again = fixture_from(servo_kit(), 5);
    Fixture other = fixture_from(servo_kit(), 6);
    int differences = 0;
    for (int i = 0; i < 1000; i++) {
        run(&first, 1);
        run(&again, 1);
        run(&other, 1);
        assert_near(again.samples.phase_current_a[0], first.samples.phase_current_a[0], 0);
        differences += other.samples.phase_current_a[0] != first.samples.phase_current_a[0];
    }
    assert_in_range(differences, 300, 500);
}

TEST(the_encoder_floors_to_its_counts) {
    const uint32_t resolutions[] = {1U << 23, 10000, 4096};
    uint64_t seed = 3;
    for (size_t i = 0; i < sizeof resolutions / sizeof resolutions[0]; i++) {
        Kit kit = servo_kit();
        kit.encoder_counts = resolutions[i];
        Fixture f = fixture_from(kit, 1);
        for (int trial = 0; trial < 1000; trial++) {
            set(&f, "position_rev", random_between(&seed, -3, 3));
            const double count = floor(turns(plant_position(&f.plant)) * resolutions[i]);
            const double read = encoder_rev(&f) * resolutions[i];
            assert_true(read >= count && read < count + resolutions[i] * 0x1p-32);
        }
    }
}

TEST(an_absolute_encoder_keeps_16_bits_of_turns_over_a_power_cycle) {
    Fixture f = servo();
    set(&f, "position_rev", -32767.75);
    assert_near(encoder_rev(&f), -32767.75, 0);
    set(&f, "position_rev", 32768.25);
    assert_near(encoder_rev(&f), 32768.25, 0);
    cycle_power(&f);
    assert_near(encoder_rev(&f), -32767.75, 0);
}

TEST(an_incremental_encoder_starts_at_zero_and_needs_no_battery) {
    Kit kit = servo_kit();
    kit.encoder_absolute = false;
    Fixture f = fixture_from(kit, 1);
    set(&f, "encoder_battery_v", 0);
    set(&f, "position_rev", 7.25);
    assert_near(encoder_rev(&f), 0, 0);
    set(&f, "position_rev", 9.5);
    assert_near(encoder_rev(&f), 2.25, 0);
    cycle_power(&f);
    assert_near(encoder_rev(&f), 0, 0);
    assert_int_equal(f.samples.alarms, 0);
}

TEST(cleared_turns_and_the_shaft_outlast_the_run) {
    Fixture f = servo();
    set(&f, "position_rev", -12.75);
    command(&f, ENCODER_CLEAR_TURNS);
    assert_near(turns(f.samples.encoder), 0.25, 0);
    set(&f, "position_rev", -10.75);
    const PlantMemory memory = plant_memory(&f.plant);
    Fixture next = servo();
    plant_restore(&next.plant, &memory);
    assert_near(encoder_rev(&next), 2.25, 0);
    assert_near(get(&next, "position_rev"), -10.75, 0);
}

TEST(a_battery_changed_under_power_only_warns) {
    Fixture f = servo();
    set(&f, "position_rev", 5.5);
    set(&f, "encoder_battery_v", 3.1);
    run(&f, 1);
    assert_int_equal(f.samples.alarms, 0);
    set(&f, "encoder_battery_v", 0);
    run(&f, 1);
    assert_int_equal(f.samples.alarms, ALARM_ENCODER_BATTERY_LOW);
    set(&f, "encoder_battery_v", 3);
    cycle_power(&f);
    assert_near(encoder_rev(&f), 5.5, 0);
    assert_int_equal(f.samples.alarms, ALARM_ENCODER_BATTERY_LOW);
}

TEST(a_battery_changed_without_power_loses_the_turns_and_latches_an_alarm) {
    Fixture f = servo();
    set(&f, "position_rev", 5.5);
    run(&f, 1);
    plant_power(&f.plant, false);
    set(&f, "encoder_battery_v", 0);
    set(&f, "encoder_battery_v", 3.6);
    const PlantMemory memory = plant_memory(&f.plant);
    Fixture next = servo();
    plant_restore(&next.plant, &memory);
    assert_near(encoder_rev(&next), 0.5, 0);
    cycle_power(&next);
    run(&next, 1);
    assert_int_equal(next.samples.alarms, ALARM_ENCODER_INTERNAL);
    command(&next, ENCODER_CLEAR_ALARM);
    assert_int_equal(next.samples.alarms, 0);
}

TEST(an_unplugged_encoder_repeats_itself_and_hears_no_command) {
    Fixture f = servo();
    set(&f, "position_rev", 1.5);
    run(&f, 1);
    set_text(&f, "encoder_unplugged", "true");
    set(&f, "position_rev", 2.25);
    command(&f, ENCODER_CLEAR_TURNS);
    assert_near(turns(f.samples.encoder), 1.5, 0);
    assert_int_equal(f.samples.alarms, ALARM_ENCODER_LOST);
    set_text(&f, "encoder_unplugged", "false");
    assert_near(encoder_rev(&f), 2.25, 0);
}

TEST(noise_corrupts_its_share_of_replies) {
    Fixture f = servo();
    spin(&f, 100);
    set(&f, "encoder_noise", 0.2);
    int corrupted = 0;
    for (int i = 0; i < 10000; i++) {
        const Position last = f.samples.encoder;
        run(&f, 1);
        assert_int_equal(f.samples.alarms, f.samples.encoder == last ? ALARM_ENCODER_NOISE : 0);
        corrupted += f.samples.encoder == last;
    }
    assert_in_range(corrupted, 1850, 2150);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(currents_come_in_whole_codes_with_small_unbiased_noise),
        cmocka_unit_test(current_sensors_saturate),
        cmocka_unit_test(the_seed_decides_the_noise),
        cmocka_unit_test(the_encoder_floors_to_its_counts),
        cmocka_unit_test(an_absolute_encoder_keeps_16_bits_of_turns_over_a_power_cycle),
        cmocka_unit_test(an_incremental_encoder_starts_at_zero_and_needs_no_battery),
        cmocka_unit_test(cleared_turns_and_the_shaft_outlast_the_run),
        cmocka_unit_test(a_battery_changed_under_power_only_warns),
        cmocka_unit_test(a_battery_changed_without_power_loses_the_turns_and_latches_an_alarm),
        cmocka_unit_test(an_unplugged_encoder_repeats_itself_and_hears_no_command),
        cmocka_unit_test(noise_corrupts_its_share_of_replies),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
