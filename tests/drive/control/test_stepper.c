#include "tests/drive/control/motors.h"

static double demanded_rev(const Bench *bench) {
    return (double)bench->demand.motion.position * 0x1p-32;
}

TEST(each_drive_runs_smoothly_at_any_speed_up_to_twelve_turns_a_second) {
    FOR_EACH_DRIVE(drive, OPEN_2A, WATCHED_1A, CLOSED_1A, CLOSED_3A5) {
        FOR_EACH(speed_rps, 0.1, 0.33, 0.46, 0.6, -1.3, 2, 5, -8, 10, 12) {
            Bench bench;
            stepper_bench_holding(&bench, drive);
            const double before_rev = bench_error_rev(&bench);
            bench_ramp_to(&bench, speed_rps, RAMP_RPS2);
            bench_run(&bench, 0.3);
            const Extremes steady = bench_run(&bench, 0.2);
            assert_true(width(steady.speed_rps) < (fabs(speed_rps) < 2 ? 0.6 : 0.02 * fabs(speed_rps)));
            bench_ramp_to(&bench, 0, RAMP_RPS2);
            bench_run(&bench, 0.5);
            assert_near(bench_error_rev(&bench), before_rev, PITCH_REV / 10);
            assert_near(bench_get(&bench, "lost_steps"), 0, 0);
            assert_int_equal(bench.seen, 0);
        }
    }
}

TEST(two_turns_a_second_reads_as_that_within_one_per_cent) {
    FOR_EACH_DRIVE(drive, OPEN_2A, WATCHED_1A, CLOSED_1A, CLOSED_3A5) {
        FOR_EACH(speed_rps, 2, -2.003, 2.1) {
            Bench bench;
            stepper_bench_holding(&bench, drive);
            bench.demand.mode = CONTROL_VELOCITY;
            bench_ramp_to(&bench, speed_rps, RAMP_RPS2);
            bench_run(&bench, 0.3);
            for (int tick = 0; tick < TICK_HZ / 2; tick++) {
                bench_tick(&bench);
                assert_near(bench.control.feedback.velocity_rps, speed_rps, 0.02);
                assert_near(bench_speed_rps(&bench), speed_rps, 0.02);
            }
        }
    }
}

TEST(a_load_deflects_an_open_loop_by_the_arcsine_of_its_share) {
    FOR_EACH(share, 0.2, -0.5, 0.8) {
        Bench bench;
        stepper_bench(&bench, OPEN_2A);
        bench_set(&bench, "detent_nm", 0);
        bench_set(&bench, "friction_nm", 0);
        bench_step(&bench, 0);
        bench_run(&bench, 0.6);
        const double unloaded_rev = bench_position_rev(&bench);
        for (int step = 1; step <= 50; step++) {
            bench_set(&bench, "load_torque_nm", share * 2 * STEPPER_NM_PER_A * step / 50);
            bench_run(&bench, 0.02);
        }
        bench_run(&bench, 0.5);
        assert_near(bench_position_rev(&bench) - unloaded_rev, asin(share) / (2 * PI * TEETH), 3e-5);
    }
}

TEST(the_field_moves_in_microsteps_unless_they_are_fine) {
    FOR_EACH(fine, 0, 1) {
        Bench bench;
        stepper_bench(&bench, OPEN_2A);
        bench_set(&bench, "detent_nm", 0);
        bench_set(&bench, "friction_nm", 0);
        bench.control.settings.stepper.microsteps = 4;
        bench.control.settings.stepper.fine_microsteps = fine != 0;
        control_configure(&bench.control);
        bench_step(&bench, 0);
        bench_run(&bench, 0.6);
        const double start_rev = bench_position_rev(&bench);
        FOR_EACH(steps, 0.4, 0.6, 1.4, -0.7) {
            bench.demand.motion.position = llround(steps / 800 * 0x1p32);
            bench_run(&bench, 0.3);
            assert_near((bench_position_rev(&bench) - start_rev) * 800, fine != 0 ? steps : round(steps), 0.02);
        }
    }
}

TEST(the_current_follows_the_speed_and_falls_after_the_standstill_delay) {
    Bench bench;
    stepper_bench_holding(&bench, (StepperDrive){STEPPER_OPEN_LOOP, 0, false, 48, 4, 1});
    bench.control.settings.stepper.base_current_a = 2;
    bench.control.settings.stepper.full_current_rps = 4;
    control_configure(&bench.control);
    assert_near(bench_current_a(&bench), 1, 0.02);
    FOR_EACH(speed_rps, 1, 3, 6) {
        bench_ramp_to(&bench, speed_rps, RAMP_RPS2);
        bench_run(&bench, 0.2);
        assert_near(bench_current_a(&bench), fmin(2 + speed_rps / 2, 4), 0.03);
    }
    bench_ramp_to(&bench, 0, RAMP_RPS2);
    bench_run(&bench, 0.19);
    assert_near(bench_current_a(&bench), 2, 0.02);
    bench_run(&bench, 0.15);
    assert_near(bench_current_a(&bench), 1, 0.02);
}

/* Raises the friction until the motor slips. */
static double pull_out_nm(float supply_v, double speed_rps) {
    Bench bench;
    stepper_bench_holding(&bench, (StepperDrive){STEPPER_OPEN_LOOP, 0, false, supply_v, 3, 3});
    bench_ramp_to(&bench, speed_rps, RAMP_RPS2);
    int steps = 0;
    while (bench_get(&bench, "lost_steps") == 0) {
        bench_set(&bench, "friction_nm", 0.002 * ++steps);
        bench_run(&bench, 0.005);
    }
    printf("pull-out on %g V at %g rev/s: %.2f Nm\n", supply_v, speed_rps, 0.002 * steps);
    return 0.002 * steps;
}

TEST(torque_falls_with_speed_and_rises_with_the_supply) {
    assert_near(pull_out_nm(36, 3), 3 * STEPPER_NM_PER_A, 0.05);
    const double middle_nm = pull_out_nm(36, 15), fast_nm = pull_out_nm(36, 25);
    assert_true(middle_nm < 0.85 && fast_nm < 0.7 * middle_nm);
    assert_true(pull_out_nm(48, 25) > 1.25 * fast_nm);
}

static void jam_during_a_move(Bench *bench) {
    bench_ramp_to(bench, 2, RAMP_RPS2);
    bench_set_text(bench, "jammed", "true");
    bench_run(bench, 0.2);
    bench_ramp_to(bench, 0, RAMP_RPS2);
    bench_run(bench, 0.05);
    bench_set_text(bench, "jammed", "false");
    bench_run(bench, 0.6);
}

TEST(a_jammed_open_loop_reports_arrival_and_loses_whole_teeth) {
    Bench bench;
    stepper_bench_holding(&bench, OPEN_2A);
    const double before_rev = bench_error_rev(&bench);
    jam_during_a_move(&bench);
    assert_near(bench_lag_rev(&bench), 0, 0);
    assert_near(bench_error_rev(&bench) - before_rev, 21 * PITCH_REV, PITCH_REV / 20);
    assert_near(bench_get(&bench, "lost_steps"), 4 * 21, 0);
    assert_int_equal(bench.seen, 0);
}

TEST(a_watching_encoder_shows_the_lost_steps_and_a_new_start_writes_them_off) {
    Bench bench;
    stepper_bench_holding(&bench, WATCHED_1A);
    jam_during_a_move(&bench);
    assert_near(bench_lag_rev(&bench), 21 * PITCH_REV, PITCH_REV / 10);
    bench_spin(&bench, 0);
    bench_run(&bench, 0.01);
    bench_step(&bench, 0);
    assert_true(width(bench_run(&bench, 0.3).position_rev) < PITCH_REV / 10);
}

TEST(a_closed_loop_makes_up_for_a_jam_or_an_overload) {
    FOR_EACH_DRIVE(drive, CLOSED_1A, CLOSED_3A5) {
        Bench bench;
        stepper_bench_holding(&bench, drive);
        const double before_rev = bench_error_rev(&bench);
        jam_during_a_move(&bench);
        assert_near(bench_lag_rev(&bench) * drive.counts, 0, 1.1);
        FOR_EACH(overload, 1.3, -1.6) {
            bench_set(&bench, "load_torque_nm", overload * drive.run_a * STEPPER_NM_PER_A);
            assert_true(width(bench_run(&bench, 0.02).position_rev) > PITCH_REV);
            bench_set(&bench, "load_torque_nm", 0);
            bench_run(&bench, 0.8);
            assert_true(width(bench_run(&bench, 0.5).position_rev) * drive.counts < 1);
            assert_near((bench_error_rev(&bench) - before_rev) * drive.counts, 0, 1.5);
        }
        assert_int_equal(bench.seen, 0);
    }
}

TEST(a_closed_loop_holds_a_load_beyond_its_standstill_current_within_a_count_or_two) {
    FOR_EACH_DRIVE(drive, CLOSED_1A, CLOSED_3A5) {
        FOR_EACH(share, 0.1, 0.4, 0.7) {
            Bench bench;
            stepper_bench_holding(&bench, drive);
            bench_set(&bench, "load_torque_nm", share * drive.run_a * STEPPER_NM_PER_A);
            bench_run(&bench, 1);
            for (int tick = 0; tick < TICK_HZ; tick++) {
                bench_tick(&bench);
                assert_near(bench_lag_rev(&bench) * drive.counts, 0, 2.01);
            }
        }
    }
}

TEST(a_held_rotor_gets_the_torque_of_the_greatest_lead_and_a_small_error_that_of_the_gain) {
    FOR_EACH(lead_deg, 30, 90) {
        Bench bench;
        stepper_bench_holding(&bench, CLOSED_1A);
        bench.control.settings.stepper.max_lead_deg = (float)lead_deg;
        control_configure(&bench.control);
        bench_set_text(&bench, "jammed", "true");
        bench_step(&bench, 0.1);
        bench_run(&bench, 0.3);
        assert_near(plant_torque_nm(&bench.plant), STEPPER_NM_PER_A * sin(lead_deg * PI / 180), 0.012);
    }
    FOR_EACH(gain, 1, 4) {
        Bench bench;
        stepper_bench_holding(&bench, CLOSED_1A);
        bench.control.settings.stepper.lead_gain = (float)gain;
        bench.control.settings.stepper.lead_tolerance_deg = 5;
        control_configure(&bench.control);
        bench_set_text(&bench, "jammed", "true");
        const double before_deg = atan2f(plant_current_q_a(&bench.plant), plant_current_d_a(&bench.plant)) * 180 / PI;
        bench_step(&bench, 15.0 / 360 / TEETH);
        bench_run(&bench, 0.0007);
        const double lead_deg = atan2f(plant_current_q_a(&bench.plant), plant_current_d_a(&bench.plant)) * 180 / PI;
        assert_near(lead_deg - before_deg, 5 + 10 * gain, 6);
    }
}

TEST(an_incremental_encoder_finds_the_teeth_wherever_the_rotor_starts) {
    FOR_EACH(loop, STEPPER_WATCHED, STEPPER_CLOSED_LOOP) {
        for (int start = 0; start < 16; start++) {
            Bench bench;
            stepper_bench(&bench, (StepperDrive){(uint8_t)loop, 4000, false, 48, 3.5F, 1});
            const double start_rev = 5.0001 + start * PITCH_REV / 16;
            bench_set(&bench, "position_rev", start_rev);
            bench_power_up(&bench);
            assert_int_equal(bench.control.feedback.position, 0);
            bench_step(&bench, 0);
            if (start % 2) bench_ramp_to(&bench, 3, RAMP_RPS2);
            bench_run(&bench, 0.3);
            bench_ramp_to(&bench, 0, RAMP_RPS2);
            bench_run(&bench, 0.2);
            assert_near(bench_position_rev(&bench) - start_rev, demanded_rev(&bench), 2.0 / 4000);

            /* Now they are known, so enabling again makes no snap. */
            bench.demand.mode = CONTROL_OFF;
            bench_run(&bench, 0.01);
            bench_set(&bench, "position_rev", 7.123);
            bench_run(&bench, 0.2);
            bench_step(&bench, 0);
            assert_true(width(bench_run(&bench, 0.2).position_rev) < PITCH_REV / 25);
            assert_int_equal(bench.seen, 0);
        }
    }
}

TEST(teeth_that_were_misjudged_under_a_jam_are_put_right_in_motion) {
    for (int start = 0; start < 8; start++) {
        Bench bench;
        stepper_bench(&bench, CLOSED_3A5);
        bench_set(&bench, "position_rev", start * PITCH_REV / 8);
        bench_power_up(&bench);
        bench_set_text(&bench, "jammed", "true");
        bench_step(&bench, 0);
        bench_run(&bench, 0.2);
        bench_set_text(&bench, "jammed", "false");
        bench_ramp_to(&bench, 3, RAMP_RPS2);
        bench_run(&bench, 1);
        bench_set(&bench, "friction_nm", 0.85);
        bench_run(&bench, 0.5);
        assert_near(bench_lag_rev(&bench), 0, PITCH_REV / 4);
    }
}

TEST(a_far_jump_is_made_within_the_speed_limit_and_loses_nothing) {
    FOR_EACH_DRIVE(drive, OPEN_2A, WATCHED_1A, CLOSED_1A, CLOSED_3A5) {
        FOR_EACH(limit_rps, 4, 50) {
            Bench bench;
            stepper_bench_holding(&bench, drive);
            const double before_rev = bench_error_rev(&bench);
            bench.demand.speed_limit_rps = (float)limit_rps;
            bench.demand.motion.velocity_rps = -3000; /* a cyclic set-point, spread over its millisecond */
            bench_run(&bench, 0.001);
            bench.demand.motion.velocity_rps = 0;
            for (int ms = 0; ms < 1300; ms++) {
                assert_true(peak(bench_run(&bench, 0.001).speed_rps) <
                            limit_rps + 1); /* the rotor swings about the field */
                assert_near(bench.control.feedback.velocity_command_rps, 0, limit_rps);
            }
            assert_near(bench_error_rev(&bench), before_rev, PITCH_REV / 10);
            assert_int_equal(bench.seen, 0);
        }
    }
}

TEST(a_load_of_many_times_the_inertia_that_is_set_still_settles) {
    FOR_EACH_DRIVE(drive, OPEN_2A, CLOSED_1A, CLOSED_3A5) {
        FOR_EACH(ratio, 0, 10, 30) {
            Bench bench;
            stepper_bench(&bench, drive);
            bench_set(&bench, "load_inertia_kgm2", ratio * 3e-5);
            bench_step(&bench, 0);
            bench_run(&bench, 1);
            bench_ramp_to(&bench, 8, 10);
            bench_run(&bench, 0.6);
            assert_true(width(bench_run(&bench, 0.2).speed_rps) < 0.2);
            bench_ramp_to(&bench, 0, 10);
            bench_run(&bench, 1);
            assert_true(width(bench_run(&bench, 0.3).position_rev) < 1e-4);
            assert_near(bench_get(&bench, "lost_steps"), 0, 0);
        }
    }
}

TEST(reversing_the_axis_turns_the_shaft_the_other_way) {
    FOR_EACH_DRIVE(drive, OPEN_2A, CLOSED_1A, CLOSED_3A5) {
        Bench bench;
        stepper_bench(&bench, drive);
        bench.control.settings.reversed = true;
        control_configure(&bench.control);
        bench_step(&bench, 0);
        bench_ramp_to(&bench, 2, RAMP_RPS2);
        bench_run(&bench, 0.5);
        assert_near(bench_speed_rps(&bench), -2, 0.03);
        assert_near(bench.control.feedback.velocity_rps, 2, 0.03);
        assert_near(bench_lag_rev(&bench), 0, 0.002);
    }
}

TEST(a_closed_loop_follows_only_if_the_encoder_is_described_as_it_is) {
    const struct {
        const char *wired_reversed;
        bool set_reversed;
        uint32_t set_counts;
        bool follows;
    } cases[] = {{"true", true, 1000, true},
                 {"true", false, 1000, false},
                 {"false", true, 1000, false},
                 {"false", false, 4000, false}};
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        Bench bench;
        stepper_bench(&bench, CLOSED_3A5);
        bench_set_text(&bench, "encoder_reversed", cases[i].wired_reversed);
        bench.control.settings.encoder_reversed = cases[i].set_reversed;
        bench.control.settings.encoder_counts = cases[i].set_counts;
        bench_power_up(&bench);
        bench_step(&bench, 0);
        bench_run(&bench, 0.2);
        bench_ramp_to(&bench, 2, RAMP_RPS2);
        bench_run(&bench, 0.5);
        assert_int_equal(fabs(bench_lag_rev(&bench)) < 0.1, cases[i].follows);
    }
}

TEST(the_command_filter_lags_by_its_time_constant_and_loses_nothing) {
    Bench bench;
    stepper_bench_holding(&bench, OPEN_2A);
    bench.control.settings.command_filter_s = 0.02F;
    control_configure(&bench.control);
    bench_ramp_to(&bench, 5, RAMP_RPS2);
    bench_run(&bench, 0.4);
    assert_near(bench_lag_rev(&bench), 5 * (0.02 + TICK_S), 1e-4);
    bench.control.settings.command_filter_s = 0.01F;
    control_configure(&bench.control);
    assert_true(peak(bench_run(&bench, 0.5).speed_rps) < 7);
    bench.demand.motion.velocity_rps = 0;
    bench_run(&bench, 0.01);
    assert_near(bench_lag_rev(&bench), 5 * 0.01 / exp(1), 5e-4);
    bench_run(&bench, 0.5);
    assert_near(bench_lag_rev(&bench), 0, 1e-8);
    assert_near(bench_get(&bench, "lost_steps"), 0, 0);
}

static float wild(uint64_t *seed) {
    const float values[] = {0, 1, -1, 1e-30F, 3e38F, -3e38F, INFINITY, -INFINITY, NAN, 0.01F, 50, 1e4F};
    return values[random_bits(seed) % (sizeof values / sizeof values[0])];
}

TEST(no_setting_sample_or_demand_takes_a_duty_out_of_range) {
    uint64_t seed = 1;
    for (int round = 0; round < 300; round++) {
        Bench bench;
        stepper_bench(&bench, round % 2 ? CLOSED_1A : CLOSED_3A5);
        if (round % 3 == 0) hub_bench(&bench);
        ControlSettings *s = &bench.control.settings;
        StepperSettings *t = &s->stepper;
        Demand *d = &bench.demand;
        AxisSamples *in = &bench.samples;
        /* clang-format off */
        float *fields[] = {
            &s->motor.resistance_ohm, &s->motor.inductance_h, &s->motor.torque_nm_per_arms, &s->current_limit_a,
            &s->motor.rotor_inertia_kgm2, &s->hall_offset_deg, &s->command_filter_s, &t->microsteps, &t->run_current_a,
            &t->base_current_a, &t->full_current_rps, &t->standstill_current_a, &t->standstill_delay_s,
            &t->boost_current_a, &t->max_lead_deg, &t->lead_gain, &t->lead_tolerance_deg, &t->stall_sensitivity,
            &d->motion.velocity_rps, &d->speed_limit_rps, &in->link_v, &in->phase_current_a[0]};
        /* clang-format on */
        for (int tick = 0; tick < 2000; tick++) {
            if (tick % 100 == 0) {
                *fields[random_bits(&seed) % (sizeof fields / sizeof fields[0])] = wild(&seed);
                d->mode = (uint8_t)(round % 5 == 0 ? random_bits(&seed) % 4 : CONTROL_POSITION);
                d->motion.position = (Position)random_bits(&seed);
                in->encoder = (Position)random_bits(&seed);
                in->halls = (uint8_t)random_bits(&seed) % 9;
                if (round % 7 == 0) s->motor.pole_pairs = (uint16_t)(random_bits(&seed) % 3 * 0x7FFF);
                if (round % 4 == 0) s->encoder_counts = (uint32_t)(random_bits(&seed) % 3 * 0x7FFFFFFF);
                control_configure(&bench.control);
            }
            control_sense(&bench.control, in);
            control_actuate(&bench.control, d, in, &bench.outputs);
            for (int phase = 0; phase < 3; phase++)
                assert_near(bench.outputs.duty[phase], 0.5, 0.5);
            assert_true(isfinite(bench.control.feedback.velocity_rps) && isfinite(bench.control.feedback.torque_nm));
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_drive_runs_smoothly_at_any_speed_up_to_twelve_turns_a_second),
        cmocka_unit_test(two_turns_a_second_reads_as_that_within_one_per_cent),
        cmocka_unit_test(a_load_deflects_an_open_loop_by_the_arcsine_of_its_share),
        cmocka_unit_test(the_field_moves_in_microsteps_unless_they_are_fine),
        cmocka_unit_test(the_current_follows_the_speed_and_falls_after_the_standstill_delay),
        cmocka_unit_test(torque_falls_with_speed_and_rises_with_the_supply),
        cmocka_unit_test(a_jammed_open_loop_reports_arrival_and_loses_whole_teeth),
        cmocka_unit_test(a_watching_encoder_shows_the_lost_steps_and_a_new_start_writes_them_off),
        cmocka_unit_test(a_closed_loop_makes_up_for_a_jam_or_an_overload),
        cmocka_unit_test(a_closed_loop_holds_a_load_beyond_its_standstill_current_within_a_count_or_two),
        cmocka_unit_test(a_held_rotor_gets_the_torque_of_the_greatest_lead_and_a_small_error_that_of_the_gain),
        cmocka_unit_test(an_incremental_encoder_finds_the_teeth_wherever_the_rotor_starts),
        cmocka_unit_test(teeth_that_were_misjudged_under_a_jam_are_put_right_in_motion),
        cmocka_unit_test(a_far_jump_is_made_within_the_speed_limit_and_loses_nothing),
        cmocka_unit_test(a_load_of_many_times_the_inertia_that_is_set_still_settles),
        cmocka_unit_test(reversing_the_axis_turns_the_shaft_the_other_way),
        cmocka_unit_test(a_closed_loop_follows_only_if_the_encoder_is_described_as_it_is),
        cmocka_unit_test(the_command_filter_lags_by_its_time_constant_and_loses_nothing),
        cmocka_unit_test(no_setting_sample_or_demand_takes_a_duty_out_of_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
