#include "tests/drive/protect/watch.h"

static void start_pushing(Bench *bench, double current_arms) {
    bench_start(bench);
    bench->protect.settings.stall_current_a = 0;
    bench_set_text(bench, "jammed", "true");
    bench_push(bench, current_arms * 0.49);
}

/* When a first-order mean of the squared load, from cold, reaches `level`. */
static double heating_time_s(double load, double level) {
    return -60 * log(1 - level * level / (load * load));
}

TEST(three_times_the_rated_current_warns_then_trips_then_cools) {
    Bench bench;
    start_pushing(&bench, 3 * 2.6);
    double elapsed_s = time_to_trip_s(&bench, CAUSE_MOTOR_LOAD_WARNING, 10);
    assert_near(elapsed_s, heating_time_s(3, 0.95), 0.05);
    elapsed_s += time_to_trip_s(&bench, CAUSE_MOTOR_OVERLOAD, 10);
    assert_near(elapsed_s, heating_time_s(3, 1), 0.05);
    assert_near(evidence(&bench, CAUSE_MOTOR_OVERLOAD).value, 1, 0.005);
    assert_near(time_to_clear_s(&bench, CAUSE_MOTOR_OVERLOAD, 20), -60 * log(0.9 * 0.9), 0.3);
    assert_int_equal(bench.protect.causes, 0);
    assert_int_equal(bench.seen, cause_bit(CAUSE_MOTOR_LOAD_WARNING) | cause_bit(CAUSE_MOTOR_OVERLOAD));
}

TEST(a_motor_too_big_for_the_stage_overloads_the_stage) {
    Bench bench;
    start_pushing(&bench, 7.5);
    bench.control.settings.motor.rated_current_arms = 6;
    double elapsed_s = time_to_trip_s(&bench, CAUSE_DRIVE_LOAD_WARNING, 20);
    assert_near(elapsed_s, heating_time_s(2.5, 0.95), 0.05);
    elapsed_s += time_to_trip_s(&bench, CAUSE_DRIVE_OVERLOAD, 20);
    assert_near(elapsed_s, heating_time_s(2.5, 1), 0.05);
    assert_near(time_to_clear_s(&bench, CAUSE_DRIVE_OVERLOAD, 20), -60 * log(0.9 * 0.9), 0.3);
    assert_int_equal(bench.seen, cause_bit(CAUSE_DRIVE_LOAD_WARNING) | cause_bit(CAUSE_DRIVE_OVERLOAD));
}

TEST(the_rated_current_only_warns_and_a_little_more_trips) {
    Bench bench;
    start_pushing(&bench, 2.6);
    bench.protect.settings.motor_overload_s = 0.5F;
    bench_run(&bench, 8);
    assert_near(bench.protect.motor_load, 1, 0.001);
    assert_int_equal(bench.seen, cause_bit(CAUSE_MOTOR_LOAD_WARNING));
    bench_push(&bench, 1.01 * 2.6 * 0.49);
    assert_between(time_to_trip_s(&bench, CAUSE_MOTOR_OVERLOAD, 1), 0, 1);
}

TEST(a_mean_over_an_hour_does_not_stall) {
    Heat heat = {.mean = 1};
    for (int ms = 0; ms < 3600 * 1000; ms++)
        heat_step(&heat, 1.02F, 3600);
    assert_near(heat.mean, 1.02 - 0.02 * exp(-1), 1e-6);
}

/* Lowers a weight, which feeds the link with this power. */
static double start_lowering_w(Bench *bench) {
    const double torque_nm = 1.1, speed_rps = 80, current_a = torque_nm / NM_PER_A;
    bench_start(bench);
    bench_spin(bench, speed_rps);
    bench_run(bench, 0.1);
    bench_set(bench, "load_torque_nm", torque_nm + FRICTION_NM);
    return torque_nm * 2 * PI * speed_rps - 1.5 * 2.15 * current_a * current_a;
}

TEST(the_chopper_holds_the_link_until_its_resistor_is_overloaded) {
    Bench bench;
    const double power_w = start_lowering_w(&bench) - 380 * 380 / DC_LINK_BLEEDER_OHM;
    bench_run(&bench, 0.2);
    const Range link_v = bench_run(&bench, 0.8).link_v;
    assert_between(link_v.lowest, 373, 375);
    assert_between(link_v.highest, 385, 386);
    assert_near(1 + time_to_trip_s(&bench, CAUSE_RESISTOR_OVERLOAD, 10), -15 * log(1 - 100 / power_w), 0.1);
    assert_near(evidence(&bench, CAUSE_RESISTOR_OVERLOAD).value, 100, 1);
    assert_int_equal(bench.seen, cause_bit(CAUSE_RESISTOR_OVERLOAD));

    assert_between(time_to_trip_s(&bench, CAUSE_OVERVOLTAGE, 1), 0, 0.03); /* the chopper has stopped */
    bench_set(&bench, "load_torque_nm", 0);
    assert_near(time_to_clear_s(&bench, CAUSE_RESISTOR_OVERLOAD, 10), -15 * log(0.8), 0.1);
    bench_run(&bench, 0.1);
    assert_int_equal(bench.protect.causes, 0);
}

TEST(without_a_chopper_regeneration_trips_overvoltage) {
    Bench bench;
    const double power_w = start_lowering_w(&bench);
    bench.protect.settings.chopper_on_v = 0;
    const double start_v = plant_link_v(&bench.plant);
    const double charging_s = 0.5 * 680e-6 * (405 * 405 - start_v * start_v) / power_w;
    assert_near(time_to_trip_s(&bench, CAUSE_OVERVOLTAGE, 1), charging_s, 0.005);
}

TEST(too_high_a_supply_is_overvoltage_alone) {
    Bench bench;
    bench_start(&bench);
    bench_set(&bench, "supply_v", 430);
    bench_run(&bench, 2);
    assert_int_equal(bench.seen, cause_bit(CAUSE_OVERVOLTAGE));
    bench_set(&bench, "supply_v", 310);
    assert_between(time_to_clear_s(&bench, CAUSE_OVERVOLTAGE, 1), 0, 0.02);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(three_times_the_rated_current_warns_then_trips_then_cools),
        cmocka_unit_test(a_motor_too_big_for_the_stage_overloads_the_stage),
        cmocka_unit_test(the_rated_current_only_warns_and_a_little_more_trips),
        cmocka_unit_test(a_mean_over_an_hour_does_not_stall),
        cmocka_unit_test(the_chopper_holds_the_link_until_its_resistor_is_overloaded),
        cmocka_unit_test(without_a_chopper_regeneration_trips_overvoltage),
        cmocka_unit_test(too_high_a_supply_is_overvoltage_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
