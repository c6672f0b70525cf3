#include "drive/control/filter.h"
#include "tests/drive/control/bench.h"

static double gain_at(LowPass filter, double hz) {
    double in_phase = 0, quadrature = 0;
    for (int tick = -TICK_HZ; tick < TICK_HZ; tick++) {
        const double angle = 2 * PI * hz * tick / TICK_HZ;
        const double output = low_pass_step(&filter, (float)sin(angle));
        if (tick < 0) continue;
        in_phase += output * sin(angle);
        quadrature += output * cos(angle);
    }
    return 2 * hypot(in_phase, quadrature) / TICK_HZ;
}

TEST(the_response_is_butterworths) {
    for (unsigned order = 1; order <= 2; order++) {
        LowPass filter = {0};
        FOR_EACH(hz, 5, 100, 418, 2000, 6000) {
            low_pass_tune(&filter, order, (float)hz);
            assert_near(gain_at(filter, hz), sqrt(0.5), 0.002);
        }
        low_pass_tune(&filter, order, 100);
        FOR_EACH(hz, 10, 50, 200, 500) {
            const double expected = 1 / sqrt(1 + pow(hz / 100, 2 * order));
            assert_near(gain_at(filter, hz), expected, 0.005 * expected);
        }
    }
}

TEST(no_order_or_no_corner_passes_everything) {
    LowPass filter = {0};
    low_pass_tune(&filter, 0, 100);
    assert_near(low_pass_step(&filter, 3), 3, 0);
    FOR_EACH(hz, 0, -5, 8000, INFINITY) {
        low_pass_tune(&filter, 2, (float)hz);
        low_pass_reset(&filter, 0);
        assert_near(low_pass_step(&filter, 3), 3, 0);
    }
}

TEST(retuning_makes_no_jump_and_a_decay_ends_at_zero) {
    LowPass filter = {0};
    low_pass_tune(&filter, 2, 1000);
    for (int tick = 0; tick < 200; tick++)
        low_pass_step(&filter, 7);
    low_pass_tune(&filter, 1, 50);
    assert_near(low_pass_step(&filter, 7), 7, 1e-5);
    for (int tick = 0; tick < TICK_HZ; tick++)
        low_pass_step(&filter, 0);
    assert_near(filter.value, 0, 0);
}

TEST(the_phasor_agrees_with_libm_all_round) {
    for (uint64_t angle = 0; angle <= UINT32_MAX; angle += 1 << 16) {
        const Phasor phasor = phasor_at((Angle)angle);
        assert_near(phasor.sine, sin(2 * PI * (double)angle * 0x1p-32), 1e-5);
        assert_near(phasor.cosine, cos(2 * PI * (double)angle * 0x1p-32), 1e-5);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_response_is_butterworths),
        cmocka_unit_test(no_order_or_no_corner_passes_everything),
        cmocka_unit_test(retuning_makes_no_jump_and_a_decay_ends_at_zero),
        cmocka_unit_test(the_phasor_agrees_with_libm_all_round),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
