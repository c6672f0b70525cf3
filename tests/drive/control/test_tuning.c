/* Stiffness levels, notches, PDFF, compensation and field weakening, against the plant's truth. */
#include "drive/control/stiffness.h"
#include "tests/drive/control/bench.h"
#include "tests/drive/control/plot.h"

#include <complex.h>

static void use_level(Bench *bench, unsigned level, double inertia_ratio) {
    ControlSettings *settings = &bench->control.settings;
    bench_set(bench, "load_inertia_kgm2", (inertia_ratio - 1) * ROTOR_KGM2);
    settings->inertia_ratio = (float)inertia_ratio;
    settings->use_stiffness = true;
    settings->stiffness_level = (uint8_t)level;
    settings->velocity_filter_hz = level > 21 ? 2000 : 300;
    control_configure(&bench->control);
    bench->demand.gain_set = control_choose_gain_set(&bench->control, &bench->demand, -1);
}

/* The velocity loop's open-loop gain: what comes back round for a sine that is added to its output. */
static double complex loop_gain(Bench bench, double hz) {
    const long period_ticks = lround(ceil(hz * 0.03) * TICK_HZ / hz), settling_ticks = 2 * period_ticks;
    double complex sent = 0, returned = 0;
    for (long tick = -settling_ticks; tick < period_ticks; tick++) {
        const double complex turn = cexp(-2 * PI * I * hz * (double)tick / TICK_HZ);
        const float added_a = (float)(0.5 * bench.control.loops.gains[bench.demand.gain_set].velocity_a_per_rps /
                                      (1 + hz / 10) * cimag(turn));
        control_inject(&bench.control, &(TestSignal){.loop_a = added_a});
        bench_tick(&bench);
        if (tick < 0) continue;
        sent += bench.control.loops.unfiltered_command_a * turn;
        returned += (bench.control.loops.unfiltered_command_a - added_a) * turn;
    }
    return -returned / sent;
}

TEST(every_level_crosses_over_where_its_table_says_and_settles) {
    uint64_t seed = 1;
    Range errors = EMPTY_RANGE, margins_deg = EMPTY_RANGE;
    for (unsigned level = 0; level < STIFFNESS_LEVELS; level++) {
        Bench bench;
        bench_start(&bench);
        bench_set(&bench, "friction_nm", 0);
        use_level(&bench, level, random_between(&seed, 1, 10));
        bench_spin(&bench, 0);
        const double table_hz = stiffness_at(level).velocity_hz;
        const double complex below = loop_gain(bench, 0.8 * table_hz), above = loop_gain(bench, 1.2 * table_hz);
        assert_true(cabs(below) > 1 && cabs(above) < 1);
        const double between = log(cabs(below)) / log(cabs(below / above)), hz = 0.8 * table_hz * pow(1.5, between);
        const double margin_deg = (carg(-below) + between * carg(above / below)) * 180 / PI;
        widen(&errors, hz / table_hz - 1);
        widen(&margins_deg, margin_deg);
        plot("levels", "table", level, table_hz);
        plot("levels", "measured", level, hz);

        const double time_constant_s = 1 / stiffness_at(level).position_per_s;
        const double step_rev =
            fmin(1, 50 * time_constant_s * time_constant_s); /* above the noise, within the torque */
        bench_step(&bench, step_rev);
        bench_run(&bench, 0.02 + 8 * time_constant_s);
        const double target_rev = (double)bench.demand.motion.position * 0x1p-32;
        const Range held_rev = bench_run(&bench, 0.02 + time_constant_s).position_rev;
        assert_near(held_rev.lowest, target_rev, 0.02 * step_rev);
        assert_near(held_rev.highest, target_rev, 0.02 * step_rev);
    }
    printf("crossover against the table: %+.1f to %+.1f %%; phase margin %.0f to %.0f degrees\n", 100 * errors.lowest,
           100 * errors.highest, margins_deg.lowest, margins_deg.highest);
    assert_true(margins_deg.lowest > 30);
}

TEST(a_change_of_level_does_not_step_the_torque) {
    Bench bench;
    bench_start(&bench);
    use_level(&bench, 10, 3);
    bench_spin(&bench, 5);
    bench_run(&bench, 0.005);
    const double before_a = bench.control.loops.unfiltered_command_a;
    use_level(&bench, 20, 3);
    bench_tick(&bench);
    assert_true(before_a > 0.5);
    assert_near(bench.control.loops.unfiltered_command_a, before_a, 1e-3);
}

static double notch_db(NotchSettings settings, double hz) {
    Notch notch = {0};
    notch_tune(&notch, &settings, 0);
    double complex sum = 0;
    for (int tick = -TICK_HZ / 2; tick < TICK_HZ; tick++) {
        const double complex turn = cexp(2 * PI * I * hz * tick / TICK_HZ);
        const float output = notch_step(&notch, (float)creal(turn));
        if (tick >= 0) sum += output * turn;
    }
    return 20 * log10(2 * cabs(sum) / TICK_HZ);
}

TEST(a_notch_has_its_frequency_depth_and_width) {
    FOR_EACH(hz, 200, 1000, 5000) {
        FOR_EACH(depth_db, 12, 30, 50) {
            const NotchSettings settings = {(float)hz, 20, (float)depth_db};
            assert_near(notch_db(settings, hz), -depth_db, 0.1);
            assert_near(notch_db(settings, hz - 10), -depth_db / 2, 0.3);
            assert_near(notch_db(settings, hz + 10), -depth_db / 2, 0.3);
            assert_near(notch_db(settings, 2), 0, 0.01);
        }
    }
    assert_near(notch_db((NotchSettings){8000, 45, 50}, 7990), 0, 1e-4);
}

static void couple(Bench *bench, double inertia_ratio, double resonance_hz, double damping) {
    const double reduced_kgm2 = ROTOR_KGM2 * (inertia_ratio - 1) / inertia_ratio, rad_s = 2 * PI * resonance_hz;
    bench_set(bench, "coupling_nm_per_rad", reduced_kgm2 * rad_s * rad_s);
    bench_set(bench, "coupling_damping_nms", 2 * damping * reduced_kgm2 * rad_s);
}

static double hum_nm(Bench bench) {
    bench_step(&bench, 0.01);
    bench_run(&bench, 0.3);
    return width(bench_run(&bench, 0.05).torque_nm);
}

TEST(a_load_that_squeals_is_quiet_with_the_notch_at_its_default_width_and_depth) {
    enum { MACHINES = 20 };
    uint64_t seed = 4;
    Range levels = EMPTY_RANGE, loud_nm = EMPTY_RANGE, quiet_nm = EMPTY_RANGE;
    for (int machine = 0; machine < MACHINES; machine++) {
        const double ratio = random_between(&seed, 2, 10), hz = random_between(&seed, 400, 1200);
        Bench bench;
        bench_start(&bench);
        couple(&bench, ratio, hz, 0.03);
        unsigned level = 9;
        do
            use_level(&bench, ++level, ratio);
        while (hum_nm(bench) < 1 && level < STIFFNESS_LEVELS - 1);
        widen(&levels, level);
        widen(&loud_nm, hum_nm(bench));
        if (machine == 0) bench_step(&bench, 0.01);
        for (int tick = 0; machine == 0 && tick < 100 * TICKS_PER_MS; tick++) {
            if (tick == 60 * TICKS_PER_MS) bench.control.settings.notches[0] = (NotchSettings){(float)hz, 45, 50};
            control_configure(&bench.control);
            bench_tick(&bench);
            if (tick % 2 == 0) plot("notch", "torque", 1e3 * tick / TICK_HZ, plant_torque_nm(&bench.plant));
        }
        bench.control.settings.notches[machine % NOTCHES] = (NotchSettings){(float)hz, 45, 50};
        control_configure(&bench.control);
        widen(&quiet_nm, hum_nm(bench));
    }
    printf("squeals from level %.0f to %.0f with at least %.1f Nm peak to peak; with the notch at most %.3f Nm\n",
           levels.lowest, levels.highest, loud_nm.lowest, quiet_nm.highest);
    assert_true(loud_nm.lowest > 1);
    assert_true(quiet_nm.highest < 0.05);
}

TEST(pdff_takes_the_overshoot_from_a_step_and_leaves_the_answer_to_a_load) {
    double overshoots[2], dips_rps[2];
    for (int pdff = 0; pdff < 2; pdff++) {
        Bench bench;
        bench_start(&bench);
        bench.control.settings.gains[0].pdff = (float)pdff;
        bench.control.settings.gains[0].integral_limit_a = 1; /* less than a plain PDF loop would need at this speed */
        control_configure(&bench.control);
        bench_spin(&bench, 10);
        overshoots[pdff] = bench_run(&bench, 0.4).speed_rps.highest / 10 - 1;
        assert_near(bench_speed_rps(&bench), 10, 0.01);
        bench_set(&bench, "load_torque_nm", -0.2);
        dips_rps[pdff] = 10 - bench_run(&bench, 0.1).speed_rps.lowest;
    }
    printf("overshoot: PI %.1f %%, PDF %.1f %%\n", 100 * overshoots[0], 100 * overshoots[1]);
    assert_true(overshoots[0] > 0.1 && overshoots[1] < 0.01);
    assert_near(dips_rps[1], dips_rps[0], 0.01);
}

/* The most that friction adds to the error, as the demand follows a sine. */
static double reversal_error_rev(Bench bench, double friction_nm, const char *curve) {
    Bench ideal = bench;
    bench_set(&bench, "friction_nm", friction_nm);
    bench_set(&ideal, "friction_nm", 0);
    ideal.control.settings.online_functions = 0;
    control_configure(&ideal.control);
    bench_step(&bench, 0);
    bench_step(&ideal, 0);
    Range error_rev = EMPTY_RANGE;
    for (int tick = 0; tick < TICK_HZ * 9 / 10; tick++) {
        const double rad_s = 2 * PI * 2, time_s = (double)tick / TICK_HZ;
        bench.demand.motion.acceleration_rps2 = ideal.demand.motion.acceleration_rps2 =
            (float)(0.2 * rad_s * rad_s * cos(rad_s * time_s));
        bench_tick(&bench);
        bench_tick(&ideal);
        if (time_s < 0.4) continue;
        const double added_rev = bench_error_rev(&bench) - bench_error_rev(&ideal);
        widen(&error_rev, added_rev);
        if (curve && tick % 32 == 0) plot("friction", curve, 1e3 * (time_s - 0.4), added_rev / COUNT_REV);
    }
    return peak(error_rev);
}

TEST(friction_compensation_more_than_halves_the_error_at_reversal) {
    uint64_t seed = 5;
    Range left = EMPTY_RANGE;
    for (int machine = 0; machine < 12; machine++) {
        const double friction_nm = random_between(&seed, 0.04, 0.127);
        Bench bench;
        bench_start(&bench);
        ControlSettings *settings = &bench.control.settings;
        if (machine % 2) bench_stiffen(&bench);
        use_level(&bench, 13 + (unsigned)machine / 2, random_between(&seed, 2, 10));
        const double plain_rev = reversal_error_rev(bench, friction_nm, machine ? NULL : "without");
        const float friction_a = (float)(round(10 * friction_nm / NM_PER_A) / 10); /* as the CD300E's objects hold it */
        settings->online_functions = ONLINE_COMPENSATE_FRICTION | (machine % 3 == 2 ? ONLINE_FRICTION_ESTIMATED : 0);
        if (machine % 3 == 2) {
            settings->compensation = (CompensationSettings){.max_estimate_a = {friction_a, friction_a}};
            control_estimate_friction(&bench.control, 5, 5);
        } else {
            settings->compensation = (CompensationSettings){.friction_a = {friction_a, friction_a}};
        }
        control_configure(&bench.control);
        widen(&left, reversal_error_rev(bench, friction_nm, machine ? NULL : "with compensation") / plain_rev);
    }
    printf("error at reversal with compensation: %.0f to %.0f %% of that without\n", 100 * left.lowest,
           100 * left.highest);
    assert_true(left.highest < 0.5);
}

TEST(start_compensation_pushes_for_its_time_and_then_fades) {
    Bench bench;
    bench_start(&bench);
    bench_set_text(&bench, "jammed", "true");
    bench.control.settings.gains[0].velocity_a_per_rps = 0;
    bench.control.settings.compensation = (CompensationSettings){.start_a = 2, .start_ms = 15};
    control_configure(&bench.control);
    bench_step(&bench, 0);
    assert_near(peak(bench_run(&bench, 0.05).torque_nm), 0, 0.01);
    bench.demand.motion.velocity_rps = -1;
    bench_run(&bench, 0.015);
    assert_near(plant_current_q_a(&bench.plant), -2, 0.05);
    bench_run(&bench, 0.0105);
    assert_near(plant_current_q_a(&bench.plant), -2 / exp(1), 0.05);
    bench_run(&bench, 0.1);
    assert_near(plant_current_q_a(&bench.plant), 0, 0.03);
}

TEST(field_weakening_buys_speed_with_d_current_and_keeps_the_current_limit) {
    const double flux_wb = 0.0462, inductance_h = 3.35e-3;
    FOR_EACH(weakening_a, 0, 3, 6) {
        Bench bench;
        bench_start(&bench);
        bench_set(&bench, "supply_v", 190);
        bench_set_text(&bench, "battery", "true");
        bench.control.settings.field_weakening_a = (float)weakening_a;
        bench.control.settings.motor.max_speed_rps = bench.demand.speed_limit_rps = 200;
        control_configure(&bench.control);
        bench_spin(&bench, 40);
        bench_run(&bench, 0.1);
        assert_near(plant_current_d_a(&bench.plant), 0, 0.05);
        bench_spin(&bench, 200);
        assert_true(bench_run(&bench, 0.4).current_a.highest < 1.06 * LIMIT_A);
        const double top_rps = bench_speed_rps(&bench);
        assert_near(top_rps * 2 * PI * 5 * (flux_wb - inductance_h * weakening_a) / (190 / sqrt(3)), 0.99, 0.025);
        bench_spin(&bench, 0);
        const double braking_a = bench_run(&bench, 0.3).current_a.highest;
        printf("%.0f A of weakening on 190 V: %.1f rev/s, and %.1f A in braking\n", weakening_a, top_rps, braking_a);
        assert_true(braking_a < 1.25 * LIMIT_A);
        assert_near(plant_current_d_a(&bench.plant), 0, 0.05);
        assert_int_equal(bench.seen, 0);
    }
}

TEST(a_forced_current_or_voltage_acts_at_its_own_angle) {
    for (int by_voltage = 0; by_voltage < 2; by_voltage++) {
        Bench bench;
        bench_start(&bench);
        bench_set(&bench, "position_rev", 0);
        bench_set(&bench, "friction_nm", 0);
        bench_set(&bench, "damping_nms", 0.03);
        for (int tick = 0; tick < TICK_HZ / 4; tick++) {
            plant_tick(&bench.plant, &bench.outputs, &bench.samples);
            control_sense(&bench.control, &bench.samples);
            (by_voltage ? control_force_voltage : control_force_current)(
                &bench.control, 1U << 30, (Dq){by_voltage ? 2 * 2.15F : 2, 0}, &bench.samples, &bench.outputs);
        }
        assert_near(bench_position_rev(&bench), 0.25 / 5, 1e-3);
        assert_near(plant_current_d_a(&bench.plant), 2, 0.03);
    }
}

TEST(the_commutation_offset_makes_up_for_an_encoder_mounted_askew) {
    FOR_EACH(offset_deg, 0, -60) {
        Bench bench;
        bench_start(&bench);
        bench_set_text(&bench, "jammed", "true");
        bench_set(&bench, "commutation_offset_deg", -60);
        bench.control.settings.commutation_offset_deg = (float)offset_deg;
        control_configure(&bench.control);
        bench_push(&bench, 1);
        bench_run(&bench, 0.02);
        assert_near(plant_torque_nm(&bench.plant), offset_deg == 0 ? 0.5 : 1, 0.01);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_level_crosses_over_where_its_table_says_and_settles),
        cmocka_unit_test(a_change_of_level_does_not_step_the_torque),
        cmocka_unit_test(a_notch_has_its_frequency_depth_and_width),
        cmocka_unit_test(a_load_that_squeals_is_quiet_with_the_notch_at_its_default_width_and_depth),
        cmocka_unit_test(pdff_takes_the_overshoot_from_a_step_and_leaves_the_answer_to_a_load),
        cmocka_unit_test(friction_compensation_more_than_halves_the_error_at_reversal),
        cmocka_unit_test(start_compensation_pushes_for_its_time_and_then_fades),
        cmocka_unit_test(field_weakening_buys_speed_with_d_current_and_keeps_the_current_limit),
        cmocka_unit_test(a_forced_current_or_voltage_acts_at_its_own_angle),
        cmocka_unit_test(the_commutation_offset_makes_up_for_an_encoder_mounted_askew),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
