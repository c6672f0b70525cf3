#include "tests/drive/control/bench.h"

#include <float.h>

TEST(a_reversed_axis_turns_the_shaft_the_other_way) {
    Bench bench;
    bench_start(&bench);
    bench.control.settings.reversed = true;
    control_configure(&bench.control);
    assert_near(position_to_rev(bench.control.feedback.position), -0.37, 1e-6);
    bench_set(&bench, "load_torque_nm", 0.5);
    bench_step(&bench, 2);
    bench_run(&bench, 0.01);
    assert_true(bench.control.feedback.velocity_rps > 0 && bench.control.feedback.travel > 0);
    bench_run(&bench, 0.6);
    assert_near(bench_position_rev(&bench), 0.37 - 2, COUNT_REV);
    assert_near(bench.control.feedback.torque_nm, 0.5, 0.025);
}

TEST(reversing_waits_until_the_control_is_off) {
    Bench bench;
    bench_start(&bench);
    bench_step(&bench, 0);
    bench_run(&bench, 0.01);
    bench.control.settings.reversed = true;
    control_configure(&bench.control);
    assert_near(width(bench_run(&bench, 0.1).position_rev), 0, COUNT_REV);
    bench.demand.mode = CONTROL_OFF;
    bench_run(&bench, 0.001);
    assert_near(position_to_rev(bench.control.feedback.position), -0.37, COUNT_REV);
}

TEST(single_turn_drops_the_turns_only_at_the_start) {
    Bench bench;
    bench_start(&bench);
    bench_set(&bench, "position_rev", -7.25);
    bench_tick(&bench);
    assert_near(position_to_rev(bench.control.feedback.position), -7.25, 1e-6);
    assert_near(bench.control.feedback.velocity_rps, 0, 0); /* a jump is no speed */
    bench.control.settings.single_turn = true;
    control_start(&bench.control, &bench.samples);
    assert_near(position_to_rev(bench.control.feedback.position), 0.75, 1e-6);
    bench_step(&bench, 3);
    bench_run(&bench, 0.6);
    assert_near(bench_position_rev(&bench), -4.25, COUNT_REV);
}

TEST(a_few_bad_replies_at_speed_go_unfelt_and_lose_no_travel) {
    Bench bench;
    bench_start(&bench);
    bench_set(&bench, "load_torque_nm", -1);
    bench_spin(&bench, 80);
    bench_run(&bench, 0.4);
    Position position = bench.control.feedback.position;
    bench.bad_replies = ENCODER_RIDE_THROUGH_TICKS;
    for (int tick = 0; tick < 100; tick++) {
        bench_tick(&bench);
        position += bench.control.feedback.travel;
        assert_near(plant_torque_nm(&bench.plant), 1 + FRICTION_NM, 0.02);
        assert_near((double)position * 0x1p-32, bench_position_rev(&bench), 1e-5);
    }
    assert_int_equal(position, bench.samples.encoder);
    assert_int_equal(bench.seen, 0);
}

TEST(without_an_encoder_the_bridge_goes_off) {
    Bench bench;
    bench_start(&bench);
    bench_spin(&bench, 50);
    bench_run(&bench, 0.2);
    bench_set_text(&bench, "encoder_unplugged", "true");
    assert_near(bench_run(&bench, 0.05).current_a.highest, 0, 0.2);
    assert_int_equal(bench.outputs.bridge, BRIDGE_OFF);
    assert_near(bench.control.feedback.velocity_command_rps, 0, 0);
}

/* Mostly the value as it is, so that each wild one meets a control that otherwise works. */
static void disturb(uint64_t *seed, float *value) {
    const float wild[] = {0, 0, -1, 1e-40F, 1e-20F, 1e-3F, 65535, 4e9F, -4e9F, FLT_MAX, -FLT_MAX, INFINITY, NAN};
    if (random_bits(seed) % 5 == 0) *value = wild[random_bits(seed) % (sizeof wild / sizeof *wild)];
}

#define DISTURB(seed, ...)                                                                                             \
    for (float **value = (float *[]){__VA_ARGS__, NULL}; *value; value++)                                              \
    disturb(seed, *value)

static ControlSettings wild_settings(uint64_t *seed) {
    ControlSettings s = default_settings();
    if (random_bits(seed) % 20 == 0) return (ControlSettings){0};
    s.manual_current_gains = random_bits(seed) % 2;
    s.reversed = random_bits(seed) % 2;
    s.velocity_filter_order = (uint8_t)(random_bits(seed) % 4);
    s.torque_filter_order = (uint8_t)(random_bits(seed) % 4);
    if (random_bits(seed) % 4 == 0) s.motor.pole_pairs = (uint16_t)random_bits(seed);
    DISTURB(seed, &s.motor.resistance_ohm, &s.motor.inductance_h, &s.motor.torque_nm_per_arms,
            &s.motor.rotor_inertia_kgm2, &s.motor.rated_current_arms, &s.motor.max_speed_rps, &s.current_limit_a,
            &s.current_bandwidth_hz, &s.current_gain_v_per_a, &s.current_integral_per_s, &s.inertia_ratio,
            &s.velocity_filter_hz, &s.torque_filter_hz, &s.velocity_feedforward, &s.velocity_feedforward_hz,
            &s.torque_feedforward, &s.torque_feedforward_hz);
    for (GainSet *gains = s.gains; gains < s.gains + GAIN_SETS; gains++)
        DISTURB(seed, &gains->position_per_s, &gains->velocity_a_per_rps, &gains->velocity_integral_per_s,
                &gains->integral_limit_a);
    return s;
}

static void run_wild_ticks(Bench *bench, uint64_t *seed) {
    Demand demand = {.mode = (uint8_t)(random_bits(seed) % 4),
                     .motion = {(Position)random_bits(seed) >> random_bits(seed) % 64, 10, 100},
                     .torque_nm = 1,
                     .torque_min_nm = -3,
                     .torque_max_nm = 3,
                     .speed_limit_rps = 100,
                     .gain_set = (uint8_t)(random_bits(seed) % 6)};
    DISTURB(seed, &demand.motion.velocity_rps, &demand.motion.acceleration_rps2, &demand.velocity_offset_rps,
            &demand.torque_nm, &demand.torque_min_nm, &demand.torque_max_nm, &demand.speed_limit_rps);
    AxisSamples samples = {.phase_current_a = {1, -2}, .link_v = 310, .alarms = random_bits(seed) % 8 ? 0 : 0xFF};
    DISTURB(seed, &samples.phase_current_a[0], &samples.phase_current_a[1], &samples.link_v, &samples.temperature_c);
    const Position travel = (Position)random_bits(seed) >> random_bits(seed) % 64;
    for (int tick = 0; tick < TICKS_PER_MS; tick++) {
        samples.encoder = position_add(samples.encoder, travel);
        control_sense(&bench->control, &samples);
        protect_tick(&bench->protect, &bench->ratings, &bench->control, &samples, &bench->outputs);
        control_actuate(&bench->control, &demand, &samples, &bench->outputs);
        for (int phase = 0; phase < 3; phase++)
            assert_between(bench->outputs.duty[phase], 0, 1);
        const Feedback *feedback = &bench->control.feedback;
        assert_true(isfinite(feedback->velocity_rps) && isfinite(feedback->torque_nm) &&
                    isfinite(feedback->velocity_command_rps) && isfinite(feedback->integrator_a) &&
                    isfinite(feedback->torque_command_nm));
    }
    protect_supervise_readings(&bench->protect, &bench->ratings, &bench->control);
    protect_supervise_currents(&bench->protect, &bench->ratings, &bench->control, demand.mode != CONTROL_OFF);
    assert_true(isfinite(bench->protect.motor_load) && isfinite(bench->protect.drive_load));
}

TEST(wild_values_never_spoil_a_duty_or_leave_a_trace) {
    uint64_t seed = 402;
    for (int trial = 0; trial < 40; trial++) {
        Bench bench;
        bench_start(&bench);
        for (int round = 0; round < 500; round++) {
            bench.control.settings = wild_settings(&seed);
            control_configure(&bench.control);
            run_wild_ticks(&bench, &seed);
        }
        bench.control.settings = default_settings();
        control_configure(&bench.control);
        bench.outputs = (AxisOutputs){0};
        bench_run(&bench, 0.05);
        bench_spin(&bench, 10);
        bench_run(&bench, 0.3);
        assert_near(bench_speed_rps(&bench), 10, 0.01);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_reversed_axis_turns_the_shaft_the_other_way),
        cmocka_unit_test(reversing_waits_until_the_control_is_off),
        cmocka_unit_test(single_turn_drops_the_turns_only_at_the_start),
        cmocka_unit_test(a_few_bad_replies_at_speed_go_unfelt_and_lose_no_travel),
        cmocka_unit_test(without_an_encoder_the_bridge_goes_off),
        cmocka_unit_test(wild_values_never_spoil_a_duty_or_leave_a_trace),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
