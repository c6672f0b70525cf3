#include "tests/drive/control/motors.h"

TEST(the_hall_sensors_give_most_of_the_torque_at_once_and_all_after_an_edge) {
    for (int start = 0; start < 24; start++) {
        const double torque_nm = start % 2 ? 3 : -3;
        Bench bench;
        hub_bench(&bench);
        bench_set(&bench, "position_rev", (start + 0.1) / 24 / 15);
        if (start % 3 == 0) bench_power_up(&bench); /* else it was moved by hand, in one jump */
        bench_push(&bench, torque_nm);
        bench_run(&bench, 0.01);
        assert_between(plant_torque_nm(&bench.plant) / torque_nm, cos(PI / 6) - 0.02, 1.02);
        bench_run(&bench, 0.1);
        const double before_rps = bench_speed_rps(&bench);
        assert_true(peak(bench_run(&bench, 0.2).current_d_a) < 0.3);
        const double expected_rps = copysign(3 - HUB_FRICTION_NM, torque_nm) / HUB_KGM2 / (2 * PI) * 0.2;
        assert_near(bench_speed_rps(&bench) - before_rps, expected_rps, 0.01 * fabs(expected_rps));
        assert_int_equal(bench.seen, 0);
    }
}

TEST(a_hall_offset_turns_the_current_by_its_angle) {
    Bench bench;
    hub_bench(&bench);
    bench.control.settings.hall_offset_deg = -60;
    control_configure(&bench.control);
    bench_push(&bench, 3);
    bench_run(&bench, 0.2);
    assert_near(plant_torque_nm(&bench.plant), 3 * cos(PI / 3), 0.15);
}

TEST(the_speed_is_smooth_down_to_one_rpm_on_the_ground_and_stable_in_the_air) {
    FOR_EACH(load_kgm2, 0.07, 0, 0.3) {
        FOR_EACH(rpm, 1, -1, 3, 10, 100, -300) {
            Bench bench;
            hub_bench(&bench);
            bench_set(&bench, "load_inertia_kgm2", load_kgm2);
            bench_spin(&bench, 0);
            bench_ramp_to(&bench, rpm / 60, 3);
            bench_run(&bench, 1.5);
            Range read_rpm = EMPTY_RANGE;
            for (int tick = 0; tick < TICK_HZ / 4; tick++) {
                bench_tick(&bench);
                widen(&read_rpm, 60 * bench.control.feedback.velocity_rps);
            }
            const Extremes steady = bench_run(&bench, 1);
            assert_near(width(steady.position_rev), fabs(rpm) / 60, 2 * HUB_COUNT_REV);
            const bool hunting = load_kgm2 == 0 && fabs(rpm) < 10; /* the counts come too seldom for so quick a loop */
            assert_true(60 * width(steady.speed_rps) < (hunting ? 8 : load_kgm2 == 0 ? 0.5 : 0.04));
            assert_true(hunting || width(read_rpm) < fmin(0.6, 0.06 * fabs(rpm)));
            assert_int_equal(bench.seen, 0);
        }
    }
}

TEST(a_move_is_followed_closely_and_held_on_a_slope) {
    Bench bench;
    hub_bench(&bench);
    bench_set(&bench, "load_torque_nm", -1.5);
    bench_step(&bench, 0);
    bench_run(&bench, 1);
    bench_ramp_to(&bench, 2, 4);
    assert_near(bench_lag_rev(&bench), 0, 5 * HUB_COUNT_REV);
    bench_ramp_to(&bench, 0, 4);
    bench_run(&bench, 1);
    assert_true(width(bench_run(&bench, 2).position_rev) < 2 * HUB_COUNT_REV);
    assert_near(bench_lag_rev(&bench), 0, HUB_COUNT_REV);
}

TEST(a_battery_takes_the_energy_of_braking_and_a_mains_supply_does_not) {
    FOR_EACH(battery, 1, 0) {
        Bench bench;
        hub_bench(&bench);
        bench_set_text(&bench, "battery", battery != 0 ? "true" : "false");
        bench_spin(&bench, 0);
        bench_ramp_to(&bench, 4, 10);
        const Extremes braking = bench_ramp_to(&bench, 0, 10);
        assert_int_equal(braking.link_v.highest < 25, battery != 0);
        assert_int_equal(bench.seen, battery != 0 ? 0 : cause_bit(CAUSE_OVERVOLTAGE));
    }
}

TEST(shorted_windings_brake_as_their_resistance_says) {
    Bench bench;
    hub_bench(&bench);
    bench_set(&bench, "friction_nm", 0);
    bench_spin(&bench, 0.5);
    bench_run(&bench, 1);
    bench.demand.mode = CONTROL_OFF;
    bench_run(&bench, 0.1);
    assert_near(bench_speed_rps(&bench), 0.5, 0.005);
    bench.demand.short_windings = true;
    bench_run(&bench, 0.02);
    const double before_rps = bench_speed_rps(&bench);
    bench_run(&bench, 0.1);
    const double time_constant_s = HUB_KGM2 * 1.5 * 0.2 / (HUB_NM_PER_A * HUB_NM_PER_A);
    assert_near(bench_speed_rps(&bench) / before_rps, exp(-0.1 / time_constant_s), 0.01);
    assert_int_equal(bench.seen, 0);
}

TEST(top_speed_is_where_the_back_emf_meets_the_supply_and_a_short_from_there_stays_under_55_a) {
    Bench bench;
    hub_bench(&bench);
    bench_spin(&bench, 15);
    bench_run(&bench, 2);
    const double top_rps = 24 / sqrt(3) / (2 * PI * HUB_NM_PER_A / 1.5);
    assert_near(bench_speed_rps(&bench), top_rps, 0.01 * top_rps);
    assert_int_equal(bench.seen, 0);
    bench.demand.mode = CONTROL_OFF;
    bench.demand.short_windings = true;
    const double peak_a = peak(bench_run(&bench, 0.1).current_a);
    printf("shorted at %.0f rpm: %.1f A\n", 60 * top_rps, peak_a);
    assert_true(peak_a < 55);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_hall_sensors_give_most_of_the_torque_at_once_and_all_after_an_edge),
        cmocka_unit_test(a_hall_offset_turns_the_current_by_its_angle),
        cmocka_unit_test(the_speed_is_smooth_down_to_one_rpm_on_the_ground_and_stable_in_the_air),
        cmocka_unit_test(a_move_is_followed_closely_and_held_on_a_slope),
        cmocka_unit_test(a_battery_takes_the_energy_of_braking_and_a_mains_supply_does_not),
        cmocka_unit_test(shorted_windings_brake_as_their_resistance_says),
        cmocka_unit_test(top_speed_is_where_the_back_emf_meets_the_supply_and_a_short_from_there_stays_under_55_a),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
