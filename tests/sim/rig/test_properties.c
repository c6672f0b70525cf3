/* Random commands, object writes, plant changes and power cuts on every model, with the safety rules checked at every
 * tick. Usage: PROGRAM [FIRST_SEED COUNT], for a longer search or to repeat one run. */
#define _GNU_SOURCE
#include "tests/sim/rig/trial.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

enum { MOST_CPU_S_A_SEED = 10 };

static uint64_t first_seed = 1, seed_count = 12;

/* CiA 402's transitions 1 to 16. */
static bool is_legal(PowerState from, PowerState to) {
    enum { DISABLED = 1 << STATE_SWITCH_ON_DISABLED, READY = 1 << STATE_READY_TO_SWITCH_ON };
    enum { ON = 1 << STATE_SWITCHED_ON, ENABLED = 1 << STATE_OPERATION_ENABLED };
    static const unsigned successors[] = {
        [STATE_NOT_READY] = DISABLED,
        [STATE_SWITCH_ON_DISABLED] = READY,
        [STATE_READY_TO_SWITCH_ON] = DISABLED | ON,
        [STATE_SWITCHED_ON] = DISABLED | READY | ENABLED,
        [STATE_OPERATION_ENABLED] = DISABLED | READY | ON | 1 << STATE_QUICK_STOP_ACTIVE,
        [STATE_QUICK_STOP_ACTIVE] = DISABLED | ENABLED,
        [STATE_FAULT_REACTION_ACTIVE] = 1 << STATE_FAULT,
        [STATE_FAULT] = DISABLED,
    };
    return to == STATE_FAULT_REACTION_ACTIVE ? from != STATE_FAULT : successors[from] >> to & 1;
}

static void on_event(void *context, Station *station, const Event *event) {
    Trial *trial = context;
    if (event->kind != EVENT_POWER_STATE) return;
    SAY("%llu: axis %u state %u -> %u\n", (unsigned long long)station->ticks, event->axis, event->values[0],
        event->values[1]);
    const PowerState from = (PowerState)event->values[0], to = (PowerState)event->values[1];
    REQUIRE(trial, from == trial->states[event->axis - 1] || (station->booting && from == STATE_NOT_READY));
    REQUIRE(trial, is_legal(from, to));
    trial->states[event->axis - 1] = to;
}

static bool may_switch(const Axis *axis) {
    const Power *power = &axis->power;
    if (power_is_measuring(power)) return power->state != STATE_FAULT && axis->tuning.experiment != EXPERIMENT_NONE;
    const bool brake_waits = power->state == STATE_SWITCHED_ON && power->has_brake;
    return power->state == STATE_OPERATION_ENABLED || power->state == STATE_QUICK_STOP_ACTIVE ||
           power->state == STATE_FAULT_REACTION_ACTIVE || brake_waits || (power->holding_states >> power->state & 1);
}

/* A state that changes after the axis has had its turn in a tick reaches the bridge in the next. */
static void check_axis(Trial *trial, unsigned number, bool was_allowed) {
    const Axis *axis = &trial->station->drive.setup.axes[number];
    const AxisOutputs *outputs = &trial->station->outputs[number];
    const Plant *plant = &trial->station->plants[number];
    REQUIRE(trial, isfinite(plant_speed_rps(plant)) && isfinite(plant_link_v(plant)));
    if (!trial->station->powered) return;
    for (unsigned phase = 0; phase < COUNT_OF(outputs->duty); phase++)
        REQUIRE(trial, outputs->duty[phase] >= 0 && outputs->duty[phase] <= 1);
    REQUIRE(trial, outputs->bridge != BRIDGE_SWITCHING || was_allowed || may_switch(axis));
    REQUIRE(trial, axis->power.state == trial->states[number]);
    const float limit_a = fmaxf(axis->control.settings.current_limit_a, 0) * (1 + 4 * FLT_EPSILON);
    REQUIRE(trial, fabsf(axis_feedback(axis)->current_command_a) <= limit_a);
    REQUIRE(trial, fabsf(axis_feedback(axis)->current_command_a) <= trial->model->ratings.overcurrent_a);
    if (axis->control.settings.motor.kind != MOTOR_STEPPER && outputs->bridge == BRIDGE_SWITCHING)
        REQUIRE(trial, hypotf(axis->control.foc.command_d_a, axis->control.foc.command_a) <= limit_a);
    trial->ticks++;
    trial->driven_ticks += outputs->bridge == BRIDGE_SWITCHING;
    trial->moving_ticks += outputs->bridge == BRIDGE_SWITCHING && fabsf(axis->demand.motion.velocity_rps) > 0.01F;
}

static void run(Trial *trial, unsigned ticks) {
    while (ticks--) {
        bool allowed[MAX_AXES];
        for (unsigned axis = 0; axis < trial->model->axis_count; axis++)
            allowed[axis] = may_switch(&trial->station->drive.setup.axes[axis]);
        rig_advance(trial->rig, trial->rig->time_ns + TICK_NS);
        for (unsigned axis = 0; axis < trial->model->axis_count; axis++)
            check_axis(trial, axis, allowed[axis]);
    }
}

/* Whatever came before, a save ends, and Disable voltage frees the motor. */
static void check_that_it_still_obeys(Trial *trial) {
    Drive *drive = &trial->station->drive;
    storage_save(drive, 0, UINT16_MAX);
    write_standard(trial, 0x6040, 6);
    write_standard(trial, 0x6040, 0);
    run(trial, 2 * TICKS_PER_MS);
    for (unsigned axis = 0; axis < trial->model->axis_count; axis++) {
        const Power *power = &drive->setup.axes[axis].power;
        REQUIRE(trial,
                power->local || (power->state != STATE_OPERATION_ENABLED && power->state != STATE_QUICK_STOP_ACTIVE));
    }
    for (unsigned waited_ms = 0; storage_busy(drive); waited_ms++) {
        REQUIRE(trial, waited_ms < 100);
        run(trial, TICKS_PER_MS);
    }
}

static char hang_message[128];

static void report_hang(int number) {
    (void)number;
    _exit(write(STDERR_FILENO, hang_message, strlen(hang_message)) < 0 ? 2 : 1);
}

/* By the CPU's time, so that a busy machine cannot trip it. */
static void watch_for_hang(const Trial *trial) {
    (void)snprintf(hang_message, sizeof hang_message, "%s hangs with seed %llu\n", trial->model->name,
                   (unsigned long long)trial->seed);
    (void)signal(SIGVTALRM, report_hang);
    assert_int_equal(setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value = {MOST_CPU_S_A_SEED}}, NULL), 0);
}

static void try_seed(Trial *trial) {
    watch_for_hang(trial);
    start_trial(trial, on_event);
    for (unsigned n = 0; n < ACTIONS; n++)
        act_at_random(trial);
    check_that_it_still_obeys(trial);
    rig_destroy(trial->rig);
}

static void the_rules_hold_whatever_happens(void **state) {
    Trial trial = {run, .model = *state};
    for (trial.seed = first_seed; trial.seed < first_seed + seed_count; trial.seed++)
        try_seed(&trial);
    if (verbose) return;
    assert_true(trial.driven_ticks > trial.ticks / 10); /* or the rules were hardly tried */
    assert_true(trial.moving_ticks > trial.ticks / 100);
}

/* The braking current is chosen once a millisecond, and the torque at every tick. */
TEST(virtual_braking_leaves_room_for_a_torque_that_grows) {
    Trial trial = {run, .model = &model_servo};
    start_trial(&trial, on_event);
    write_object(&trial, dictionary_find(trial.model, 0x5F48, 9), (ObjectValue){.u = 100});
    const int32_t writes[][2] = {{0x6073, 1000}, {0x6060, 10}, {0x6040, 6}, {0x6040, 15}, {0x6071, 900}};
    for (size_t i = 0; i < COUNT_OF(writes); i++)
        write_standard(&trial, (uint16_t)writes[i][0], writes[i][1]);
    run(&trial, 50 * TICKS_PER_MS);
    const Foc *foc = &trial.station->drive.setup.axes->control.foc;
    write_standard(&trial, 0x6071, -300);
    plant_set(trial.station->plants, plant_key_find(trial.station->plants, "supply_v"),
              (PlantValue){PLANT_NUMBER, .number = 365});
    run(&trial, 10 * TICKS_PER_MS);
    assert_true(foc->command_d_a < -1);
    write_standard(&trial, 0x6071, -1000);
    run(&trial, 10 * TICKS_PER_MS);
    assert_near(foc->command_a, -trial.station->drive.setup.axes->control.settings.current_limit_a, 0.05);
    rig_destroy(trial.rig);
}

int main(int count, char **arguments) {
    if (count == 3) {
        first_seed = strtoull(arguments[1], NULL, 0);
        seed_count = strtoull(arguments[2], NULL, 0);
        verbose = seed_count == 1;
    }
    const struct CMUnitTest cases[] = {cmocka_unit_test(virtual_braking_leaves_room_for_a_torque_that_grows)};
    const int failures = count == 3 ? 0 : cmocka_run_group_tests(cases, NULL, NULL);
    return failures + test_every_model((struct CMUnitTest)cmocka_unit_test(the_rules_hold_whatever_happens));
}
