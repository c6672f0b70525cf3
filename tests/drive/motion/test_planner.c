#include "tests/drive/motion/watch.h"
#include "tests/support/check.h"

#include <float.h>

static const PlannerLimits TRAPEZOID = {10, 100, 50, 0};
static const PlannerLimits SMOOTH = {10, 100, 50, 2000};
static const long HOUR_TICKS = 3600L * TICK_HZ;

static Position revs(double distance_rev) {
    return (Position)(distance_rev / COUNT_REV);
}

static double random_scale(uint64_t *seed, double low, double high) {
    return exp(random_between(seed, log(low), log(high)));
}

static void assert_smooth_and_within(const Watch *watch, const PlannerLimits *limits) {
    const double margin = 1 + 4e-5;
    assert_true(watch->speed_rps <= limits->speed_rps * margin);
    assert_true(watch->step_speed_rps <= limits->speed_rps * margin);
    assert_true(watch->acceleration_rps2 <= limits->acceleration_rps2 * margin);
    assert_true(watch->step_acceleration_rps2 <= limits->acceleration_rps2 * margin);
    assert_true(watch->deceleration_rps2 <= limits->deceleration_rps2 * margin);
    assert_true(watch->step_deceleration_rps2 <= limits->deceleration_rps2 * margin);
    assert_true(limits->jerk_rps3 == 0 || watch->jerk_rps3 <= limits->jerk_rps3 * margin);
    assert_true(watch->slip_rps <= watch->speed_rps * (margin - 1));
}

/* Moves forwards from rest, checks every tick, and returns the seconds that it took. */
static double clean_move_s(Position from, Position distance, PlannerLimits limits, long replan_ticks) {
    Planner planner = {0};
    planner_reset(&planner, &(Motion){from, 0, 0});
    const Position target = position_add(from, distance);
    const Watch watch = watch_move(&planner, target, &limits, replan_ticks, 3 * HOUR_TICKS);
    assert_true(rests_on(&planner, target));
    assert_smooth_and_within(&watch, &limits);
    assert_true(watch.highest_rev == 0);
    assert_true(watch.thrust_reversals <= 1);
    return watch.ticks * TICK_SECONDS;
}

TEST(a_zeroed_planner_rests_at_zero) {
    Planner planner = {0};
    planner_tick(&planner);
    assert_true(rests_on(&planner, 0));
    planner_move_to(&planner, 0, &SMOOTH);
    assert_true(rests_on(&planner, 0));
}

TEST(a_reset_drops_the_plan_and_coasts) {
    Planner planner = {0};
    planner_move_to(&planner, revs(5), &SMOOTH);
    planner_reset(&planner, &(Motion){revs(1), -2, 30});
    assert_true(planner_done(&planner));
    for (int i = 0; i < TICK_HZ; i++)
        planner_tick(&planner);
    assert_near(planner.now.position, revs(-1), revs(1e-6));
    assert_true(planner.now.velocity_rps == -2 && planner.now.acceleration_rps2 == 0);
    watch_move(&planner, revs(5), &SMOOTH, 0, HOUR_TICKS);
    assert_true(rests_on(&planner, revs(5)));
}

TEST(a_move_lasts_what_its_profile_says_even_across_the_wrap) {
    assert_near(clean_move_s(0, revs(5), TRAPEZOID, 0), 0.5 + 0.05 + 0.1, 1.01 * TICK_SECONDS);
    assert_near(clean_move_s(INT64_MAX - revs(2), revs(5), SMOOTH, 0), 0.65 + 0.025 + 0.0125, 1.01 * TICK_SECONDS);
}

TEST(moves_of_every_length_from_one_count_land) {
    for (Position distance = 1; distance < revs(20); distance += distance / 2 + 1)
        for (long replan_ticks = 0; replan_ticks < 2; replan_ticks++) {
            clean_move_s(-3, distance, TRAPEZOID, replan_ticks);
            clean_move_s(-3, distance, SMOOTH, replan_ticks);
        }
}

TEST(the_longest_move_lands) {
    assert_near(clean_move_s(revs(2e9), revs(0x1p30), (PlannerLimits){1e6F, 1e6F, 1e6F, 1e7F}, 0), 1074.842, 1e-3);
}

TEST(a_crawl_keeps_its_speed) {
    for (long replan_ticks = 0; replan_ticks < 2; replan_ticks++)
        assert_near(clean_move_s(0, revs(1e-4), (PlannerLimits){1e-5F, 100, 100, 1e4F}, replan_ticks), 10, 1e-3);
}

TEST(ramps_of_an_hour_land) {
    const PlannerLimits limits = {50, 50, 50.0F / 3600, 1};
    assert_near(clean_move_s(0, revs(1e5), limits, 0), 2000 + sqrt(50) + 1800 + 25.0 / 3600, 0.01);
}

TEST(huge_limits_finish_within_a_tick) {
    assert_near(clean_move_s(0, revs(0.1), (PlannerLimits){1e9F, 1e9F, 1e9F, 0}, 0), TICK_SECONDS, 0);
    assert_near(clean_move_s(0, revs(0.1), (PlannerLimits){1e9F, 1e9F, 1e9F, 1e15F}, 0), TICK_SECONDS, 0);
    assert_near(clean_move_s(0, revs(1), (PlannerLimits){10, 1e9F, 1e9F, 0}, 1), 0.1, 1.01 * TICK_SECONDS);
}

TEST(replanning_every_tick_or_millisecond_changes_nothing) {
    uint64_t seed = 1;
    for (int i = 0; i < 120; i++) {
        const PlannerLimits limits = {(float)random_scale(&seed, 2, 100), (float)random_scale(&seed, 10, 1e4),
                                      (float)random_scale(&seed, 10, 1e4),
                                      i % 3 ? (float)random_scale(&seed, 100, 1e7) : 0};
        const Position distance = revs(random_scale(&seed, 1e-4, 3));
        assert_near(clean_move_s(0, distance, limits, i % 2 ? 1 : TICKS_PER_MS), clean_move_s(0, distance, limits, 0),
                    1.01 * TICK_SECONDS);
    }
}

TEST(replanning_a_reversal_every_tick_keeps_the_lower_limit_at_standstill) {
    const PlannerLimits limits = {1.76139F, 1.44393F, 177.038F, 22.2271F};
    for (int i = 0; i < 20; i++) {
        Planner planner = {0};
        planner_reset(&planner, &(Motion){0, 1.3F + 0.02F * (float)i, -1.3F});
        const Watch watch = watch_move(&planner, 0, &limits, 1, HOUR_TICKS);
        assert_true(rests_on(&planner, 0));
        assert_smooth_and_within(&watch, &limits);
    }
}

TEST(a_wandering_target_and_speed_limit_are_followed_within_the_limits) {
    uint64_t seed = 2;
    for (int run = 0; run < 8; run++) {
        const PlannerLimits widest = run % 2 ? SMOOTH : TRAPEZOID;
        PlannerLimits limits = widest;
        Planner planner = {0};
        Watch watch = {0};
        Position target = 0;
        for (int tick = 0; tick < 2 * TICK_HZ; tick++) {
            if (run < 4 || tick % TICKS_PER_MS == 0) {
                target += revs(random_between(&seed, -1, 1) * random_scale(&seed, 1e-9, 0.3));
                limits.speed_rps = (float)random_between(&seed, 2, widest.speed_rps);
                planner_move_to(&planner, target, &limits);
            }
            watch_tick(&watch, &planner, target, &limits);
        }
        assert_smooth_and_within(&watch, &widest);
        watch_move(&planner, target, &limits, 1, HOUR_TICKS);
        assert_true(rests_on(&planner, target));
    }
}

TEST(a_ramp_finer_than_a_floats_last_bit_survives_changing_limits) {
    for (int jerk = 0; jerk < 2; jerk++) {
        Planner planner = {0};
        planner_reset(&planner, &(Motion){0, 50, 0});
        for (int tick = 0; tick < 10 * TICK_HZ; tick++) {
            planner_run_at(&planner, 60, &(PlannerLimits){0, tick % 2 ? 0.004F : 0.006F, 1, (float)jerk * 1e4F});
            planner_tick(&planner);
        }
        assert_near(planner.now.velocity_rps, 50.05, 1e-4);
    }
}

TEST(a_reversal_uses_each_limit_and_then_holds_its_velocity) {
    Planner planner = {0};
    planner_reset(&planner, &(Motion){0, 20, 0});
    planner_run_at(&planner, -30, &TRAPEZOID);
    int ticks = 0;
    for (; !planner_done(&planner); ticks++)
        planner_tick(&planner);
    assert_near(ticks * TICK_SECONDS, 0.4 + 0.3, 1.01 * TICK_SECONDS);
    assert_true(planner.now.velocity_rps == -30);
    assert_near(planner.now.position, revs(4 - 4.5 - 30 * (ticks * TICK_SECONDS - 0.7)), revs(1e-5));
}

TEST(a_held_velocity_does_not_drift) {
    const float velocities_rps[] = {1e-5F, -47.3F};
    for (int i = 0; i < 2; i++) {
        Planner planner = {0};
        planner_run_at(&planner, velocities_rps[i], &(PlannerLimits){0, 1e9F, 1e9F, 0});
        for (long tick = 0; tick < 1100L * TICK_HZ; tick++) /* past 2^24 ticks */
            planner_tick(&planner);
        const Position expected = revs(1100.0 * velocities_rps[i]);
        assert_near(planner.now.position, expected, 2 * FLOAT_STEP * fabs((double)expected));
        assert_true(planner.now.velocity_rps == velocities_rps[i]);
    }
}

TEST(the_stopping_distance_is_what_a_stop_covers) {
    uint64_t seed = 3;
    for (int i = 0; i < 200; i++) {
        const PlannerLimits *limits = i % 2 ? &SMOOTH : &TRAPEZOID;
        const Motion start = {0, (float)random_between(&seed, -10, 10), (float)random_between(&seed, -150, 150)};
        Planner planner = {0};
        planner_reset(&planner, &start);
        planner_run_at(&planner, 0, limits);
        while (!planner_done(&planner))
            planner_tick(&planner);
        assert_near(planner.now.position, revs(planner_stopping_distance_rev(&start, limits)), revs(1e-5));
    }
}

static float any_magnitude(uint64_t *seed) {
    const float extremes[] = {FLT_TRUE_MIN, FLT_MAX, 1};
    const uint64_t pick = random_bits(seed) % 12;
    if (pick < 3) return extremes[pick];
    return (float)(pick < 6 ? random_scale(seed, 1e-44, 1e38) : random_scale(seed, 1e-12, 1e12));
}

TEST(no_finite_input_gives_a_nan) {
    uint64_t seed = 4;
    Planner planner = {0};
    for (int i = 0; i < 300000; i++) {
        const PlannerLimits limits = {any_magnitude(&seed), any_magnitude(&seed), any_magnitude(&seed),
                                      i % 5 ? any_magnitude(&seed) : 0};
        const float velocity_rps = any_magnitude(&seed) * (float)random_between(&seed, -1, 1);
        const Position position = (Position)random_bits(&seed) >> (i % 64);
        if (i % 7 == 0) planner_reset(&planner, &(Motion){0, -velocity_rps, any_magnitude(&seed)});
        if (i % 3 == 0)
            planner_run_at(&planner, velocity_rps, &limits);
        else
            planner_move_to(&planner, position, &limits);
        for (int tick = 0; tick < 3; tick++)
            planner_tick(&planner);
        assert_true(isfinite(planner.now.velocity_rps) && isfinite(planner.now.acceleration_rps2));
        assert_true(isfinite(planner.position_carry_counts));
        assert_true(isfinite(planner_stopping_distance_rev(&planner.now, &limits)));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_zeroed_planner_rests_at_zero),
        cmocka_unit_test(a_reset_drops_the_plan_and_coasts),
        cmocka_unit_test(a_move_lasts_what_its_profile_says_even_across_the_wrap),
        cmocka_unit_test(moves_of_every_length_from_one_count_land),
        cmocka_unit_test(the_longest_move_lands),
        cmocka_unit_test(a_crawl_keeps_its_speed),
        cmocka_unit_test(ramps_of_an_hour_land),
        cmocka_unit_test(huge_limits_finish_within_a_tick),
        cmocka_unit_test(replanning_every_tick_or_millisecond_changes_nothing),
        cmocka_unit_test(replanning_a_reversal_every_tick_keeps_the_lower_limit_at_standstill),
        cmocka_unit_test(a_wandering_target_and_speed_limit_are_followed_within_the_limits),
        cmocka_unit_test(a_ramp_finer_than_a_floats_last_bit_survives_changing_limits),
        cmocka_unit_test(a_reversal_uses_each_limit_and_then_holds_its_velocity),
        cmocka_unit_test(a_held_velocity_does_not_drift),
        cmocka_unit_test(the_stopping_distance_is_what_a_stop_covers),
        cmocka_unit_test(no_finite_input_gives_a_nan),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
