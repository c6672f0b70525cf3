#include "tests/sim/plant/fixture.h"

static Fixture locked_at_phase_u(void) {
    Fixture f = servo();
    set(&f, "position_rev", 3);
    set_text(&f, "jammed", "true");
    return f;
}

static Fixture flywheel_at(double rpm) {
    Fixture f = servo();
    spin(&f, rpm);
    set(&f, "load_inertia_kgm2", 1000);
    return f;
}

TEST(a_voltage_step_acts_one_period_late_and_rises_with_l_over_r) {
    Fixture f = locked_at_phase_u();
    apply_voltage(&f, 4, 0);
    for (int periods = 0; periods < 200; periods++) {
        run(&f, 1);
        const double expected_a = 4 / PHASE_OHM * (1 - exp(-periods * PERIOD_S * PHASE_OHM / PHASE_H));
        assert_near(plant_current_d_a(&f.plant), expected_a, 3e-4);
        assert_near(plant_current_q_a(&f.plant), 0, 1e-5);
    }
}

TEST(each_motor_gives_its_data_sheets_torque_for_an_rms_ampere) {
    const struct {
        const char *name;
        double line_ohm, nm_per_arms;
    } sheets[] = {{"CM10-B60TR6430B", 8, 0.46},
                  {"CM10-B60T01330B", 4.3, 0.49},
                  {"CM10-B80T02430B-3A", 3.4, 0.8},
                  {"CM10-B80T03230B-4A", 1.85, 0.71}};
    for (size_t i = 0; i < sizeof sheets / sizeof sheets[0]; i++) {
        Fixture f = locked_at_phase_u();
        set_text(&f, "motor", sheets[i].name);
        apply_voltage(&f, sqrt(2) * sheets[i].line_ohm / 2, PI / 2);
        run(&f, 3200);
        assert_near(get(&f, "current_a"), 1, 1e-3);
        assert_near(get(&f, "torque_nm"), sheets[i].nm_per_arms, 1e-3);
    }
}

TEST(the_rotor_follows_a_field_that_turns_from_u_to_v) {
    Fixture f = servo();
    set(&f, "position_rev", 0);
    set(&f, "friction_nm", 0);
    apply_voltage(&f, 5, 2 * PI / 3);
    run(&f, 16000);
    assert_near(get(&f, "position_rev"), 1.0 / 3 / POLE_PAIRS, 1e-5);
    assert_near(f.samples.phase_current_a[0], -2.5 / PHASE_OHM, 0.015);
    assert_near(f.samples.phase_current_a[1], 5 / PHASE_OHM, 0.015);
}

TEST(steady_currents_obey_the_dq_equations_up_to_top_speed) {
    const double speeds_rpm[] = {30, 3000, 6000, -6000};
    for (size_t i = 0; i < sizeof speeds_rpm / sizeof speeds_rpm[0]; i++) {
        Fixture f = flywheel_at(speeds_rpm[i]);
        const double omega = POLE_PAIRS * speed_rad_s(&f);
        const double d_a = -2;
        const double q_a = copysign(3, omega);
        for (int tick = 0; tick < 800; tick++) {
            apply_dq(&f, PHASE_OHM * d_a - omega * PHASE_H * q_a, PHASE_OHM * q_a + omega * (PHASE_H * d_a + FLUX_WB));
            run(&f, 1);
        }
        /* A voltage held for a period is a staircase, whose ripple the samples see. */
        assert_near(plant_current_d_a(&f.plant), d_a, 0.025);
        assert_near(plant_current_q_a(&f.plant), q_a, 0.01);
    }
}

/* One period of the three phase equations, in small steps of the midpoint rule. */
static void integrate_phases(double current_a[3], const double pole_v[3], double angle_rad, double omega) {
    enum { STEPS = 200 };
    const double step_s = PERIOD_S / STEPS;
    const double star_v = (pole_v[0] + pole_v[1] + pole_v[2]) / 3;
    const double half_decay = 0.5 * step_s * PHASE_OHM / PHASE_H;
    for (int step = 0; step < STEPS; step++)
        for (int phase = 0; phase < 3; phase++) {
            const double emf_v = -omega * FLUX_WB * sin(angle_rad + omega * (step + 0.5) * step_s - phase * 2 * PI / 3);
            const double rise_a = (pole_v[phase] - star_v - emf_v) * step_s / PHASE_H;
            current_a[phase] = (current_a[phase] * (1 - half_decay) + rise_a) / (1 + half_decay);
        }
}

TEST(random_duties_at_top_speed_match_a_fine_integration_of_the_phases) {
    Fixture f = flywheel_at(6000);
    uint64_t seed = 7;
    double current_a[3] = {0};
    apply_voltage(&f, 0, 0);
    run(&f, 1);
    for (int tick = 0; tick < 500; tick++) {
        double pole_v[3];
        for (int phase = 0; phase < 3; phase++) {
            pole_v[phase] = (double)f.outputs.duty[phase] * plant_link_v(&f.plant);
            f.outputs.duty[phase] = (float)random_between(&seed, 0, 1);
        }
        const double omega = POLE_PAIRS * speed_rad_s(&f);
        const double start_rad = POLE_PAIRS * 2 * PI * turns(plant_position(&f.plant));
        integrate_phases(current_a, pole_v, start_rad, omega);
        run(&f, 1);
        double d_a = 0;
        double q_a = 0;
        for (int phase = 0; phase < 3; phase++) {
            d_a += 2.0 / 3 * current_a[phase] * cos(start_rad + omega * PERIOD_S - phase * 2 * PI / 3);
            q_a -= 2.0 / 3 * current_a[phase] * sin(start_rad + omega * PERIOD_S - phase * 2 * PI / 3);
        }
        assert_near(plant_current_d_a(&f.plant), d_a, 1e-4);
        assert_near(plant_current_q_a(&f.plant), q_a, 1e-4);
    }
}

TEST(shorted_windings_brake_with_the_short_circuit_torque) {
    Fixture f = flywheel_at(1000);
    f.outputs.bridge = BRIDGE_SHORTED;
    run(&f, 800);
    const double omega = POLE_PAIRS * speed_rad_s(&f);
    const double q_a = -omega * FLUX_WB * PHASE_OHM / (pow(PHASE_OHM, 2) + pow(omega * PHASE_H, 2));
    assert_near(get(&f, "torque_nm"), 1.5 * POLE_PAIRS * FLUX_WB * q_a, 1e-3);
    assert_near(get(&f, "link_v"), 310, 0);
}

TEST(with_the_bridge_off_the_diodes_drive_the_current_to_zero_against_the_link) {
    Fixture f = locked_at_phase_u();
    apply_voltage(&f, 30, 0);
    run(&f, 800);
    set(&f, "supply_v", 310);
    const double start_a = plant_current_d_a(&f.plant);
    double expected_a = start_a;
    f.outputs.bridge = BRIDGE_OFF;
    for (int tick = 1; tick < 10; tick++) {
        const double aim_a = -2.0 / 3 * get(&f, "link_v") / PHASE_OHM;
        expected_a = aim_a + (expected_a - aim_a) * exp(-PERIOD_S * PHASE_OHM / PHASE_H);
        run(&f, 1);
        assert_near(plant_current_d_a(&f.plant), fmax(expected_a, 0), 1e-4);
    }
    assert_near(get(&f, "current_a"), 0, 0);
    const double returned_j = 0.5 * LINK_F * (pow(get(&f, "link_v"), 2) - 310 * 310);
    assert_near(returned_j / (0.75 * PHASE_H * start_a * start_a), 0.92, 0.04); /* the rest warmed the copper */
}

TEST(a_coasting_motor_rectifies_only_while_its_line_emf_exceeds_the_link) {
    Fixture f = flywheel_at(6000);
    const double line_peak_v = sqrt(3) * POLE_PAIRS * speed_rad_s(&f) * FLUX_WB;
    set(&f, "supply_v", line_peak_v + 1);
    for (int tick = 0; tick < 100; tick++) {
        run(&f, 1);
        assert_near(get(&f, "current_a"), 0, 0);
    }
    set(&f, "supply_v", 100);
    run(&f, 20);
    assert_true(get(&f, "torque_nm") < -1);
    run(&f, 16000);
    assert_near(get(&f, "link_v"), line_peak_v, 0.015 * line_peak_v);
}

TEST(an_open_phase_leaves_the_other_two_in_series) {
    Fixture f = locked_at_phase_u();
    set_text(&f, "phase_open", "true");
    f.outputs = (AxisOutputs){.duty = {0.9F, 0.52F, 0.5F}, .bridge = BRIDGE_SWITCHING};
    run(&f, 800);
    assert_near(f.samples.phase_current_a[0], 0, 0.01);
    assert_near(f.samples.phase_current_a[1], 0.02 * 310 / (2 * PHASE_OHM), 0.015);
}

TEST(a_short_circuit_shows_as_soon_as_the_bridge_switches) {
    Fixture f = servo();
    set_text(&f, "phase_short", "true");
    run(&f, 5);
    assert_int_equal(f.samples.alarms, 0);
    apply_voltage(&f, 10, 0);
    run(&f, 1);
    assert_int_equal(f.samples.alarms, ALARM_SHORT_CIRCUIT);
    run(&f, 5);
    assert_near(get(&f, "current_a"), 0, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_voltage_step_acts_one_period_late_and_rises_with_l_over_r),
        cmocka_unit_test(each_motor_gives_its_data_sheets_torque_for_an_rms_ampere),
        cmocka_unit_test(the_rotor_follows_a_field_that_turns_from_u_to_v),
        cmocka_unit_test(steady_currents_obey_the_dq_equations_up_to_top_speed),
        cmocka_unit_test(random_duties_at_top_speed_match_a_fine_integration_of_the_phases),
        cmocka_unit_test(shorted_windings_brake_with_the_short_circuit_torque),
        cmocka_unit_test(with_the_bridge_off_the_diodes_drive_the_current_to_zero_against_the_link),
        cmocka_unit_test(a_coasting_motor_rectifies_only_while_its_line_emf_exceeds_the_link),
        cmocka_unit_test(an_open_phase_leaves_the_other_two_in_series),
        cmocka_unit_test(a_short_circuit_shows_as_soon_as_the_bridge_switches),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
