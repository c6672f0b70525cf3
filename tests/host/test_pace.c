#include "host/run/pace.h"
#include "tests/support/check.h"

enum { MS = 1000000 };

typedef struct {
    Pace pace;
    uint64_t lag_ns, work_ns, given_up_ns;
} Machine;

/* Each millisecond of work simulates `speed` milliseconds. */
static void work(Machine *machine, unsigned duration_ms, double speed) {
    for (unsigned ms = 0; ms < duration_ms; ms++) {
        machine->work_ns += MS;
        machine->lag_ns = (uint64_t)fmax(0, (double)machine->lag_ns + (1 - speed) * MS);
        if (!pace_is_in_doubt(&machine->pace, machine->lag_ns)) continue;
        const uint64_t excess_ns = pace_excess_ns(&machine->pace, machine->lag_ns, machine->work_ns);
        machine->lag_ns -= excess_ns;
        machine->given_up_ns += excess_ns;
    }
}

TEST(a_long_stall_is_caught_up_whole_however_slowly) {
    Machine machine = {.lag_ns = 2000ULL * MS};
    work(&machine, 30000, 1.1);
    assert_int_equal(machine.lag_ns + machine.given_up_ns, 0);
}

TEST(a_slow_machine_keeps_its_lag_small_and_later_catches_up_stalls_again) {
    Machine machine = {0};
    work(&machine, 5000, 0.5);
    assert_in_range(machine.lag_ns, 0, 20 * MS);
    assert_int_equal(machine.lag_ns + machine.given_up_ns, 2500ULL * MS);

    work(&machine, 100, 2);
    machine = (Machine){machine.pace, 500ULL * MS, machine.work_ns};
    work(&machine, 1000, 2);
    assert_int_equal(machine.lag_ns + machine.given_up_ns, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_long_stall_is_caught_up_whole_however_slowly),
        cmocka_unit_test(a_slow_machine_keeps_its_lag_small_and_later_catches_up_stalls_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
