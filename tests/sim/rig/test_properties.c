/* Random commands, object writes, plant changes and power cuts on every model, with the safety rules checked at every
 * tick. Usage: PROGRAM [FIRST_SEED COUNT], for a longer search or to repeat one run. */
#define _GNU_SOURCE
#include "drive/base/bytes.h"
#include "drive/dictionary/dictionary.h"
#include "drive/dictionary/signal.h"
#include "models/models.h"
#include "sim/plant/keys.h"
#include "sim/rig/rig.h"
#include "tests/support/check.h"

#include <float.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

enum { ACTIONS = 60, MOST_TICKS_BETWEEN = 600, MOST_CPU_S_A_SEED = 10 };

static uint64_t first_seed = 1, seed_count = 12;
static bool verbose;

typedef struct {
    const Model *model;
    Rig *rig;
    Station *station;
    uint64_t seed, random;
    PowerState states[MAX_AXES]; /* as the events have told them */
    uint64_t ticks, driven_ticks, moving_ticks;
} Trial;

#define REQUIRE(trial, condition)                                                                                      \
    do {                                                                                                               \
        if (!(condition))                                                                                              \
            fail_msg("%s%s, seed %llu, tick %llu: %s", (trial)->model->name, (trial)->model->canopen ? " on CAN" : "", \
                     (unsigned long long)(trial)->seed, (unsigned long long)(trial)->station->ticks, #condition);      \
    } while (0)

#define SAY(...) (void)(verbose ? fprintf(stderr, __VA_ARGS__) : 0)

static unsigned below(Trial *trial, size_t count) {
    return (unsigned)(random_bits(&trial->random) % count);
}

#define ONE_OF(trial, array) (array)[below(trial, COUNT_OF(array))]

/* The rules. */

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

/* The actions. */

static void write_object(Trial *trial, const Object *object, ObjectValue value) {
    Drive *drive = &trial->station->drive;
    if (!trial->station->powered) return;
    SAY("%llu: %04X:%02X = %d (%g)\n", (unsigned long long)trial->station->ticks, object->index, object->sub, value.i,
        (double)value.f);
    /* As a tool on the serial port, which needs no master on the fieldbus. */
    for (unsigned axis = 0; axis < trial->model->axis_count; axis++)
        drive->setup.axes[axis].power.over_serial = true;
    if ((object->flags & OBJECT_RX) && below(trial, 2)) {
        dictionary_put(drive, object, value.u);
        axis_command(&drive->setup.axes[object->axis]);
    } else {
        uint8_t data[sizeof value];
        put_u32(data, value.u);
        (void)dictionary_write(drive, object, data, object_size(object));
    }
    rig_settle(trial->rig, trial->station);
}

/* A second axis has its objects 800h further on, or in the next sub-index. */
static void write_standard(Trial *trial, uint16_t index, int32_t value) {
    for (unsigned axis = 0; axis < trial->model->axis_count; axis++) {
        const Object *object = dictionary_find(trial->model, index, (uint8_t)(axis + 1));
        if (!object) object = dictionary_find(trial->model, (uint16_t)(index + axis * 0x800), 0);
        if (object && (object->flags & OBJECT_WRITE)) write_object(trial, object, (ObjectValue){.i = value});
    }
}

static ObjectValue any_value(Trial *trial, const Object *object) {
    static const float reals[] = {0, -0.0F, 1, -1, FLT_MIN, FLT_TRUE_MIN, FLT_MAX, -FLT_MAX, INFINITY, -INFINITY, NAN};
    static const int32_t wholes[] = {0, 1, -1, 2, 3, 127, 128, 255, INT16_MAX, INT16_MIN, INT32_MAX, INT32_MIN};
    const bool real = object->type == TYPE_F32;
    const double size = pow(10, random_between(&trial->random, real ? -4 : 0, 7)) * (below(trial, 3) ? 1 : -1);
    if (object->unit && object->unit->choices && below(trial, 4))
        return (ObjectValue){.i = object->unit->choices[below(trial, object->unit->choice_count)].value};
    switch (below(trial, 4)) {
    case 0: return real ? (ObjectValue){.f = ONE_OF(trial, reals)} : (ObjectValue){.i = ONE_OF(trial, wholes)};
    case 1: return below(trial, 2) ? object_range(object).min : object_range(object).max;
    default: return real ? (ObjectValue){.f = (float)size} : (ObjectValue){.i = (int32_t)size};
    }
}

static void write_any(Trial *trial, unsigned needed_flags) {
    for (;;) {
        const Object *object = &trial->model->objects[below(trial, trial->model->object_count)];
        if ((object->flags & needed_flags) != needed_flags || object->signal == SIGNAL_PDO_MAPPING) continue;
        write_object(trial, object, any_value(trial, object));
        return;
    }
}

static void write_setting(Trial *trial) {
    for (unsigned n = 0; n < 4; n++)
        write_any(trial, OBJECT_WRITE);
}

/* Among hundreds of objects, chance seldom finds the few that share the current out. */
static void write_current_setting(Trial *trial) {
    static const unsigned signals[] = {SIGNAL_CURRENT_LIMIT,       SIGNAL_FIELD_WEAKENING,
                                       SIGNAL_VIRTUAL_BRAKING_OFF, SIGNAL_VIRTUAL_BRAKING_CURRENT,
                                       SIGNAL_LOCK_AT_REST,        SIGNAL_LOCK_START_CURRENT};
    const Model *model = trial->model;
    for (const Object *object = model->objects; object < model->objects + model->object_count; object++)
        for (size_t i = 0; i < COUNT_OF(signals); i++)
            if (object->signal == signals[i] && (object->flags & OBJECT_WRITE) && below(trial, 3) == 0)
                write_object(trial, object, any_value(trial, object));
}

static void write_set_point(Trial *trial) {
    write_any(trial, OBJECT_WRITE | OBJECT_RX);
}

static void command(Trial *trial) {
    static const uint16_t words[] = {0, 2, 6, 7, 0x0F, 0x0F, 0x1F, 0x3F, 0x5F, 0x21F, 0x10F, 0x0B, 0x80};
    write_standard(trial, 0x6040, below(trial, 4) ? ONE_OF(trial, words) : (uint16_t)random_bits(&trial->random));
}

static void change_mode(Trial *trial) {
    static const int8_t modes[] = {1, 1, 3, 3, 4, 6, 7, 8, 9, 10, -3, 0, 2, INT8_MIN};
    write_standard(trial, 0x6060, ONE_OF(trial, modes));
}

static void start_moving(Trial *trial) {
    static const uint16_t words[] = {0, 0x80, 6, 7, 0x0F, 0x1F};
    change_mode(trial);
    for (uint16_t profile = 0x6081; profile <= 0x6084; profile++) { /* some models start with none */
        const Object *object = dictionary_find(trial->model, profile, 0);
        if (object && object->initial.u == 0) write_standard(trial, profile, 100000);
    }
    write_standard(trial, 0x607A, (int32_t)below(trial, 40000) - 20000);
    write_standard(trial, 0x60FF, ((int32_t)below(trial, 400000) - 200000) / (below(trial, 2) ? 1 : 500));
    write_standard(trial, 0x6071, (int32_t)below(trial, 600) - 300);
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        write_standard(trial, 0x6040, words[i]);
        run(trial, TICKS_PER_MS);
    }
}

static PlantValue any_plant_value(Trial *trial, const PlantKey *key, PlantValue now) {
    size_t words = 0;
    while (key->kind == PLANT_WORD && plant_key_word(key, words))
        words++;
    char text[64], error[PLANT_ERROR_BYTES];
    const double near = (now.number != 0 ? now.number : 1) * pow(10, random_between(&trial->random, -2, 1));
    const double number = below(trial, 8) ? fmin(fmax(near, key->minimum), key->maximum)
                                          : (below(trial, 2) ? key->minimum : key->maximum);
    (void)snprintf(text, sizeof text, plant_key_is_whole(key) ? "%.0f" : "%.9g", number);
    const char *word = words ? plant_key_word(key, below(trial, words)) : below(trial, 2) ? "true" : "false";
    SAY("%llu: %s=%s\n", (unsigned long long)trial->station->ticks, key->name, key->kind == PLANT_NUMBER ? text : word);
    PlantValue value;
    return plant_parse(key, key->kind == PLANT_NUMBER ? text : word, &value, error) ? value : now;
}

static void change_plant(Trial *trial) {
    Plant *plant = &trial->station->plants[below(trial, trial->model->axis_count)];
    size_t count = 0;
    while (plant_key_at(plant, count))
        count++;
    const PlantKey *key = plant_key_at(plant, below(trial, count));
    if (!key->read_only) plant_set(plant, key, any_plant_value(trial, key, plant_get(plant, key)));
}

static void inject_fault(Trial *trial) {
    if (!trial->station->powered) return;
    const uint32_t code = trial->model->faults[below(trial, trial->model->fault_count)].code;
    SAY("%llu: fault %X\n", (unsigned long long)trial->station->ticks, code);
    REQUIRE(trial, drive_inject_fault(&trial->station->drive, below(trial, trial->model->axis_count), code));
}

/* Half the time a save is under way, so that the settings which act at a restart are tried too. */
static void cut_power(Trial *trial) {
    if (trial->station->powered && below(trial, 2)) storage_save(&trial->station->drive, 0, UINT16_MAX);
    run(trial, below(trial, 100));
    SAY("%llu: power cut\n", (unsigned long long)trial->station->ticks);
    rig_power(trial->rig, trial->station, false);
    run(trial, below(trial, MOST_TICKS_BETWEEN));
    rig_power(trial->rig, trial->station, true);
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

static void begin(Trial *trial) {
    const RigSetup setup = {.models = &trial->model,
                            .count = 1,
                            .seed = trial->seed,
                            .strict = trial->seed % 2,
                            .report = on_event,
                            .context = trial};
    watch_for_hang(trial);
    trial->random = trial->seed;
    trial->rig = rig_create(&setup);
    assert_non_null(trial->rig);
    trial->station = trial->rig->stations;
    assert_true(rig_start(trial->rig));
}

static void try_seed(Trial *trial) {
    static void (*const actions[])(Trial *) = {
        start_moving, start_moving,          start_moving,          start_moving,    command,         command,
        command,      change_mode,           change_mode,           write_set_point, write_set_point, write_setting,
        change_plant, change_plant,          write_setting,         write_setting,   write_set_point, inject_fault,
        cut_power,    write_current_setting, write_current_setting,
    };
    begin(trial);
    for (unsigned n = 0; n < ACTIONS; n++) {
        ONE_OF(trial, actions)(trial);
        run(trial, below(trial, 3) ? below(trial, MOST_TICKS_BETWEEN) : 0);
    }
    check_that_it_still_obeys(trial);
    rig_destroy(trial->rig);
}

static void the_rules_hold_whatever_happens(void **state) {
    Trial trial = {.model = *state};
    for (trial.seed = first_seed; trial.seed < first_seed + seed_count; trial.seed++)
        try_seed(&trial);
    if (verbose) return;
    assert_true(trial.driven_ticks > trial.ticks / 10); /* or the rules were hardly tried */
    assert_true(trial.moving_ticks > trial.ticks / 100);
}

/* The braking current is chosen once a millisecond, and the torque at every tick. */
TEST(virtual_braking_leaves_room_for_a_torque_that_grows) {
    Trial trial = {.model = &model_servo};
    begin(&trial);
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
    int failures = count == 3 ? 0 : cmocka_run_group_tests(cases, NULL, NULL);
    for (const Model *const *model = built_in_models; *model; model++)
        for (const Model *side = *model; side; side = side->on_canopen) {
            const struct CMUnitTest tests[] = {
                cmocka_unit_test_prestate(the_rules_hold_whatever_happens, (void *)side)};
            failures += cmocka_run_group_tests_name(side->name, tests, NULL, NULL);
        }
    return failures;
}
