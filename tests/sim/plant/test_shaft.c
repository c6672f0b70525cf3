#include "tests/sim/plant/fixture.h"

TEST(a_weight_falls_with_torque_over_inertia) {
    Fixture f = servo();
    set(&f, "load_torque_nm", -0.11);
    run(&f, 4000);
    const double acceleration = -0.1 / INERTIA_KGM2;
    assert_near(speed_rad_s(&f), acceleration * 0.25, 1e-3);
    assert_near(get(&f, "position_rev"), 0.37 + acceleration * 0.25 * 0.25 / 2 / (2 * PI), 1e-3);
    assert_near(get(&f, "load_position_rev"), get(&f, "position_rev"), 0);
    assert_near(get(&f, "time_s"), 0.25, 0);
}

TEST(friction_holds_a_smaller_torque_without_creep) {
    Fixture f = servo();
    const Position start = plant_position(&f.plant);
    set(&f, "load_torque_nm", 0.0099);
    run(&f, 16000);
    assert_true(plant_position(&f.plant) == start);
    set(&f, "load_torque_nm", 0.0101);
    run(&f, 160);
    assert_true(plant_position(&f.plant) > start);
}

TEST(a_coast_down_on_friction_ends_at_rest_where_the_energy_runs_out) {
    Fixture f = servo();
    spin(&f, 3000);
    set(&f, "friction_nm", 0.1);
    const double start_rev = get(&f, "position_rev");
    run(&f, 16000);
    assert_near(get(&f, "speed_rpm"), 0, 0);
    assert_near(get(&f, "position_rev") - start_rev, 0.5 * INERTIA_KGM2 * pow(100 * PI, 2) / 0.1 / (2 * PI), 0.002);
}

TEST(a_coast_down_on_damping_is_exponential) {
    Fixture f = servo();
    spin(&f, -3000);
    set(&f, "damping_nms", 1e-3);
    run(&f, 3200);
    assert_near(get(&f, "speed_rpm"), -3000 * exp(-0.2 * 1e-3 / INERTIA_KGM2), 0.5);
}

TEST(a_small_torque_still_slows_a_fast_flywheel) {
    Fixture f = servo();
    spin(&f, 6000);
    set(&f, "load_inertia_kgm2", 1);
    set(&f, "friction_nm", 0.01);
    const double start_rad_s = speed_rad_s(&f);
    run(&f, 16000);
    assert_near(start_rad_s - speed_rad_s(&f), 0.01, 1e-4);
}

TEST(motion_is_the_same_to_the_bit_a_hundred_million_turns_away) {
    Fixture near = servo();
    Fixture far = servo();
    set(&near, "position_rev", 0.25);
    set(&far, "position_rev", 1e8 + 0.25);
    apply_voltage(&near, 3, 1);
    apply_voltage(&far, 3, 1);
    run(&near, 400);
    run(&far, 400);
    assert_true(fabs(get(&near, "position_rev") - 0.25) > 1e-3);
    assert_true(plant_position(&far.plant) - plant_position(&near.plant) == 100000000 * POSITION_TURN);
}

TEST(hard_stops_hold_any_push_and_let_go) {
    Fixture f = servo();
    set(&f, "stop_negative_rev", -1.5);
    set(&f, "stop_positive_rev", 2.25);
    set(&f, "load_torque_nm", 1000);
    run(&f, 1600);
    assert_near(get(&f, "position_rev"), 2.25, 0);
    assert_near(get(&f, "speed_rpm"), 0, 0);
    set(&f, "load_torque_nm", -0.2);
    run(&f, 8000);
    assert_near(get(&f, "position_rev"), -1.5, 0);
    set_text(&f, "stop_negative_rev", "none");
    run(&f, 100);
    assert_true(get(&f, "position_rev") < -1.5);
}

TEST(a_shaft_put_beyond_a_stop_can_only_come_back) {
    Fixture f = servo();
    set(&f, "stop_positive_rev", 0);
    set(&f, "load_torque_nm", 1);
    run(&f, 100);
    assert_near(get(&f, "position_rev"), 0.37, 0);
    set(&f, "load_torque_nm", -1);
    run(&f, 100);
    assert_near(get(&f, "position_rev"), 0.35, 0.001);
}

TEST(a_jam_stops_the_shaft_dead) {
    Fixture f = servo();
    spin(&f, 1000);
    set_text(&f, "jammed", "true");
    const Position start = plant_position(&f.plant);
    set(&f, "load_torque_nm", 1e4);
    run(&f, 100);
    assert_true(plant_position(&f.plant) == start);
}

static Fixture hanging_on_the_brake(void) {
    Fixture f = servo();
    set_text(&f, "brake", "true");
    set(&f, "load_torque_nm", -0.5);
    return f;
}

TEST(the_brake_lets_go_after_40_ms_and_grips_after_20) {
    Fixture f = hanging_on_the_brake();
    f.outputs.brake_released = true;
    run(&f, 40 * TICKS_PER_MS - 1);
    assert_near(get(&f, "position_rev"), 0.37, 0);
    run(&f, 1);
    assert_false(value_of(&f, "brake_engaged").flag);
    f.outputs.brake_released = false;
    run(&f, 20 * TICKS_PER_MS - 1);
    assert_false(value_of(&f, "brake_engaged").flag);
    run(&f, 1600);
    assert_true(value_of(&f, "brake_engaged").flag);
    const double fall_rad = 0.5 * 0.49 / INERTIA_KGM2 * 0.02 * 0.02;
    const double slide_rad = fall_rad * 0.49 / (1.5 * 1.27 - 0.49);
    assert_near(get(&f, "position_rev"), 0.37 - (fall_rad + slide_rad) / (2 * PI), 1e-4);
    assert_near(get(&f, "speed_rpm"), 0, 0);
}

TEST(the_brake_slips_under_more_than_its_torque) {
    Fixture f = hanging_on_the_brake();
    set(&f, "brake_torque_nm", 0.39);
    run(&f, 1600);
    assert_near(speed_rad_s(&f), -0.1 / INERTIA_KGM2 * 0.1, 0.01);
}

TEST(an_automatic_brake_is_there_when_the_drive_expects_one) {
    Fixture f = servo();
    assert_false(value_of(&f, "brake_engaged").flag);
    plant_expect_brake(&f.plant, true);
    assert_true(value_of(&f, "brake_engaged").flag);
    set_text(&f, "brake", "false");
    assert_false(value_of(&f, "brake_engaged").flag);
}

TEST(a_power_cut_drops_the_brake_and_the_outputs_while_the_shaft_moves_on) {
    Fixture f = servo();
    set_text(&f, "brake", "true");
    f.outputs = (AxisOutputs){.brake_released = true, .outputs = 2};
    run(&f, 800);
    assert_true(value_of(&f, "output2").flag);
    assert_false(value_of(&f, "output1").flag);
    spin(&f, 600);
    plant_power(&f.plant, false);
    f.outputs.bridge = BRIDGE_SHORTED;
    run(&f, 160);
    assert_near(get(&f, "speed_rpm"), 600, 0.01);
    assert_false(value_of(&f, "output2").flag);
    run(&f, 800);
    assert_near(get(&f, "speed_rpm"), 0, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_weight_falls_with_torque_over_inertia),
        cmocka_unit_test(friction_holds_a_smaller_torque_without_creep),
        cmocka_unit_test(a_coast_down_on_friction_ends_at_rest_where_the_energy_runs_out),
        cmocka_unit_test(a_coast_down_on_damping_is_exponential),
        cmocka_unit_test(a_small_torque_still_slows_a_fast_flywheel),
        cmocka_unit_test(motion_is_the_same_to_the_bit_a_hundred_million_turns_away),
        cmocka_unit_test(hard_stops_hold_any_push_and_let_go),
        cmocka_unit_test(a_shaft_put_beyond_a_stop_can_only_come_back),
        cmocka_unit_test(a_jam_stops_the_shaft_dead),
        cmocka_unit_test(the_brake_lets_go_after_40_ms_and_grips_after_20),
        cmocka_unit_test(the_brake_slips_under_more_than_its_torque),
        cmocka_unit_test(an_automatic_brake_is_there_when_the_drive_expects_one),
        cmocka_unit_test(a_power_cut_drops_the_brake_and_the_outputs_while_the_shaft_moves_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
