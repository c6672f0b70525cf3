#include "tests/drive/control/bench.h"

static float *velocity_demand(Bench *bench) {
    return &bench->demand.motion.velocity_rps;
}

static double velocity_bandwidth_hz(Bench *bench, double *peaking_db) {
    bench_spin(bench, 10);
    bench_run(bench, 0.3);
    *peaking_db = 0;
    int hz = 0;
    for (double gain_db = 0; gain_db > -3;) {
        hz += 2 + hz / 40 * 2;
        gain_db = bench_response_db(*bench, velocity_demand, bench_speed_rps, 0.1, hz);
        *peaking_db = fmax(*peaking_db, gain_db);
    }
    return hz;
}

TEST(the_velocity_loop_has_the_bandwidth_of_its_gains) {
    for (int stiff = 0; stiff < 2; stiff++) {
        Bench bench;
        bench_start(&bench);
        if (stiff) bench_stiffen(&bench);
        const double crossover_hz =
            bench.control.settings.gains[0].velocity_a_per_rps * NM_PER_A / (4 * PI * PI * INERTIA_KGM2);
        double peaking_db;
        const double hz = velocity_bandwidth_hz(&bench, &peaking_db);
        print_message("stiff %d: %g Hz, peaking %.1f dB\n", stiff, hz, peaking_db);
        assert_between(hz, 1.25 * crossover_hz, 1.8 * crossover_hz);
        assert_true(peaking_db < 3);
    }
}

TEST(the_velocity_loop_can_be_tuned_to_500_hz) {
    Bench bench;
    bench_start(&bench);
    bench.control.settings.gains[0].velocity_a_per_rps = 4.5F;
    bench.control.settings.velocity_filter_hz = 2000;
    bench.control.settings.torque_filter_hz = 0;
    control_configure(&bench.control);
    double peaking_db;
    const double hz = velocity_bandwidth_hz(&bench, &peaking_db);
    print_message("%g Hz, peaking %.1f dB\n", hz, peaking_db);
    assert_true(hz > 500 && peaking_db < 3);
}

TEST(the_lag_at_speed_is_what_feed_forward_leaves_whatever_the_torque_limit) {
    FOR_EACH(limit_nm, 10, 0.2) {
        Bench bench;
        bench_start(&bench);
        bench_limit_torque(&bench, limit_nm);
        bench_step(&bench, 0);
        bench.demand.motion.acceleration_rps2 = 100;
        bench_run(&bench, 0.5);
        bench.demand.motion.acceleration_rps2 = 0;
        bench_run(&bench, 0.5);
        assert_near(bench_error_rev(&bench), 50 * (1 - 0.098) / 48, 0.001);
    }
}

static double worst_error_of_a_move_rev(Bench bench) {
    Range error_rev = EMPTY_RANGE;
    bench_step(&bench, 0);
    FOR_EACH(acceleration_rps2, 500, 0, -500, 0) {
        bench.demand.motion.acceleration_rps2 = (float)acceleration_rps2;
        for (int tick = 0; tick < TICK_HZ / 10; tick++) {
            bench_tick(&bench);
            widen(&error_rev, bench_error_rev(&bench));
        }
    }
    return peak(error_rev);
}

TEST(feed_forward_cuts_the_following_error) {
    Bench bench;
    bench_start(&bench);
    bench_stiffen(&bench);
    const double both_rev = worst_error_of_a_move_rev(bench);
    bench.control.settings.velocity_feedforward_hz = 1000;
    bench.control.settings.torque_feedforward_hz = 0;
    control_configure(&bench.control);
    const double matched_rev = worst_error_of_a_move_rev(bench);
    bench.control.settings.torque_feedforward = 0;
    control_configure(&bench.control);
    const double velocity_rev = worst_error_of_a_move_rev(bench);
    print_message("counts: velocity alone %.1f, both %.1f, with matched filters %.1f\n", velocity_rev / COUNT_REV,
                  both_rev / COUNT_REV, matched_rev / COUNT_REV);
    assert_true(both_rev < velocity_rev / 4);
    assert_true(matched_rev < 10 * COUNT_REV);
}

TEST(offsets_add_to_the_commands) {
    Bench bench;
    bench_start(&bench);
    bench_set(&bench, "friction_nm", 0);
    bench_set(&bench, "load_torque_nm", -0.5);
    bench_spin(&bench, 5);
    bench.demand.velocity_offset_rps = 2;
    bench.demand.torque_nm = 0.5F;
    bench_run(&bench, 0.3);
    assert_near(bench_speed_rps(&bench), 7, 0.01);
    assert_near(bench.control.feedback.integrator_a, 0, 0.01);
}

TEST(a_held_weight_reads_its_torque_and_needs_the_integrator) {
    Bench bench;
    bench_start(&bench);
    bench_set(&bench, "friction_nm", 0);
    bench_set(&bench, "load_torque_nm", -1);
    bench_step(&bench, 0);
    bench_run(&bench, 0.6);
    assert_near(bench.control.feedback.torque_nm, 1, 0.015);
    assert_near(bench_error_rev(&bench), 0, COUNT_REV);

    bench.control.settings.gains[0].integral_limit_a = 1;
    control_configure(&bench.control);
    bench_run(&bench, 0.4);
    assert_near(bench_error_rev(&bench), (1 / NM_PER_A - 1) / (48 * 0.48), 0.001);
    bench.demand.clear_integrator = true;
    bench_run(&bench, 0.4);
    assert_near(bench_error_rev(&bench), 1 / NM_PER_A / (48 * 0.48), 0.001);
}

TEST(a_held_position_does_not_hunt) {
    for (int stiff = 0; stiff < 2; stiff++) {
        FOR_EACH(counts, 1 << 23, 1 << 17, 10000) {
            FOR_EACH(friction_nm, 0, 0.01, 0.13) {
                Bench bench;
                bench_start_with_encoder(&bench, (uint32_t)counts);
                if (stiff) bench_stiffen(&bench);
                bench_set(&bench, "friction_nm", friction_nm);
                bench_step(&bench, 0.1234);
                bench_run(&bench, 1);
                const Extremes held = bench_run(&bench, 2);
                print_message("stiff %d, %g counts, %g Nm: %.2f count\n", stiff, counts, friction_nm,
                              width(held.position_rev) / COUNT_REV);
                /* The coarse encoder must move a count to see anything. */
                assert_near(width(held.position_rev), 0, counts > 10000 ? COUNT_REV : 1.5 * COUNT_REV);
                assert_near(bench_error_rev(&bench), 0, 1.5 * COUNT_REV);
            }
        }
    }
}

/* The plant's friction is Coulomb's. This raises it by half while the shaft stands. */
static Range run_with_breakaway(Bench *bench, double friction_nm, double seconds) {
    Range position_rev = EMPTY_RANGE;
    int stood = -1;
    for (int tick = 0; tick < seconds * TICK_HZ; tick++) {
        const int stands = bench_speed_rps(bench) == 0;
        if (stands != stood) bench_set(bench, "friction_nm", stands ? 1.5 * friction_nm : friction_nm);
        stood = stands;
        bench_tick(bench);
        widen(&position_rev, bench_position_rev(bench));
    }
    return position_rev;
}

/* The default friction holds within a count. More of it makes the integrator hunt, by no more than the loop's
 * stiffness allows: the shaft jumps by the order of the breakaway's surplus over that stiffness. */
TEST(breakaway_friction_hunts_only_when_heavy_and_then_within_bounds) {
    for (int stiff = 0; stiff < 2; stiff++) {
        FOR_EACH(friction_nm, FRICTION_NM, 0.05, 0.13) {
            Bench bench;
            bench_start(&bench);
            if (stiff) bench_stiffen(&bench);
            const GainSet *gains = &bench.control.settings.gains[0];
            const double nm_per_rev = gains->position_per_s * gains->velocity_a_per_rps * NM_PER_A;
            bench_step(&bench, 0.1234);
            run_with_breakaway(&bench, friction_nm, 3);
            const Range held_rev = run_with_breakaway(&bench, friction_nm, 5);
            print_message("stiff %d, %g Nm: %.2f count\n", stiff, friction_nm, width(held_rev) / COUNT_REV);
            assert_near(width(held_rev), 0, friction_nm == FRICTION_NM ? COUNT_REV : 0.5 * friction_nm / nm_per_rev);
        }
    }
}

TEST(a_big_step_settles_with_little_overshoot) {
    for (int stiff = 0; stiff < 2; stiff++) {
        FOR_EACH(limit_nm, 10, 0.3) {
            FOR_EACH(distance_rev, 1, -20) {
                Bench bench;
                bench_start(&bench);
                if (stiff) bench_stiffen(&bench);
                bench_limit_torque(&bench, limit_nm);
                const double start_rev = bench_position_rev(&bench);
                bench_step(&bench, distance_rev);
                const Extremes move = bench_run(&bench, 1.2);
                assert_near(width(move.position_rev), fabs(distance_rev), 0.02);
                assert_near(bench_position_rev(&bench), start_rev + distance_rev, COUNT_REV);
                assert_true(peak(move.speed_rps) < 110);
            }
        }
    }
}

TEST(a_big_step_settles_though_the_load_is_heavier_than_believed) {
    for (int stiff = 0; stiff < 2; stiff++) {
        Bench bench;
        bench_start(&bench);
        if (stiff) bench_stiffen(&bench);
        bench_set(&bench, "load_inertia_kgm2", 11 * ROTOR_KGM2);
        bench_step(&bench, 20);
        bench_run(&bench, 3);
        assert_near(width(bench_run(&bench, 0.5).position_rev), 0, COUNT_REV);
        assert_near(bench_error_rev(&bench), 0, COUNT_REV);
    }
}

TEST(an_endless_error_runs_at_the_speed_limit) {
    Bench bench;
    bench_start(&bench);
    bench.demand.speed_limit_rps = 30;
    bench_step(&bench, -0x1p30);
    bench_run(&bench, 0.3);
    assert_near(bench_speed_rps(&bench), -30, 0.01);
    assert_true(bench.control.feedback.speed_limited);
}

TEST(the_integrator_does_not_wind_up_at_the_torque_limit) {
    Bench bench;
    bench_start(&bench);
    bench_limit_torque(&bench, 0.3);
    bench_set_text(&bench, "jammed", "true");
    bench_spin(&bench, 20);
    assert_near(bench_run(&bench, 0.5).torque_nm.highest, 0.3, 0.02);
    assert_true(bench.control.feedback.torque_limited);
    bench_set_text(&bench, "jammed", "false");
    assert_between(bench_run(&bench, 0.5).speed_rps.highest, 20, 20.5);
}

TEST(the_integrator_does_not_wind_up_at_the_voltage_limit) {
    Bench bench;
    bench_start(&bench);
    bench_set(&bench, "supply_v", 190);
    bench_spin(&bench, 74);
    bench_run(&bench, 0.5);
    bench_spin(&bench, 78); /* out of reach, by too little to meet the torque limit */
    bench_run(&bench, 1);
    assert_true(bench.control.feedback.voltage_limited);
    assert_false(bench.control.feedback.torque_limited);
    bench_spin(&bench, 70);
    bench_run(&bench, 0.012);
    assert_near(bench_speed_rps(&bench), 70, 1);
}

TEST(the_torque_mode_meets_its_speed_limit_and_holds_it_quietly) {
    FOR_EACH(load_nm, 0, -0.5, 1.5) {
        FOR_EACH(load_kgm2, 0, 2 * ROTOR_KGM2, 10 * ROTOR_KGM2) {
            Bench bench;
            bench_start(&bench);
            bench_set(&bench, "load_torque_nm", load_nm);
            bench_set(&bench, "load_inertia_kgm2", load_kgm2);
            bench.demand.speed_limit_rps = 30;
            bench_push(&bench, 1);
            const double top_rps = bench_run(&bench, 0.8).speed_rps.highest;
            print_message("load %g Nm, %g kg m2: top %.2f rev/s\n", load_nm, load_kgm2, top_rps);
            if (load_nm <= 0) assert_near(top_rps, 30, load_kgm2 > 2 * ROTOR_KGM2 ? 3 : 0.3);
            const Extremes held = bench_run(&bench, 0.2);
            assert_near(bench_speed_rps(&bench), 30, 0.05);
            assert_near(width(held.torque_nm), 0, 0.03);
            assert_true(bench.control.feedback.speed_limited);
        }
    }
}

TEST(a_low_speed_limit_still_lets_a_blocked_shaft_get_its_torque) {
    Bench bench;
    bench_start(&bench);
    bench_set_text(&bench, "jammed", "true");
    bench.control.settings.gains[0] = (GainSet){0};
    control_configure(&bench.control);
    bench.demand.speed_limit_rps = 2;
    bench_push(&bench, -1);
    bench_run(&bench, 1);
    assert_near(plant_torque_nm(&bench.plant), -1, 0.015);
    assert_false(bench.control.feedback.speed_limited);
}

/* Asks the mode for just what the axis is doing. */
static void carry_on_in(Bench *bench, int mode) {
    const Feedback *feedback = &bench->control.feedback;
    bench->demand.mode = (uint8_t)mode;
    bench->demand.torque_nm = mode == CONTROL_TORQUE ? feedback->torque_command_nm : 0;
    bench->demand.motion = (Motion){feedback->position, feedback->velocity_rps, 0};
}

TEST(every_change_of_mode_under_load_and_at_speed_is_bumpless) {
    for (int from = CONTROL_TORQUE; from <= CONTROL_POSITION; from++) {
        for (int to = CONTROL_TORQUE; to <= CONTROL_POSITION; to++) {
            if (to == from) continue;
            Bench bench;
            bench_start(&bench);
            bench_set(&bench, "load_torque_nm", -0.6);
            bench_spin(&bench, 40);
            bench_run(&bench, 0.4);
            carry_on_in(&bench, from);
            bench_run(&bench, from == CONTROL_POSITION ? 2 : 0.3); /* until it is steady */
            carry_on_in(&bench, to);
            const Extremes after = bench_run(&bench, 0.1);
            print_message("%d to %d: %.3f Nm, %.3f rev/s\n", from, to, width(after.torque_nm), width(after.speed_rps));
            /* The position mode has to fall behind by its lag, which takes a little torque. */
            assert_near(width(after.torque_nm), 0, to == CONTROL_POSITION ? 0.15 : 0.03);
            assert_near(width(after.speed_rps), 0, to == CONTROL_POSITION ? 0.06 * 40 : 0.2);
        }
    }
}

TEST(a_move_taken_over_at_speed_arrives_on_time) {
    Bench bench;
    bench_start(&bench);
    bench_spin(&bench, 40);
    bench_run(&bench, 0.3);
    carry_on_in(&bench, CONTROL_POSITION);
    bench_tick(&bench);
    assert_near(bench.control.feedback.velocity_command_rps, 40, 1e-4);
    bench.demand.motion.acceleration_rps2 = -400;
    bench_run(&bench, 0.1);
    bench.demand.motion.velocity_rps = bench.demand.motion.acceleration_rps2 = 0;
    bench_run(&bench, 0.25);
    assert_near(bench_error_rev(&bench), 0, COUNT_REV);
}

TEST(a_change_of_mode_while_accelerating_does_not_step_the_torque) {
    Bench bench;
    bench_start(&bench);
    bench.control.settings.torque_filter_hz = 0;
    control_configure(&bench.control);
    bench_push(&bench, 1);
    bench_run(&bench, 0.02);
    carry_on_in(&bench, CONTROL_VELOCITY);
    assert_true(bench_run(&bench, 0.0005).torque_nm.lowest > 0.85);
    bench_run(&bench, 0.2);
    assert_near(bench_speed_rps(&bench), bench.demand.motion.velocity_rps, 0.01);
}

TEST(a_change_of_gain_set_at_speed_is_bumpless) {
    Bench bench;
    bench_start(&bench);
    bench.control.settings.gains[2] = (GainSet){90, 0.9F, 80, LIMIT_A};
    control_configure(&bench.control);
    bench_set(&bench, "load_torque_nm", -0.6);
    bench_step(&bench, 0);
    bench.demand.motion.velocity_rps = 20;
    bench_run(&bench, 0.6);
    bench.demand.gain_set = 2;
    assert_near(width(bench_run(&bench, 0.1).torque_nm), 0, 0.1); /* it has to catch up by half its lag */
    bench_run(&bench, 2);
    assert_near(bench_error_rev(&bench), 20 * (1 - 0.098) / 90, 0.001);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_velocity_loop_has_the_bandwidth_of_its_gains),
        cmocka_unit_test(the_velocity_loop_can_be_tuned_to_500_hz),
        cmocka_unit_test(the_lag_at_speed_is_what_feed_forward_leaves_whatever_the_torque_limit),
        cmocka_unit_test(feed_forward_cuts_the_following_error),
        cmocka_unit_test(offsets_add_to_the_commands),
        cmocka_unit_test(a_held_weight_reads_its_torque_and_needs_the_integrator),
        cmocka_unit_test(a_held_position_does_not_hunt),
        cmocka_unit_test(breakaway_friction_hunts_only_when_heavy_and_then_within_bounds),
        cmocka_unit_test(a_big_step_settles_with_little_overshoot),
        cmocka_unit_test(a_big_step_settles_though_the_load_is_heavier_than_believed),
        cmocka_unit_test(an_endless_error_runs_at_the_speed_limit),
        cmocka_unit_test(the_integrator_does_not_wind_up_at_the_torque_limit),
        cmocka_unit_test(the_integrator_does_not_wind_up_at_the_voltage_limit),
        cmocka_unit_test(the_torque_mode_meets_its_speed_limit_and_holds_it_quietly),
        cmocka_unit_test(a_low_speed_limit_still_lets_a_blocked_shaft_get_its_torque),
        cmocka_unit_test(every_change_of_mode_under_load_and_at_speed_is_bumpless),
        cmocka_unit_test(a_move_taken_over_at_speed_arrives_on_time),
        cmocka_unit_test(a_change_of_mode_while_accelerating_does_not_step_the_torque),
        cmocka_unit_test(a_change_of_gain_set_at_speed_is_bumpless),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
