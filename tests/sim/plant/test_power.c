#include "tests/sim/plant/fixture.h"

static double stored_j(const Fixture *f) {
    const double rms_a = get(f, "current_a");
    return 0.5 * INERTIA_KGM2 * pow(speed_rad_s(f), 2) + 1.5 * PHASE_H * rms_a * rms_a +
           0.5 * LINK_F * pow(get(f, "link_v"), 2);
}

/* Runs one tick, and returns what the copper and the bleeder took. */
static double run_losing_j(Fixture *f) {
    run(f, 1);
    return PERIOD_S * (3 * PHASE_OHM * pow(get(f, "current_a"), 2) + pow(get(f, "link_v"), 2) / 47e3);
}

TEST(braking_puts_the_kinetic_energy_into_the_capacitor_less_the_losses) {
    Fixture f = servo();
    spin(&f, 5000);
    const double start_j = stored_j(&f);
    const double kinetic_j = 0.5 * INERTIA_KGM2 * pow(speed_rad_s(&f), 2);
    double lost_j = 0;
    while (get(&f, "speed_rpm") > 500) {
        const double omega = POLE_PAIRS * speed_rad_s(&f);
        apply_dq(&f, omega * PHASE_H * 3, omega * FLUX_WB - PHASE_OHM * 3);
        lost_j += run_losing_j(&f);
    }
    assert_true(get(&f, "link_v") > 390);
    assert_near(stored_j(&f) + lost_j, start_j, 0.005 * kinetic_j);
}

TEST(rectifying_conserves_energy) {
    Fixture f = servo();
    spin(&f, 6000);
    set(&f, "supply_v", 20);
    const double start_j = stored_j(&f);
    double lost_j = 0;
    for (int tick = 0; tick < 3200; tick++)
        lost_j += run_losing_j(&f);
    assert_true(get(&f, "speed_rpm") < 5000);
    assert_near(stored_j(&f) + lost_j, start_j, 0.005 * start_j);
}

TEST(the_link_sags_by_the_supplys_resistance) {
    Fixture f = servo();
    f.outputs.chopper_on = true;
    run(&f, 160);
    assert_near(f.samples.link_v, 310 * 50 / 50.5, 0.02);
    set_text(&f, "brake_resistor_ohm", "none");
    run(&f, 160);
    assert_near(f.samples.link_v, 310, 0.001);
}

static Fixture pumped_up(void) {
    Fixture f = servo();
    spin(&f, 12000);
    run(&f, 1600);
    set_text(&f, "jammed", "true");
    run(&f, 16);
    assert_true(get(&f, "link_v") > 400);
    return f;
}

TEST(the_chopper_empties_the_link_through_the_resistor) {
    Fixture f = pumped_up();
    const double start_v = get(&f, "link_v");
    f.outputs.chopper_on = true;
    run(&f, 80);
    assert_near(get(&f, "link_v"), start_v * exp(-0.005 / (50 * LINK_F)), 0.2);
}

TEST(the_supply_takes_nothing_back_so_only_the_bleeder_lowers_the_link) {
    Fixture f = pumped_up();
    const double start_v = get(&f, "link_v");
    run(&f, 16000);
    assert_near(get(&f, "link_v"), start_v * exp(-1 / (47e3 * LINK_F)), 0.05);
    set(&f, "supply_v", 200);
    assert_near(get(&f, "link_v"), 200, 0);
}

TEST(the_link_bleeds_while_the_power_is_off_and_is_full_when_it_returns) {
    Fixture f = servo();
    plant_power(&f.plant, false);
    set(&f, "supply_v", 250);
    run(&f, 16000);
    assert_near(get(&f, "link_v"), 310 * exp(-1 / (47e3 * LINK_F)), 0.05);
    plant_power(&f.plant, true);
    assert_near(get(&f, "link_v"), 250, 0);
}

TEST(a_lost_mains_phase_raises_its_alarm) {
    Fixture f = servo();
    set_text(&f, "mains_phase_lost", "true");
    run(&f, 1);
    assert_int_equal(f.samples.alarms, ALARM_MAINS_PHASE);
}

TEST(the_stage_starts_at_the_airs_temperature_and_later_only_relaxes_to_it) {
    Fixture f = servo();
    set(&f, "ambient_c", -20);
    run(&f, 1);
    assert_near(f.samples.temperature_c, -20, 0);
    set(&f, "ambient_c", 25);
    assert_near(get(&f, "temperature_c"), -20, 0);
    set(&f, "temperature_c", 95);
    run(&f, 10 * TICK_HZ);
    assert_near(f.samples.temperature_c, 25 + 70 * exp(-10 / 120.0), 0.001);
}

TEST(current_warms_the_stage) {
    Fixture f = servo();
    set_text(&f, "jammed", "true");
    apply_voltage(&f, 20, 0);
    run(&f, 10 * TICK_HZ);
    const double loss_w = 3 * 0.25 * pow(get(&f, "current_a"), 2) + 2;
    assert_near(f.samples.temperature_c, 25 + 3 * loss_w * (1 - exp(-10 / 120.0)), 0.01);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(braking_puts_the_kinetic_energy_into_the_capacitor_less_the_losses),
        cmocka_unit_test(rectifying_conserves_energy),
        cmocka_unit_test(the_link_sags_by_the_supplys_resistance),
        cmocka_unit_test(the_chopper_empties_the_link_through_the_resistor),
        cmocka_unit_test(the_supply_takes_nothing_back_so_only_the_bleeder_lowers_the_link),
        cmocka_unit_test(the_link_bleeds_while_the_power_is_off_and_is_full_when_it_returns),
        cmocka_unit_test(a_lost_mains_phase_raises_its_alarm),
        cmocka_unit_test(the_stage_starts_at_the_airs_temperature_and_later_only_relaxes_to_it),
        cmocka_unit_test(current_warms_the_stage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
