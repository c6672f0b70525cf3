#include "tests/drive/control/bench.h"

static float *torque_command(Bench *bench) {
    return &bench->demand.torque_nm;
}

static double true_torque(const Bench *bench) {
    return plant_torque_nm(&bench->plant);
}

/* Unfiltered torque control of a flywheel so heavy that it keeps its speed. */
static void start_on_flywheel(Bench *bench, double speed_rps, double bandwidth_hz) {
    bench_start(bench);
    bench_set(bench, "friction_nm", 0);
    bench_spin(bench, speed_rps);
    bench_run(bench, 0.3);
    bench_set(bench, "load_inertia_kgm2", 100);
    bench->control.settings.torque_filter_hz = 0;
    bench->control.settings.current_bandwidth_hz = (float)bandwidth_hz;
    control_configure(&bench->control);
    bench->demand.speed_limit_rps = 1000;
    bench_push(bench, 0);
    bench_run(bench, 0.02);
}

/* The plant shows its current at the ticks; between them it runs in nearly straight lines, which passes less. */
static double current_response_db(const Bench *bench, double hz) {
    const double x = PI * hz / TICK_HZ;
    return bench_response_db(*bench, torque_command, true_torque, 0.1, hz) + 40 * log10(sin(x) / x);
}

TEST(the_bandwidth_setting_is_the_closed_loops) {
    FOR_EACH(hz, 100, 500, 1000, 2000, 2800) {
        Bench bench;
        start_on_flywheel(&bench, 0, hz);
        double peaking_db = -INFINITY;
        for (int tenths = 1; tenths < 10; tenths++)
            peaking_db = fmax(peaking_db, current_response_db(&bench, hz * tenths / 10));
        const double corner_db = current_response_db(&bench, hz);
        print_message("%g Hz: %.2f dB there, peaking %.2f dB\n", hz, corner_db, peaking_db);
        assert_near(corner_db, 10 * log10(0.5), 0.1);
        assert_between(peaking_db, -0.1, 3.0);
    }
}

TEST(the_bandwidth_holds_at_rated_speed) {
    Bench bench;
    start_on_flywheel(&bench, 50, 2000);
    assert_near(current_response_db(&bench, 2000), -3, 0.5);
}

TEST(manual_gains_are_used_as_given) {
    Bench bench;
    start_on_flywheel(&bench, 0, 2000);
    bench.control.settings.manual_current_gains = true;
    bench.control.settings.current_gain_v_per_a = 5;
    control_configure(&bench.control);
    bench.demand.mode = CONTROL_OFF;
    bench_run(&bench, 0.01);
    bench_push(&bench, 1);
    bench_run(&bench, 0.05);
    assert_near(true_torque(&bench), 5 / (5 + 2.15), 0.005); /* a proportional loop on a resistance */
    bench.control.settings.current_integral_per_s = 600;
    control_configure(&bench.control);
    bench_run(&bench, 0.05);
    assert_near(true_torque(&bench), 1, 0.005);
}

TEST(a_torque_step_at_speed_hardly_disturbs_the_d_axis) {
    FOR_EACH(speed_rps, 0, 50, -80) {
        Bench bench;
        start_on_flywheel(&bench, speed_rps, 2000);
        bench_push(&bench, 1);
        const Extremes step = bench_run(&bench, 0.001);
        print_message("%g rev/s: overshoot %.1f %%, d current %.2f A\n", speed_rps, 100 * (step.torque_nm.highest - 1),
                      peak(step.current_d_a));
        assert_between(step.torque_nm.highest, 0.98, 1.1);
        assert_near(peak(step.current_d_a), 0, 0.05 / NM_PER_A);
        assert_near(true_torque(&bench), 1, 0.02);
    }
}

TEST(acceleration_is_torque_over_inertia_at_any_speed) {
    double worst = 0;
    FOR_EACH(load_kgm2, 0, 2 * ROTOR_KGM2, 20 * ROTOR_KGM2) {
        FOR_EACH(torque_nm, 0.1, -0.5, 1.27, 3.5) {
            Bench bench;
            bench_start(&bench);
            bench_set(&bench, "friction_nm", 0);
            bench_set(&bench, "load_inertia_kgm2", load_kgm2);
            bench.demand.speed_limit_rps = 1000;
            bench_push(&bench, torque_nm);
            bench_run(&bench, 0.003);
            const double expected_rps2 = torque_nm / (2 * PI * (ROTOR_KGM2 + load_kgm2));
            const double span_s = ceil(fabs(10 / expected_rps2) * TICK_HZ) / TICK_HZ;
            while (fabs(bench_speed_rps(&bench)) < 70) {
                const double before_rps = bench_speed_rps(&bench);
                bench_run(&bench, span_s);
                const double error = (bench_speed_rps(&bench) - before_rps) / span_s / expected_rps2 - 1;
                worst = fmax(worst, fabs(error));
            }
        }
    }
    print_message("worst error %.2f %%\n", 100 * worst);
    assert_near(worst, 0, 0.03);
}

TEST(top_speed_is_where_the_back_emf_meets_the_supply) {
    FOR_EACH(supply_v, 190, 220, 250) {
        Bench bench;
        bench_start(&bench);
        bench_set(&bench, "supply_v", supply_v);
        bench_spin(&bench, 100);
        bench_run(&bench, 0.5);
        const double expected_rps = supply_v / sqrt(3) / (0.0462 * 5 * 2 * PI);
        print_message("%g V: %.1f rev/s\n", supply_v, bench_speed_rps(&bench));
        assert_near(bench_speed_rps(&bench), expected_rps, 0.01 * expected_rps);
        assert_true(bench.control.feedback.voltage_limited);
    }
}

TEST(the_current_obeys_at_once_after_long_saturation) {
    Bench bench;
    start_on_flywheel(&bench, 70, 2000);
    bench_set(&bench, "supply_v", 190);
    bench_push(&bench, 3.5);
    bench_run(&bench, 0.5);
    assert_true(bench.control.feedback.voltage_limited);
    assert_near(plant_current_d_a(&bench.plant), 0, 0.05);
    bench_push(&bench, 0);
    bench_run(&bench, 0.001);
    assert_near(peak(bench_run(&bench, 0.01).torque_nm), 0, 0.03);
}

TEST(braking_at_the_voltage_limit_keeps_the_current_in_hand) {
    FOR_EACH(speed_rps, 75, -75) {
        Bench bench;
        start_on_flywheel(&bench, speed_rps, 2000);
        bench_set(&bench, "supply_v", 190);
        bench.protect.settings.chopper_on_v = bench.protect.settings.chopper_off_v = 191; /* holds the link down */
        bench_push(&bench, -speed_rps);
        const double current_a = bench_run(&bench, 0.05).current_a.highest;
        print_message("%.2f A\n", current_a);
        assert_between(current_a, LIMIT_A, 1.15 * LIMIT_A);
        assert_near(fabs(true_torque(&bench)), LIMIT_A * NM_PER_A, 0.2);
    }
}

TEST(enabling_on_a_spinning_motor_does_not_kick) {
    for (int mode = CONTROL_TORQUE; mode <= CONTROL_POSITION; mode++) {
        Bench bench;
        bench_start(&bench);
        bench_set(&bench, "friction_nm", 0);
        bench_spin(&bench, -90);
        bench_run(&bench, 0.3);
        bench.demand.mode = CONTROL_OFF;
        bench_run(&bench, 0.05);
        bench.demand.mode = (uint8_t)mode;
        bench.demand.motion = (Motion){bench.control.feedback.position, bench.control.feedback.velocity_rps, 0};
        const Extremes enabled = bench_run(&bench, 0.2);
        print_message("mode %d: %.3f A, %.3f rev/s\n", mode, enabled.current_a.highest, width(enabled.speed_rps));
        /* The position mode has to fall behind by its lag, which takes a little torque. */
        assert_near(enabled.current_a.highest, 0, mode == CONTROL_POSITION ? 0.8 : 0.05);
        assert_near(width(enabled.speed_rps), 0, mode == CONTROL_POSITION ? 0.06 * 90 : 0.05);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bandwidth_setting_is_the_closed_loops),
        cmocka_unit_test(the_bandwidth_holds_at_rated_speed),
        cmocka_unit_test(manual_gains_are_used_as_given),
        cmocka_unit_test(a_torque_step_at_speed_hardly_disturbs_the_d_axis),
        cmocka_unit_test(acceleration_is_torque_over_inertia_at_any_speed),
        cmocka_unit_test(top_speed_is_where_the_back_emf_meets_the_supply),
        cmocka_unit_test(the_current_obeys_at_once_after_long_saturation),
        cmocka_unit_test(braking_at_the_voltage_limit_keeps_the_current_in_hand),
        cmocka_unit_test(enabling_on_a_spinning_motor_does_not_kick),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
