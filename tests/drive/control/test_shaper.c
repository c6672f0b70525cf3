/* The filters on the demanded position: alone against their definitions, and on an arm that rings. */
#include "tests/drive/control/bench.h"
#include "tests/drive/control/plot.h"

typedef struct {
    ShapingSettings settings;
    Shaper shaper;
    Demand demand;
    Motion shaped;
} Chain;

static Chain chain_of(ShapingSettings settings) {
    Chain chain = {settings, .demand = {.mode = CONTROL_POSITION, .source = 1}};
    shaper_configure(&chain.shaper, &chain.settings);
    return chain;
}

/* Returns the shaped position after a tick at this speed. */
static double move(Chain *chain, double rps) {
    chain->demand.motion.position += llround(rps / TICK_HZ * 0x1p32);
    chain->demand.motion.velocity_rps = (float)rps;
    chain->shaped =
        (chain->shaper.acts ? shaper_step(&chain->shaper, &chain->settings, &chain->demand) : &chain->demand)->motion;
    return (double)chain->shaped.position * 0x1p-32;
}

TEST(the_average_and_the_low_pass_answer_a_step_as_defined) {
    FOR_EACH(ticks, 2, 32, 100, 2047, 2048) {
        Chain average = chain_of((ShapingSettings){.average_ticks = (uint16_t)ticks});
        Chain low_pass = chain_of((ShapingSettings){.low_pass_ticks = (uint16_t)ticks});
        move(&average, 0);
        move(&low_pass, 0);
        for (int tick = 1; tick < 3 * ticks; tick++) {
            const double rps = tick == 1 ? 100 : 0, step_rev = 100.0 / TICK_HZ;
            assert_near(move(&average, rps) / step_rev, fmin(tick / ticks, 1), ticks <= 32 ? 1e-5 : 0.05);
            assert_near(move(&low_pass, rps) / step_rev, 1 - pow(1 - 1 / ticks, tick), 1e-4);
        }
    }
}

static ShapingSettings random_settings(uint64_t *seed) {
    const uint64_t bits = random_bits(seed);
    ShapingSettings settings = {.vibration_filters = bits & 3, .shaper = (uint8_t)((bits >> 8) % 3)};
    if (bits & 4) settings.low_pass_ticks = (uint16_t)random_between(seed, 1, 1000);
    if (bits & 8) settings.average_ticks = (uint16_t)random_between(seed, 1, 2049);
    for (unsigned n = 0; n < VIBRATION_FILTERS; n++)
        settings.vibration[n] =
            (VibrationSettings){(float)random_between(seed, 10, 100), (uint8_t)random_between(seed, 3, 21)};
    settings.shaper_hz = (float)random_between(seed, 3, 200);
    settings.shaper_damping = (float)random_between(seed, 0, 0.3);
    return settings;
}

TEST(no_setting_loses_distance_and_none_jumps_on_entry_or_change) {
    uint64_t seed = 6;
    for (int round = 0; round < 60; round++) {
        Chain chain = chain_of(random_settings(&seed));
        double rps = round % 2 ? 50 : 0, last_rev = move(&chain, rps);
        for (int tick = 0; tick < 3 * TICK_HZ; tick++) {
            if (tick % 1000 == 999) rps = tick < TICK_HZ / 2 ? random_between(&seed, -50, 50) : 0;
            if (tick == 3000) {
                chain.settings = random_settings(&seed);
                shaper_configure(&chain.shaper, &chain.settings);
            }
            const double rev = move(&chain, rps);
            assert_near((rev - last_rev) * TICK_HZ, chain.shaped.velocity_rps, 0.1);
            assert_near(chain.shaped.velocity_rps, tick < 10 ? rps : 0, tick < 10 ? 2.6 : 150);
            last_rev = rev;
        }
        assert_near(chain.shaped.position - chain.demand.motion.position, 0, 0x1p32 / (1 << 23));
        assert_false(chain.shaper.settings_waiting);
    }
}

/* The load's swing, peak to peak, from a period and a half after a quick move. */
static double ringing_rev(Bench bench, ShapingSettings shaping, double hz, const char *curve) {
    bench.control.settings.shaping = shaping;
    control_configure(&bench.control);
    bench_step(&bench, 0);
    bench_tick(&bench);
    const int ramp_ticks = (int)(0.35 * TICK_HZ / hz);
    Range load_rev = EMPTY_RANGE;
    for (int tick = 0; tick < 5 * TICK_HZ / hz; tick++) {
        const double rps2 = 0.05 * TICK_HZ * TICK_HZ / ramp_ticks / ramp_ticks;
        bench.demand.motion.acceleration_rps2 = (float)(tick < ramp_ticks ? rps2 : tick < 2 * ramp_ticks ? -rps2 : 0);
        if (tick == 2 * ramp_ticks) bench.demand.motion.velocity_rps = 0;
        bench_tick(&bench);
        const double rev = (double)plant_load_position(&bench.plant) * 0x1p-32 - 0.37;
        if (tick > 2 * ramp_ticks + 1.5 * TICK_HZ / hz) widen(&load_rev, rev);
        if (curve && tick % 32 == 0) plot("arm", curve, 1e3 * tick / TICK_HZ, rev / COUNT_REV);
    }
    return width(load_rev);
}

TEST(a_filter_at_the_arms_frequency_takes_away_nine_tenths_of_the_ringing) {
    enum { KINDS = 3 };
    const char *const names[KINDS] = {"end-vibration filter", "ZV shaper", "ZVD shaper"};
    uint64_t seed = 7;
    Range left[KINDS] = {EMPTY_RANGE, EMPTY_RANGE, EMPTY_RANGE};
    for (int machine = 0; machine < 20; machine++) {
        const double hz = machine ? random_between(&seed, 3, 30) : 14.4,
                     load_kgm2 = random_between(&seed, 1, 5) * ROTOR_KGM2;
        Bench bench;
        bench_start(&bench);
        bench_stiffen(&bench);
        bench.control.settings.use_stiffness = true;
        bench.control.settings.stiffness_level = hz < 18 ? 17 : 21; /* a soft servo would be part of the spring */
        bench.control.settings.inertia_ratio = (float)(1 + load_kgm2 / ROTOR_KGM2);
        bench.demand.gain_set = STIFFNESS_SET;
        bench_set(&bench, "friction_nm", 0);
        bench_set(&bench, "load_inertia_kgm2", load_kgm2);
        bench_set(&bench, "coupling_nm_per_rad", load_kgm2 * pow(2 * PI * hz, 2));
        bench_set(&bench, "coupling_damping_nms", 2 * random_between(&seed, 0.005, 0.04) * load_kgm2 * 2 * PI * hz);
        const VibrationSettings arm = {(float)hz, 10};
        const ShapingSettings kinds[KINDS] = {
            {.vibration_filters = (uint8_t)(1 + machine % 2), .vibration = {arm, arm}},
            {.shaper = SHAPER_ZV, .shaper_hz = (float)hz, .shaper_damping = 0.02F},
            {.shaper = SHAPER_ZVD, .shaper_hz = (float)hz, .shaper_damping = 0.02F},
        };
        const double plain_rev = ringing_rev(bench, (ShapingSettings){0}, hz, machine ? NULL : "no filter");
        assert_true(plain_rev > 0.02);
        for (int kind = 0; kind < KINDS; kind++)
            widen(&left[kind], ringing_rev(bench, kinds[kind], hz, machine ? NULL : names[kind]) / plain_rev);
    }
    for (int kind = 0; kind < KINDS; kind++)
        printf("%s: %.1f to %.1f %% of the ringing is left\n", names[kind], 100 * left[kind].lowest,
               100 * left[kind].highest);
    assert_true(left[0].highest < 0.1 && left[1].highest < 0.1 && left[2].highest < 0.05);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_average_and_the_low_pass_answer_a_step_as_defined),
        cmocka_unit_test(no_setting_loses_distance_and_none_jumps_on_entry_or_change),
        cmocka_unit_test(a_filter_at_the_arms_frequency_takes_away_nine_tenths_of_the_ringing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
