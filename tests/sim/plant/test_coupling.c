/* The elastic link, cogging, the terminals and a user's own mechanics, against closed forms. */
#include "tests/sim/plant/fixture.h"

#define ROTOR_KGM2 0.52e-4
#define LOAD_KGM2 1.04e-4
#define REDUCED_KGM2 (ROTOR_KGM2 * LOAD_KGM2 / (ROTOR_KGM2 + LOAD_KGM2))

static double twist_rev(const Fixture *f) {
    return turns(plant_position(&f->plant) - plant_load_position(&f->plant));
}

TEST(the_link_rings_at_its_resonance_and_decays_by_its_damping) {
    const double frequencies_hz[] = {15, 200, 1200, 2000}, ratio = 0.01, push_nm = 0.1;
    for (size_t i = 0; i < 4; i++) {
        const double rad_s = 2 * PI * frequencies_hz[i], stiffness = REDUCED_KGM2 * rad_s * rad_s;
        Fixture f = servo();
        set(&f, "friction_nm", 0);
        set(&f, "coupling_nm_per_rad", stiffness);
        set(&f, "coupling_damping_nms", 2 * ratio * REDUCED_KGM2 * rad_s);
        set(&f, "load_torque_nm", push_nm);
        const double final_rev = -push_nm * REDUCED_KGM2 / LOAD_KGM2 / stiffness / (2 * PI);
        for (int tick = 1; tick * PERIOD_S < 3 / frequencies_hz[i]; tick++) {
            run(&f, 1);
            const double angle = rad_s * (tick + 0.125) * PERIOD_S; /* a leapfrog starts half a step early */
            const double expected = 1 - exp(-ratio * angle) * (cos(angle) + ratio * sin(angle));
            assert_near(twist_rev(&f) / final_rev, expected, 0.06);
        }
    }
}

TEST(the_load_crosses_the_play_before_the_rotor_moves) {
    Fixture f = servo();
    set(&f, "friction_nm", 0);
    set(&f, "backlash_rev", 0.02);
    set(&f, "load_torque_nm", 0.01);
    const double crossing_s = sqrt(2 * (2 * PI * 0.01) * LOAD_KGM2 / 0.01);
    run(&f, (int)(0.99 * crossing_s / PERIOD_S));
    assert_near(get(&f, "position_rev"), 0.37, 0);
    run(&f, 1600 - (int)(0.99 * crossing_s / PERIOD_S));
    assert_near(twist_rev(&f), -0.01, 1e-5);
    assert_near(speed_rad_s(&f), 0.01 * 0.1 / INERTIA_KGM2, 0.01);
}

TEST(stops_and_switches_are_on_the_load_and_a_jam_on_the_rotor) {
    Fixture f = servo();
    set(&f, "coupling_nm_per_rad", 1);
    set(&f, "coupling_damping_nms", 0.02);
    set(&f, "load_torque_nm", 1);
    set(&f, "limit_positive_rev", 0.4);
    set_text(&f, "jammed", "true");
    run(&f, 8000);
    assert_near(get(&f, "position_rev"), 0.37, 0);
    assert_near(get(&f, "load_position_rev"), 0.37 + 1 / (2 * PI), 0.01 / (2 * PI) + 1e-6);
    assert_int_equal(f.samples.inputs, 1 << 2);
    set(&f, "stop_positive_rev", 0.45);
    set(&f, "position_rev", 0.37);
    run(&f, 8000);
    assert_near(get(&f, "load_position_rev"), 0.45, 0);
}

TEST(cogging_pulls_to_the_nearest_of_thirty_places) {
    Fixture f = servo();
    set(&f, "friction_nm", 0);
    set(&f, "damping_nms", 0.02);
    set(&f, "cogging_nm", 0.05);
    set(&f, "load_torque_nm", 0.025);
    run(&f, 16000);
    assert_near(get(&f, "position_rev"), (11 + 1 / 12.0) / 30, 1e-5);
}

TEST(the_second_encoder_counts_the_load_from_power_up) {
    Fixture f = servo();
    run(&f, 1);
    assert_false(f.samples.load_encoder_present);
    set(&f, "load_encoder_counts", 1000);
    spin(&f, -600);
    int indexes = 0;
    for (int tick = 0; tick < 4000; tick++) {
        run(&f, 1);
        indexes += f.samples.load_encoder_index;
        assert_near((int32_t)f.samples.load_encoder, floor(1000 * get(&f, "load_position_rev")) - 370, 1);
    }
    assert_int_equal(indexes, 3);
    const uint32_t count = f.samples.load_encoder;
    set_text(&f, "load_encoder_unplugged", "true");
    run(&f, 100);
    assert_false(f.samples.load_encoder_present);
    assert_int_equal(f.samples.load_encoder, count);
}

TEST(pulses_come_at_their_rate_and_number_and_the_voltage_saturates) {
    Fixture f = servo();
    set(&f, "pulse_hz", -123456);
    set(&f, "pulses_left", 20000);
    set(&f, "analogue_v", 3.3);
    run(&f, 1600);
    assert_near((int32_t)f.samples.pulse_count, -12345.6, 1);
    assert_near(f.samples.analogue_v, 3.3, 0.0025);
    set(&f, "analogue_v", -24);
    run(&f, 1600);
    assert_near((int32_t)f.samples.pulse_count, -20000, 0);
    assert_near(get(&f, "pulses_left"), 0, 0);
    assert_near(f.samples.analogue_v, -10, 0);
}

static void spring(void *context, const PlantMotion *motion, PlantLoad *load) {
    assert_int_equal(motion->ticks, (*(uint64_t *)context)++);
    load->torque_nm = (float)(-2 * PI * 0.1 * turns(motion->position));
    load->inertia_kgm2 = 1e-3F - (float)ROTOR_KGM2;
}

TEST(a_users_spring_swings_with_its_own_inertia) {
    Fixture f = servo();
    uint64_t calls = 0;
    set(&f, "friction_nm", 0);
    plant_set_mechanics(&f.plant, spring, &calls);
    plant_peek(&f.plant, &f.samples);
    run(&f, 4000);
    assert_int_equal(calls, 4000);
    assert_near(get(&f, "position_rev"), 0.37 * cos(10 * 0.25), 2e-4);
}

TEST(an_encoder_mounted_askew_moves_where_a_current_holds_the_rotor) {
    Fixture f = servo();
    set(&f, "friction_nm", 0);
    set(&f, "position_rev", 0);
    set(&f, "commutation_offset_deg", 90);
    apply_voltage(&f, 5, 0);
    run(&f, 8000);
    assert_near(get(&f, "position_rev"), -0.25 / POLE_PAIRS, 1e-4);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_link_rings_at_its_resonance_and_decays_by_its_damping),
        cmocka_unit_test(the_load_crosses_the_play_before_the_rotor_moves),
        cmocka_unit_test(stops_and_switches_are_on_the_load_and_a_jam_on_the_rotor),
        cmocka_unit_test(cogging_pulls_to_the_nearest_of_thirty_places),
        cmocka_unit_test(the_second_encoder_counts_the_load_from_power_up),
        cmocka_unit_test(pulses_come_at_their_rate_and_number_and_the_voltage_saturates),
        cmocka_unit_test(a_users_spring_swings_with_its_own_inertia),
        cmocka_unit_test(an_encoder_mounted_askew_moves_where_a_current_holds_the_rotor),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
