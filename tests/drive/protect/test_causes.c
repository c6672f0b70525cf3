#include "tests/drive/protect/watch.h"

typedef struct {
    FaultCause cause;
    const char *key;
    const char *near, *bad, *lingering, *good; /* `near` does not trip, and `lingering` does not clear */
    double value, limit;                       /* the evidence */
} Provocation;

TEST(each_level_trips_and_clears_with_hysteresis) {
    const Provocation provocations[] = {
        {CAUSE_OVERVOLTAGE, "supply_v", "404", "410", "400", "310", 410, 405},
        {CAUSE_UNDERVOLTAGE, "supply_v", "181", "179", "182", "185", 179, 180},
        {CAUSE_TOO_HOT, "temperature_c", "87", "89", "86", "84", 89, 88},
        {CAUSE_TOO_COLD, "temperature_c", "-9", "-11", "-8", "-6", -11, -10},
        {CAUSE_CURRENT_SENSE, "current_offset_a", "0.3", "-1", "0.3", "0", 2 / sqrt(3), 0.45},
        {CAUSE_MAINS_PHASE, "mains_phase_lost", "false", "true", "true", "false", 0, 0},
        {CAUSE_ENCODER_LOST, "encoder_unplugged", "false", "true", "true", "false", 0, 0},
        {CAUSE_ENCODER_NOISE, "encoder_noise", "0.005", "0.3", "0.2", "0", 0, 0},
        {CAUSE_ENCODER_BATTERY, "encoder_battery_v", "3.2", "2.9", "3.0", "3.6", 0, 0},
    };
    for (const Provocation *p = provocations; p < provocations + sizeof provocations / sizeof *provocations; p++) {
        Bench bench;
        bench_start(&bench);
        bench.protect.settings.chopper_on_v = 0;
        bench_set_text(&bench, p->key, p->near);
        bench_run(&bench, 0.2);
        assert_int_equal(bench.seen, 0);
        bench_set_text(&bench, p->key, p->bad);
        assert_between(time_to_trip_s(&bench, p->cause, 1), 0, 0.021);
        assert_near(evidence(&bench, p->cause).value, p->value, 0.05);
        assert_near(evidence(&bench, p->cause).limit, p->limit, 1e-6);
        bench_set_text(&bench, p->key, p->lingering);
        assert_true(isinf(time_to_clear_s(&bench, p->cause, 0.2)));
        bench_set_text(&bench, p->key, p->good);
        assert_between(time_to_clear_s(&bench, p->cause, 1), 0, 0.021);
        assert_int_equal(bench.seen, cause_bit(p->cause));
    }
}

TEST(a_short_trips_at_once_and_stands_long_enough_to_be_seen) {
    Bench bench;
    bench_start(&bench);
    bench_set_text(&bench, "phase_short", "true");
    bench_spin(&bench, 1);
    assert_between(time_to_trip_s(&bench, CAUSE_SHORT_CIRCUIT, 1), 0, 2.5 / TICK_HZ);
    assert_between(time_to_clear_s(&bench, CAUSE_SHORT_CIRCUIT, 1), 0.002, 0.02);
}

TEST(overcurrent_trips_in_whichever_phase_it_flows) {
    for (int phase = 0; phase < 3; phase++) {
        Bench bench;
        bench_start(&bench);
        bench_set(&bench, "position_rev", (0.75 + phase / 3.0) / 5); /* the q axis is on this phase */
        bench_set_text(&bench, "jammed", "true");
        bench.control.settings.current_limit_a = 20;
        control_configure(&bench.control);
        bench_push(&bench, 20 * NM_PER_A);
        assert_between(time_to_trip_s(&bench, CAUSE_OVERCURRENT, 1), 0, 0.003);
        assert_between(plant_current_q_a(&bench.plant), 17.95, 19.0);
        assert_near(evidence(&bench, CAUSE_OVERCURRENT).value, plant_current_q_a(&bench.plant), 0.05);
        assert_between(time_to_clear_s(&bench, CAUSE_OVERCURRENT, 1), 0.002, 0.02);
    }
}

TEST(a_stall_trips_after_a_second) {
    FOR_EACH(limit_a, LIMIT_A, 10) {
        Bench bench;
        bench_start(&bench);
        bench_limit_torque(&bench, limit_a * NM_PER_A);
        bench_set_text(&bench, "jammed", "true");
        bench_spin(&bench, -50);
        assert_near(time_to_trip_s(&bench, CAUSE_STALL, 2), 1, 0.01);
        assert_near(evidence(&bench, CAUSE_STALL).value, limit_a, 0.05);
        assert_between(time_to_clear_s(&bench, CAUSE_STALL, 1), 0, 0.002);
        assert_int_equal(bench.seen, cause_bit(CAUSE_STALL));

        bench.protect.settings.stall_current_a = 0;
        bench_spin(&bench, -50);
        assert_true(isinf(time_to_trip_s(&bench, CAUSE_STALL, 1.5)));
    }
}

TEST(an_open_phase_is_found_while_running) {
    double slowest_s = 0;
    FOR_EACH(speed_rps, 0.5, -5, 20, 50, -100) {
        FOR_EACH(friction_nm, 0.1, 1) {
            Bench bench;
            bench_start(&bench);
            bench_set(&bench, "friction_nm", friction_nm);
            bench_spin(&bench, speed_rps);
            bench_run(&bench, 0.4);
            bench_set_text(&bench, "phase_open", "true");
            const double found_s = time_to_trip_s(&bench, CAUSE_OPEN_PHASE, 1);
            slowest_s = fmax(slowest_s, found_s);
            assert_int_equal(bench.seen, cause_bit(CAUSE_OPEN_PHASE));
            assert_true(evidence(&bench, CAUSE_OPEN_PHASE).value < evidence(&bench, CAUSE_OPEN_PHASE).limit);
            assert_between(time_to_clear_s(&bench, CAUSE_OPEN_PHASE, 1), 0, 0.002);
        }
    }
    assert_between(slowest_s, 0, 0.05);
}

TEST(an_open_phase_is_found_on_a_move_from_any_angle) {
    for (int step = 0; step < 24; step++) {
        Bench bench;
        bench_start(&bench);
        bench_set(&bench, "position_rev", step / 120.0);
        bench_set_text(&bench, "phase_open", "true");
        bench_tick(&bench);
        bench_step(&bench, 0);
        bench.demand.motion.acceleration_rps2 = 100;
        assert_between(time_to_trip_s(&bench, CAUSE_OPEN_PHASE, 1), 0, 0.2);
        assert_int_equal(bench.seen, cause_bit(CAUSE_OPEN_PHASE));
    }
}

TEST(a_runaway_load_trips_overspeed) {
    Bench bench;
    bench_start(&bench);
    bench_set(&bench, "load_torque_nm", -0.2);
    assert_between(time_to_trip_s(&bench, CAUSE_OVERSPEED, 2), 0, 2);
    assert_near(bench_speed_rps(&bench), -120.5, 0.5);
    assert_near(evidence(&bench, CAUSE_OVERSPEED).value, -bench_speed_rps(&bench), 0.2);
    bench_set(&bench, "load_torque_nm", 0.2);
    assert_between(time_to_clear_s(&bench, CAUSE_OVERSPEED, 1), 0, 1);
    assert_near(bench_speed_rps(&bench), -99.5, 0.5);
    assert_int_equal(bench.seen, cause_bit(CAUSE_OVERSPEED));
}

TEST(the_encoder_trips_on_the_tick_that_the_control_gives_up) {
    Bench bench;
    bench_start(&bench);
    bench_spin(&bench, 50);
    bench_run(&bench, 0.2);
    bench_set_text(&bench, "encoder_unplugged", "true");
    while (bench.outputs.bridge == BRIDGE_SWITCHING) {
        assert_int_equal(bench.seen, 0);
        bench_tick(&bench);
    }
    assert_true(stands(&bench, CAUSE_ENCODER_LOST));
    bench.demand.mode = CONTROL_OFF;
    bench_run(&bench, 0.1);
    bench_set_text(&bench, "encoder_unplugged", "false");
    bench_run(&bench, 0.1);
    assert_int_equal(bench.protect.causes, 0);
    assert_int_equal(bench.seen, cause_bit(CAUSE_ENCODER_LOST));
    assert_near(position_to_rev(bench.control.feedback.position), bench_position_rev(&bench), 1e-5);
}

TEST(the_encoders_own_alarm_stands_until_it_is_cleared) {
    Bench bench;
    bench_start(&bench);
    plant_power(&bench.plant, false);
    bench_set(&bench, "encoder_battery_v", 0);
    bench_set(&bench, "encoder_battery_v", 3.6);
    plant_power(&bench.plant, true);
    assert_between(time_to_trip_s(&bench, CAUSE_ENCODER_INTERNAL, 1), 0, 0.002);
    assert_true(isinf(time_to_clear_s(&bench, CAUSE_ENCODER_INTERNAL, 0.1)));
    bench.outputs.encoder_command = ENCODER_CLEAR_ALARM;
    assert_between(time_to_clear_s(&bench, CAUSE_ENCODER_INTERNAL, 1), 0, 0.002);
}

TEST(implausible_motor_data_is_a_cause_and_the_only_one) {
    const MotorData motors[] = {
        {0, 2, 3e-3F, 0.5F, 5e-5F, 2.6F, 100}, {5, 0, 3e-3F, 0.5F, 5e-5F, 2.6F, 100},
        {5, 2, 0, 0.5F, 5e-5F, 2.6F, 100},     {5, 2, 3e-3F, NAN, 5e-5F, 2.6F, 100},
        {5, 2, 3e-3F, 0.5F, -1, 2.6F, 100},    {5, 2, 3e-3F, 0.5F, 5e-5F, 0, 100},
        {5, 2, 3e-3F, 0.5F, 5e-5F, 2.6F, 0},   {50, 2, 3e-3F, 0.5F, 5e-5F, 2.6F, 100},
    };
    for (size_t i = 0; i < sizeof motors / sizeof *motors; i++) {
        Bench bench;
        bench_start(&bench);
        bench.control.settings.motor = motors[i];
        control_configure(&bench.control);
        bench_run(&bench, 0.1);
        assert_int_equal(bench.seen, cause_bit(CAUSE_MOTOR_DATA));
        bench.control.settings = default_settings();
        control_configure(&bench.control);
        assert_between(time_to_clear_s(&bench, CAUSE_MOTOR_DATA, 1), 0, 0.002);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_level_trips_and_clears_with_hysteresis),
        cmocka_unit_test(a_short_trips_at_once_and_stands_long_enough_to_be_seen),
        cmocka_unit_test(overcurrent_trips_in_whichever_phase_it_flows),
        cmocka_unit_test(a_stall_trips_after_a_second),
        cmocka_unit_test(an_open_phase_is_found_while_running),
        cmocka_unit_test(an_open_phase_is_found_on_a_move_from_any_angle),
        cmocka_unit_test(a_runaway_load_trips_overspeed),
        cmocka_unit_test(the_encoder_trips_on_the_tick_that_the_control_gives_up),
        cmocka_unit_test(the_encoders_own_alarm_stands_until_it_is_cleared),
        cmocka_unit_test(implausible_motor_data_is_a_cause_and_the_only_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
