/* Hard use of a healthy drive raises nothing. */
#include "tests/drive/protect/watch.h"

TEST(reversing_at_the_current_limit) {
    FOR_EACH(supply_v, 190, 310) {
        FOR_EACH(load_kgm2, 0, 2 * ROTOR_KGM2, 20 * ROTOR_KGM2) {
            Bench bench;
            bench_start(&bench);
            bench_set(&bench, "supply_v", supply_v);
            bench_set(&bench, "load_inertia_kgm2", load_kgm2);
            FOR_EACH(speed_rps, 100, -100, 100, 0) {
                bench_spin(&bench, speed_rps);
                assert_between(bench_run(&bench, 0.5).current_a.highest, 0.8 * LIMIT_A, 1.15 * LIMIT_A);
            }
            assert_int_equal(bench.seen, 0);
        }
    }
}

TEST(holding_a_load_at_any_angle) {
    FOR_EACH(load_nm, 0.08, -1.2) {
        for (int step = 0; step < 72; step++) {
            Bench bench;
            bench_start(&bench);
            bench_set(&bench, "position_rev", step / 360.0);
            bench_set(&bench, "load_torque_nm", load_nm);
            bench_tick(&bench);
            bench_step(&bench, 0);
            bench_run(&bench, 0.4);
            assert_int_equal(bench.seen, 0);
        }
    }
}

TEST(pushing_on_a_hard_stop_at_2_a) {
    Bench bench;
    bench_start(&bench);
    bench_set(&bench, "stop_positive_rev", 1);
    bench_limit_torque(&bench, 2 * NM_PER_A);
    bench_spin(&bench, 5);
    bench_run(&bench, 3);
    assert_near(plant_current_q_a(&bench.plant), 2, 0.05);
    assert_int_equal(bench.seen, 0);
}

TEST(crashing_into_a_hard_stop_at_rated_speed) {
    Bench bench;
    bench_start(&bench);
    bench_set(&bench, "stop_positive_rev", 10);
    bench_spin(&bench, 50);
    bench_run(&bench, 0.5);
    assert_near(bench_position_rev(&bench), 10, 1e-6);
    assert_int_equal(bench.seen, 0);
}

TEST(creeping_at_more_than_the_stall_current) {
    Bench bench;
    bench_start(&bench);
    bench_set(&bench, "friction_nm", 3.6);
    bench_spin(&bench, 0.3);
    bench_run(&bench, 3.5);
    assert_near(plant_current_q_a(&bench.plant), 3.6 / NM_PER_A, 0.1);
    assert_int_equal(bench.seen, 0);
}

TEST(running_out_of_voltage_with_wrong_motor_data) {
    FOR_EACH(error, 0.7, 1, 1.3) {
        FOR_EACH(friction_nm, 0, 0.1, 1) {
            Bench bench;
            bench_start(&bench);
            bench.control.settings.motor.torque_nm_per_arms *= (float)error;
            bench.control.settings.motor.resistance_ohm /= (float)error;
            control_configure(&bench.control);
            bench_set(&bench, "supply_v", 190);
            bench_set(&bench, "friction_nm", friction_nm);
            bench_spin(&bench, 100);
            bench_run(&bench, 1);
            assert_true(bench.control.feedback.voltage_limited);
            assert_int_equal(bench.seen, 0);
        }
    }
}

TEST(a_current_loop_with_no_gain) {
    Bench bench;
    bench_start(&bench);
    bench.control.settings.manual_current_gains = true;
    control_configure(&bench.control);
    bench_push(&bench, 1);
    bench_run(&bench, 0.3);
    assert_int_equal(bench.seen, 0);
}

TEST(current_through_the_diodes_or_a_shorted_bridge) {
    for (int shorted = 0; shorted < 2; shorted++) {
        Bench bench;
        bench_start(&bench);
        bench.shorted = shorted;
        bench_set(&bench, "supply_v", 190);
        bench.protect.settings.chopper_on_v = bench.protect.settings.chopper_off_v = 191;
        bench_set(&bench, "load_torque_nm", 0.4);
        bench_run(&bench, 0.5);
        assert_true(bench_run(&bench, 0.2).current_a.highest > 1);
        assert_int_equal(bench.seen, 0);
    }
}

TEST(moving_the_shaft_by_hand) {
    Bench bench;
    bench_start(&bench);
    FOR_EACH(position_rev, 0.43, 0.44, 5, -1000) {
        bench_set(&bench, "position_rev", position_rev);
        bench_run(&bench, 0.05);
    }
    assert_int_equal(bench.seen, 0);
}

TEST(random_commands_on_random_machines) {
    uint64_t seed = 3;
    for (int machine = 0; machine < 60; machine++) {
        Bench bench;
        bench_start_with_encoder(&bench, machine % 3 ? 1U << 23 : 10000);
        if (machine % 2) bench_stiffen(&bench);
        bench_set(&bench, "supply_v", random_between(&seed, 190, 340));
        bench_set(&bench, "load_inertia_kgm2", random_between(&seed, 0, 10 * ROTOR_KGM2));
        bench_set(&bench, "friction_nm", random_between(&seed, 0, 0.2));
        bench_set(&bench, "load_torque_nm", random_between(&seed, -0.5, 0.5));
        bench_set(&bench, "encoder_noise", 0.002);
        for (int command = 0; command < 20; command++) {
            const double size = pow(random_between(&seed, -1, 1), 3);
            bench_limit_torque(&bench, random_between(&seed, 1, 4));
            switch (random_bits(&seed) % 3) {
            case 0: bench_push(&bench, 4 * size); break;
            case 1: bench_spin(&bench, 100 * size); break;
            default: bench_step(&bench, 10 * size); break;
            }
            bench_run(&bench, random_between(&seed, 0.001, 0.15));
        }
        assert_int_equal(bench.seen, 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reversing_at_the_current_limit),
        cmocka_unit_test(holding_a_load_at_any_angle),
        cmocka_unit_test(pushing_on_a_hard_stop_at_2_a),
        cmocka_unit_test(crashing_into_a_hard_stop_at_rated_speed),
        cmocka_unit_test(creeping_at_more_than_the_stall_current),
        cmocka_unit_test(running_out_of_voltage_with_wrong_motor_data),
        cmocka_unit_test(a_current_loop_with_no_gain),
        cmocka_unit_test(current_through_the_diodes_or_a_shorted_bridge),
        cmocka_unit_test(moving_the_shaft_by_hand),
        cmocka_unit_test(random_commands_on_random_machines),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
