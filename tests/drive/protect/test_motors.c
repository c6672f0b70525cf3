#include "tests/drive/control/motors.h"

static void watch_for_stalls(Bench *bench, float sensitivity) {
    bench->control.settings.stepper.stall_sensitivity = sensitivity;
    bench->control.settings.stepper.stall_min_rps = 1.5F;
    control_configure(&bench->control);
}

TEST(a_stall_is_found_with_or_without_an_encoder_but_only_above_its_speed) {
    FOR_EACH_DRIVE(drive, OPEN_2A, WATCHED_1A, CLOSED_3A5) {
        FOR_EACH(speed_rps, 1, -2, 10) {
            Bench bench;
            stepper_bench_holding(&bench, drive);
            watch_for_stalls(&bench, 0.01F);
            bench_ramp_to(&bench, speed_rps, RAMP_RPS2);
            bench_run(&bench, 0.2);
            assert_int_equal(bench.seen, 0);
            bench_set_text(&bench, "jammed", "true");
            assert_int_equal(time_to_trip_s(&bench, CAUSE_STEP_LOSS, 0.3) < 0.06, speed_rps != 1);
            assert_int_equal(bench.seen & ~cause_bit(CAUSE_STEP_LOSS), 0);
            assert_true(time_to_clear_s(&bench, CAUSE_STEP_LOSS, 1) < 0.003);
        }
    }
}

TEST(the_greatest_sensitivity_trips_at_a_third_of_the_pull_out_torque) {
    FOR_EACH(share, 0.28, 0.39) {
        Bench bench;
        stepper_bench_holding(&bench, OPEN_2A);
        watch_for_stalls(&bench, 1);
        bench_ramp_to(&bench, 5, RAMP_RPS2);
        bench_set(&bench, "friction_nm", share * 2 * STEPPER_NM_PER_A);
        bench_run(&bench, 0.5);
        assert_int_equal(stands(&bench, CAUSE_STEP_LOSS), share > 1 / 3.0);
        assert_near(evidence(&bench, CAUSE_STEP_LOSS).value, share, 0.03);
    }
}

TEST(an_open_coil_is_found_at_rest_and_in_motion) {
    FOR_EACH_DRIVE(drive, OPEN_2A, WATCHED_1A, CLOSED_3A5) {
        FOR_EACH(speed_rps, 0.2, 2, 10) {
            Bench bench;
            stepper_bench_holding(&bench, drive);
            bench_ramp_to(&bench, speed_rps, RAMP_RPS2);
            bench_set_text(&bench, "phase_open", "true");
            assert_true(time_to_trip_s(&bench, CAUSE_OPEN_PHASE, 1) < 0.2);
            assert_int_equal(bench.seen, cause_bit(CAUSE_OPEN_PHASE));
        }
        Bench bench;
        stepper_bench(&bench, drive);
        bench_set_text(&bench, "phase_open", "true");
        bench_step(&bench, 0);
        assert_true(time_to_trip_s(&bench, CAUSE_OPEN_PHASE, 1) < 0.05);
    }
}

TEST(a_stepper_that_is_driven_beyond_its_speed_raises_nothing) {
    FOR_EACH_DRIVE(drive, OPEN_2A, WATCHED_1A, CLOSED_1A, CLOSED_3A5) {
        Bench bench;
        stepper_bench_holding(&bench, drive);
        bench.demand.mode = CONTROL_VELOCITY;
        const Extremes rising = bench_ramp_to(&bench, 50, 40);
        printf("%g A on %g V: top speed %.1f rev/s\n", drive.run_a, drive.supply_v, rising.speed_rps.highest);
        assert_true(rising.speed_rps.highest * 2 * PI * STEPPER_NM_PER_A > 0.9 * drive.supply_v);
        bench_run(&bench, 0.3);
        bench_ramp_to(&bench, 0, RAMP_RPS2);
        bench.demand.mode = CONTROL_OFF;
        bench_run(&bench, 0.1);
        assert_int_equal(bench.seen, 0);
    }
}

TEST(a_held_closed_loop_raises_its_current_and_trips_after_the_time_allowed) {
    Bench bench;
    stepper_bench_holding(&bench, CLOSED_1A);
    bench.control.settings.stepper.boost_current_a = bench.protect.settings.sustained_current_a = 1.5F;
    bench.protect.settings.sustained_current_s = 2;
    control_configure(&bench.control);
    bench_ramp_to(&bench, 10, RAMP_RPS2);
    bench_run(&bench, 2.5);
    bench_ramp_to(&bench, 0, RAMP_RPS2);
    bench_set_text(&bench, "jammed", "true");
    bench_step(&bench, 0.05);
    assert_near(time_to_trip_s(&bench, CAUSE_SUSTAINED_CURRENT, 3), 2.02, 0.02);
    assert_near(bench_current_a(&bench), 1.5, 0.02);
    assert_int_equal(bench.seen, cause_bit(CAUSE_SUSTAINED_CURRENT));
    assert_true(time_to_clear_s(&bench, CAUSE_SUSTAINED_CURRENT, 1) < 0.003);
}

TEST(overcurrent_is_judged_coil_by_coil) {
    FOR_EACH(limit_a, 1.3, 2.4) {
        Bench bench;
        stepper_bench(&bench, OPEN_2A);
        bench_set_text(&bench, "jammed", "true");
        bench.ratings.overcurrent_a = (float)limit_a;
        bench_step(&bench, 0); /* 1.41 A in each */
        assert_int_equal(isfinite(time_to_trip_s(&bench, CAUSE_OVERCURRENT, 0.1)) != 0, limit_a < 1.41);
    }
}

TEST(an_open_loop_takes_no_notice_of_the_encoder) {
    Bench bench;
    stepper_bench_holding(&bench, (StepperDrive){STEPPER_OPEN_LOOP, 1000, false, 48, 2, 1});
    bench_set_text(&bench, "encoder_unplugged", "true");
    bench_ramp_to(&bench, 2, RAMP_RPS2);
    bench_run(&bench, 0.3);
    assert_near(bench_speed_rps(&bench), 2, 0.03);
    assert_int_equal(bench.seen, 0);
}

TEST(a_steppers_short_circuit_and_set_voltage_levels_trip) {
    Bench bench;
    stepper_bench_holding(&bench, CLOSED_3A5);
    bench.protect.settings.overvoltage_v = 47;
    assert_true(time_to_trip_s(&bench, CAUSE_OVERVOLTAGE, 1) < 0.002);
    assert_near(evidence(&bench, CAUSE_OVERVOLTAGE).limit, 47, 0);
    bench.protect.settings.undervoltage_v = 49;
    assert_true(time_to_trip_s(&bench, CAUSE_UNDERVOLTAGE, 1) < 0.002);
    bench_set_text(&bench, "phase_short", "true");
    assert_true(time_to_trip_s(&bench, CAUSE_SHORT_CIRCUIT, 1) < 0.001);
}

TEST(too_hot_stands_down_to_the_reset_level) {
    Bench bench;
    stepper_bench(&bench, CLOSED_3A5);
    bench_set(&bench, "temperature_c", 90);
    assert_true(time_to_trip_s(&bench, CAUSE_TOO_HOT, 1) < 0.02);
    bench_set(&bench, "temperature_c", 51);
    assert_true(isinf(time_to_clear_s(&bench, CAUSE_TOO_HOT, 0.1)));
    bench_set(&bench, "temperature_c", 49);
    assert_true(time_to_clear_s(&bench, CAUSE_TOO_HOT, 1) < 0.02);
}

TEST(a_hub_motor_heats_by_its_losses_until_it_is_too_hot) {
    Bench bench;
    hub_bench(&bench);
    bench_set_text(&bench, "jammed", "true");
    bench_set(&bench, "motor_temperature_c", 79.5);
    bench_push(&bench, 25 * HUB_NM_PER_A);
    const double final_c = 25 + 1.2 * 1.5 * 0.2 * 25 * 25;
    assert_near(time_to_trip_s(&bench, CAUSE_MOTOR_TOO_HOT, 5), 600 * log((final_c - 79.5) / (final_c - 80)), 0.06);
    assert_int_equal(bench.seen, cause_bit(CAUSE_MOTOR_TOO_HOT));
    bench_set(&bench, "motor_temperature_c", 76);
    assert_true(time_to_clear_s(&bench, CAUSE_MOTOR_TOO_HOT, 1) < 0.02);
}

TEST(unplugged_hall_sensors_are_a_cause_until_they_are_back) {
    Bench bench;
    hub_bench(&bench);
    bench_set_text(&bench, "halls_unplugged", "true");
    assert_true(time_to_trip_s(&bench, CAUSE_HALL_SENSORS, 1) < 0.005);
    bench_set_text(&bench, "halls_unplugged", "false");
    assert_true(time_to_clear_s(&bench, CAUSE_HALL_SENSORS, 1) < 0.005);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_stall_is_found_with_or_without_an_encoder_but_only_above_its_speed),
        cmocka_unit_test(the_greatest_sensitivity_trips_at_a_third_of_the_pull_out_torque),
        cmocka_unit_test(an_open_coil_is_found_at_rest_and_in_motion),
        cmocka_unit_test(a_stepper_that_is_driven_beyond_its_speed_raises_nothing),
        cmocka_unit_test(a_held_closed_loop_raises_its_current_and_trips_after_the_time_allowed),
        cmocka_unit_test(overcurrent_is_judged_coil_by_coil),
        cmocka_unit_test(an_open_loop_takes_no_notice_of_the_encoder),
        cmocka_unit_test(a_steppers_short_circuit_and_set_voltage_levels_trip),
        cmocka_unit_test(too_hot_stands_down_to_the_reset_level),
        cmocka_unit_test(a_hub_motor_heats_by_its_losses_until_it_is_too_hot),
        cmocka_unit_test(unplugged_hall_sensors_are_a_cause_until_they_are_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
