#include "tests/sim/plant/fixture.h"

#include <string.h>

static void assert_refused(const char *name, const char *text, const char *expected) {
    Fixture f = servo();
    char error[PLANT_ERROR_BYTES];
    assert_false(plant_set_text(&f.plant, name, text, error));
    assert_string_equal(error, expected);
}

TEST(defaults_are_the_documented_ones) {
    const Fixture f = servo();
    assert_near(get(&f, "position_rev"), 0.37, 0);
    assert_near(get(&f, "load_inertia_kgm2"), 1.04e-4, 0);
    assert_near(get(&f, "friction_nm"), 0.01, 0);
    assert_near(get(&f, "supply_v"), 310, 0);
    assert_near(get(&f, "temperature_c"), 25, 0);
    assert_int_equal(value_of(&f, "stop_positive_rev").kind, PLANT_NONE);
    assert_string_equal(value_of(&f, "input1").word, "auto");
    assert_string_equal(value_of(&f, "brake").word, "auto");
}

TEST(the_load_follows_the_motor_until_it_is_set) {
    Fixture f = servo();
    set_text(&f, "motor", "CM10-B80T02430B-3A");
    assert_near(get(&f, "load_inertia_kgm2"), 2.96e-4, 0);
    set(&f, "load_inertia_kgm2", 0.001);
    set_text(&f, "motor", "CM10-B60TR6430B");
    assert_near(get(&f, "load_inertia_kgm2"), 0.001, 0);
}

TEST(the_kit_decides_which_inputs_and_outputs_there_are) {
    const Fixture f = servo();
    int wires = 0;
    for (size_t i = 0; plant_key_at(&f.plant, i); i++) {
        const PlantKey *key = plant_key_at(&f.plant, i);
        assert_ptr_equal(plant_key_find(&f.plant, key->name), key);
        wires += strstr(key->name, "put") != NULL;
    }
    assert_int_equal(wires, 6 + 3);
    assert_null(plant_key_find(&f.plant, "input7"));
    assert_null(plant_key_find(&f.plant, "output4"));
}

TEST(a_kit_that_cannot_be_simulated_is_refused) {
    Plant plant;
    Kit kit = servo_kit();
    kit.motor = "no such motor";
    assert_false(plant_init(&plant, &kit, 1));
    kit = servo_kit();
    kit.link_capacitance_f = 0;
    assert_false(plant_init(&plant, &kit, 1));
}

static void assert_reads_back(const PlantKey *key, const char *text) {
    Fixture f = servo();
    set_text(&f, key->name, text);
    const PlantValue value = plant_get(&f.plant, key);
    char number[32];
    (void)snprintf(number, sizeof number, "%.15g", value.number);
    const char *const printed[] = {"none", number, value.flag ? "true" : "false", value.word};
    assert_string_equal(printed[value.kind], text);
}

TEST(every_key_reads_back_as_it_was_written) {
    const Fixture f = servo();
    for (size_t i = 0; plant_key_at(&f.plant, i); i++) {
        const PlantKey *key = plant_key_at(&f.plant, i);
        if (key->read_only) continue;
        if (key->none_allowed) assert_reads_back(key, "none");
        if (key->kind == PLANT_FLAG) assert_reads_back(key, "true");
        if (plant_key_is_whole(key))
            assert_reads_back(key, "63");
        else if (key->kind == PLANT_NUMBER)
            assert_reads_back(key, key->maximum > 2 ? "1.2345" : "0.0003");
        for (size_t word = 0; plant_key_word(key, word); word++)
            assert_reads_back(key, plant_key_word(key, word));
    }
    assert_reads_back(plant_key_find(&f.plant, "position_rev"), "-999999999.37");
}

TEST(a_refusal_names_the_key_the_text_and_what_would_do) {
    const char *const bad_numbers[] = {"nan", "inf", "1e999", "-0.1", "", " 1", "1 ", "1,5", "none", "true"};
    for (size_t i = 0; i < sizeof bad_numbers / sizeof bad_numbers[0]; i++) {
        char expected[PLANT_ERROR_BYTES];
        (void)snprintf(expected, sizeof expected, "friction_nm takes a number from 0 to 10000, not '%s'",
                       bad_numbers[i]);
        assert_refused("friction_nm", bad_numbers[i], expected);
    }
    assert_refused("brake_resistor_ohm", "0", "brake_resistor_ohm takes a number from 1 to 1000000 or none, not '0'");
    assert_refused("jammed", "yes", "jammed takes true or false, not 'yes'");
    assert_refused("brake", "%s", "brake takes auto, true or false, not '%s'");
    assert_refused("speed_rpm", "1", "speed_rpm is read-only");
    assert_refused("sped", "1", "the plant has no key 'sped'");
}

TEST(a_long_text_is_cut_between_characters) {
    char text[1000];
    memset(text, 'x', sizeof text - 1);
    text[sizeof text - 1] = 0;
    text[59] = '\xC3';
    text[60] = '\xA9';
    char expected[PLANT_ERROR_BYTES];
    (void)snprintf(expected, sizeof expected, "jammed takes true or false, not '%.59s...'", text);
    assert_refused("jammed", text, expected);
}

static void set_at_random(Fixture *f, const PlantKey *key, uint64_t *seed) {
    const uint64_t choice = random_bits(seed);
    if (key->kind == PLANT_FLAG) {
        set_text(f, key->name, choice % 4 ? "false" : "true");
    } else if (key->kind == PLANT_WORD) {
        const char *word = plant_key_word(key, choice % 8);
        if (word) set_text(f, key->name, word);
    } else {
        const double small = key->maximum * pow(10, random_between(seed, -12, 0));
        const double numbers[] = {key->minimum, key->maximum, fmax(small, key->minimum), fmax(-small, key->minimum)};
        set(f, key->name, plant_key_is_whole(key) ? floor(numbers[choice % 4]) : numbers[choice % 4]);
    }
}

static void drive_at_random(Fixture *f, uint64_t *seed) {
    const float duties[] = {0, 1, 0.5F, 0.4F, -3, 1e30F, NAN, INFINITY};
    for (int phase = 0; phase < 3; phase++)
        f->outputs.duty[phase] = duties[random_bits(seed) % 8];
    f->outputs.bridge = (uint8_t)(random_bits(seed) % 3);
    f->outputs.chopper_on = random_bits(seed) % 4 == 0;
    f->outputs.brake_released = random_bits(seed) % 4 != 0;
    plant_power(&f->plant, random_bits(seed) % 16 != 0);
}

TEST(no_accepted_values_and_no_outputs_make_it_blow_up) {
    uint64_t seed = 2;
    for (int machine = 0; machine < 100; machine++) {
        const char *const motors[] = {"CM10-B60T01330B", "nema23", "hub-6.5in"};
        Kit kit = servo_kit();
        kit.motor = motors[machine % 3];
        Fixture f = fixture_from(kit, 1);
        for (int change = 0; change < 60; change++) {
            const PlantKey *key = plant_key_at(&f.plant, random_bits(&seed) % 80);
            if (key && !key->read_only && strncmp(key->name, "motor_", 6) != 0) set_at_random(&f, key, &seed);
            drive_at_random(&f, &seed);
            run(&f, 200);
            assert_near(get(&f, "speed_rpm"), 0, 30000);
            assert_near(get(&f, "current_a"), 0, 10000); /* the highest supply over the least resistance */
            assert_near(get(&f, "link_v"), 2000, 2000);
            assert_near(get(&f, "temperature_c"), 0, 10000);
        }
    }
}

TEST(no_custom_motor_makes_it_blow_up) {
    uint64_t seed = 3;
    for (int machine = 0; machine < 300; machine++) {
        Fixture f = servo();
        for (size_t i = 0; plant_key_at(&f.plant, i); i++)
            if (strncmp(plant_key_at(&f.plant, i)->name, "motor_", 6) == 0)
                set_at_random(&f, plant_key_at(&f.plant, i), &seed);
        for (int change = 0; change < 10; change++) {
            drive_at_random(&f, &seed);
            run(&f, 200);
            assert_near(get(&f, "current_a"), 0, 1e5);
            assert_near(get(&f, "link_v"), 0, 1e4);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(defaults_are_the_documented_ones),
        cmocka_unit_test(the_load_follows_the_motor_until_it_is_set),
        cmocka_unit_test(the_kit_decides_which_inputs_and_outputs_there_are),
        cmocka_unit_test(a_kit_that_cannot_be_simulated_is_refused),
        cmocka_unit_test(every_key_reads_back_as_it_was_written),
        cmocka_unit_test(a_refusal_names_the_key_the_text_and_what_would_do),
        cmocka_unit_test(a_long_text_is_cut_between_characters),
        cmocka_unit_test(no_accepted_values_and_no_outputs_make_it_blow_up),
        cmocka_unit_test(no_custom_motor_makes_it_blow_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
