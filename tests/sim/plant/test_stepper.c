#include "tests/sim/plant/fixture.h"

#define TEETH 50
#define COIL_OHM 0.7
#define COIL_H 2e-3
#define NM_PER_A 0.3
#define STEPPER_KGM2 9e-5

static Fixture stepper(void) {
    return fixture_from((Kit){.motor = "nema23", .supply_v = 36, .link_capacitance_f = 1, .current_range_a = 12}, 1);
}

static void apply_coils(Fixture *f, double a_v, double b_v) {
    f->outputs.bridge = BRIDGE_SWITCHING;
    f->outputs.duty[0] = (float)(0.5 + a_v / 72);
    f->outputs.duty[1] = (float)(0.5 + b_v / 72);
}

static void turn_steadily(Fixture *f, double speed_rad_s) {
    set(f, "friction_nm", 0);
    set(f, "load_inertia_kgm2", 1);
    set(f, "load_torque_nm", speed_rad_s / 0.1);
    run(f, TICK_HZ / 10);
    set(f, "load_torque_nm", 0);
    set(f, "load_inertia_kgm2", 1000);
}

TEST(each_coil_charges_by_itself_and_empties_into_the_link) {
    Fixture f = stepper();
    set_text(&f, "jammed", "true");
    apply_coils(&f, 2.8, -1.4);
    run(&f, 1 + 48);
    const double share = 1 - exp(-48 * PERIOD_S * COIL_OHM / COIL_H);
    assert_near(f.samples.phase_current_a[0], 4 * share, 0.012);
    assert_near(f.samples.phase_current_a[1], -2 * share, 0.012);
    f.outputs.bridge = BRIDGE_OFF;
    run(&f, 2);
    const double through_diodes_a = -36 / COIL_OHM;
    assert_near(f.samples.phase_current_a[0],
                through_diodes_a + (4 * share - through_diodes_a) * exp(-2 * PERIOD_S * COIL_OHM / COIL_H), 0.012);
    assert_near(f.samples.phase_current_a[1], 0, 0.012);
}

TEST(the_rotor_snaps_to_the_nearest_tooth_and_without_current_to_the_nearest_full_step) {
    for (int tenths = -4; tenths <= 4; tenths++) {
        Fixture f = stepper();
        set(&f, "friction_nm", 0);
        set(&f, "damping_nms", 0.01);
        set(&f, "position_rev", (7 + 0.1 * tenths) / TEETH);
        Fixture idle = f;
        run(&idle, TICK_HZ / 2);
        assert_near(get(&idle, "position_rev") * 4 * TEETH, round(4 * (7 + 0.1 * tenths)), 1e-3);
        apply_coils(&f, 1.4, 0);
        run(&f, TICK_HZ / 2);
        assert_near(get(&f, "position_rev") * TEETH, 7, 1e-3);
    }
}

TEST(a_load_beyond_the_holding_torque_slips_whole_teeth) {
    Fixture f = stepper();
    set(&f, "friction_nm", 0);
    set(&f, "detent_nm", 0);
    set(&f, "damping_nms", 0.2);
    set(&f, "position_rev", 0);
    apply_coils(&f, 1.4, 0);
    run(&f, TICK_HZ / 10);
    set(&f, "load_torque_nm", -0.95 * 2 * NM_PER_A);
    run(&f, TICK_HZ / 2);
    assert_near(get(&f, "position_rev"), -asin(0.95) / (2 * PI * TEETH), 1e-5);
    set(&f, "load_torque_nm", -1.2 * 2 * NM_PER_A);
    run(&f, TICK_HZ / 2);
    set(&f, "load_torque_nm", 0);
    run(&f, TICK_HZ / 2);
    assert_true(get(&f, "lost_steps") >= 8);
    assert_near(get(&f, "position_rev") * 4 * TEETH, -get(&f, "lost_steps"), 1e-3);
}

TEST(back_emf_drives_the_current_of_a_short_circuit) {
    Fixture f = stepper();
    turn_steadily(&f, 30);
    f.outputs.bridge = BRIDGE_SHORTED;
    run(&f, TICK_HZ / 10);
    const double current_a = NM_PER_A * 30 / hypot(COIL_OHM, 30 * TEETH * COIL_H);
    assert_near(get(&f, "current_a") * sqrt(2), current_a, 0.005);
    assert_near(get(&f, "torque_nm"), -current_a * current_a * COIL_OHM / 30, 0.001);
}

TEST(the_supply_gives_what_the_coils_lose) {
    Fixture f =
        fixture_from((Kit){.motor = "nema23", .supply_v = 36, .link_capacitance_f = 1e-3F, .current_range_a = 12}, 1);
    set_text(&f, "jammed", "true");
    apply_coils(&f, 2.8, 2.8);
    run(&f, TICK_HZ / 10);
    const double link_v = get(&f, "link_v"), current_arms = get(&f, "current_a");
    assert_near((36 - link_v) / 0.5 * link_v, 2 * current_arms * current_arms * COIL_OHM, 0.1);
}

TEST(a_plant_has_only_the_keys_and_motors_of_its_kind) {
    Fixture f = stepper(), other = servo();
    char error[PLANT_ERROR_BYTES];
    assert_null(plant_key_find(&f.plant, "encoder_unplugged"));
    assert_null(plant_key_find(&other.plant, "lost_steps"));
    assert_false(plant_set_text(&other.plant, "motor", "nema23", error));
    assert_false(plant_set_text(&f.plant, "motor", "hub-6.5in", error));
    assert_string_equal(error, "motor takes nema23, not 'hub-6.5in'");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_coil_charges_by_itself_and_empties_into_the_link),
        cmocka_unit_test(the_rotor_snaps_to_the_nearest_tooth_and_without_current_to_the_nearest_full_step),
        cmocka_unit_test(a_load_beyond_the_holding_torque_slips_whole_teeth),
        cmocka_unit_test(back_emf_drives_the_current_of_a_short_circuit),
        cmocka_unit_test(the_supply_gives_what_the_coils_lose),
        cmocka_unit_test(a_plant_has_only_the_keys_and_motors_of_its_kind),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
