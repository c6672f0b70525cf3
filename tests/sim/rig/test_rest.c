/* A drive that is advanced by one tick at a time never rests, so it is the reference for a twin that leaps. */
#include "sim/rig/processor.h"
#include "sim/rig/rest.h"
#include "tests/sim/rig/trial.h"

#include <string.h>

enum { SEEDS = 12 };

typedef struct {
    Trial trial; /* first, so that an event's context is the twin */
    uint64_t events_digest;
} Twin;

static void note_event(void *context, Station *station, const Event *event) {
    Twin *twin = context;
    const uint64_t parts[] = {station->ticks,   event->kind,      event->axis,     event->values[0],
                              event->values[1], event->values[2], event->values[3]};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        twin->events_digest = twin->events_digest * 0x100000001B3U + parts[i];
}

static void leap(Trial *trial, unsigned ticks) {
    rig_advance(trial->rig, trial->rig->time_ns + (uint64_t)ticks * TICK_NS);
}

static void creep(Trial *trial, unsigned ticks) {
    while (ticks--)
        leap(trial, 1);
}

static bool same_bits(const void *a, const void *b, size_t size) {
    return memcmp(a, b, size) == 0;
}

#define REQUIRE_SAME(trial, a, b, field) REQUIRE(trial, same_bits(&(a)->field, &(b)->field, sizeof(a)->field))

/* What the objects round off, or do not show. */
static void compare_insides(Trial *trial, const Station *other, unsigned number) {
    const Axis *ours = &trial->station->board.axes[number], *theirs = &other->board.axes[number];
    REQUIRE_SAME(trial, ours, theirs, protect.sums.phase_a2);
    REQUIRE_SAME(trial, ours, theirs, protect.motor_heat);
    REQUIRE_SAME(trial, ours, theirs, control.feedback.current_q_a);
    REQUIRE_SAME(trial, ours, theirs, control.velocity_filter);
    REQUIRE_SAME(trial, ours, theirs, control.counter.quiet_ticks);
    REQUIRE_SAME(trial, ours, theirs, control.command_filter.travel_rps);
    REQUIRE_SAME(trial, ours, theirs, inputs.steady_ticks);
    REQUIRE_SAME(trial, trial->station, other, outputs[number].duty);
    const Plant *plant = &trial->station->plants[number], *other_plant = &other->plants[number];
    REQUIRE_SAME(trial, plant, other_plant, current_sensors.random);
    REQUIRE_SAME(trial, plant, other_plant, encoder.random);
    REQUIRE_SAME(trial, plant, other_plant, shaft.position);
    REQUIRE_SAME(trial, plant, other_plant, shaft.brake_field);
    REQUIRE_SAME(trial, plant, other_plant, link.voltage_v);
    REQUIRE_SAME(trial, plant, other_plant, temperature_c);
}

static void compare(Trial *trial, Station *other) {
    const Model *model = trial->model;
    for (unsigned axis = 0; axis < model->axis_count; axis++)
        compare_insides(trial, other, axis);
    for (const Object *object = model->objects; object < model->objects + model->object_count; object++) {
        uint8_t ours[sizeof(uint64_t)] = {0}, theirs[sizeof ours] = {0};
        if (station_object_room(other, object) > sizeof ours) continue;
        (void)station_read_object(trial->station, object, ours);
        (void)station_read_object(other, object, theirs);
        REQUIRE(trial, get_u64(ours) == get_u64(theirs));
    }
}

/* These count ticks on an axis that stands, and chance seldom finds them. */
static void stir_at_rest(Trial *trial) {
    Axis *axis = trial->station->board.axes;
    switch (below(trial, 6)) {
    case 0: axis->scope.command = axis->scope.running ? SCOPE_STOP : SCOPE_ROLL; break;
    case 1:
        axis->inputs.settings[0].filter_ms = 3;
        axis->inputs.simulated_mask = 1;
        axis->inputs.simulated ^= 1;
        break;
    default: return;
    }
    trial->run(trial, below(trial, 5 * TICKS_PER_MS));
}

static void act(Trial *trial) {
    act_at_random(trial);
    stir_at_rest(trial);
}

static void resting_changes_no_bit(void **state) {
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        Twin reference = {{creep, *state, .seed = seed}}, leaper = {{leap, *state, .seed = seed}};
        start_trial(&reference.trial, note_event);
        start_trial(&leaper.trial, note_event);
        for (unsigned n = 0; n < ACTIONS; n++) {
            act(&reference.trial);
            act(&leaper.trial);
            REQUIRE(&leaper.trial, leaper.events_digest == reference.events_digest);
            compare(&leaper.trial, reference.trial.station);
        }
        rig_destroy(reference.trial.rig);
        rig_destroy(leaper.trial.rig);
    }
}

static uint64_t ticks_skipped_in_a_ms(Trial *trial) {
    Station *station = trial->station;
    leap(trial, 100 * TICKS_PER_MS + 1 - (unsigned)(station->ticks % TICKS_PER_MS));
    AxisSamples samples[MAX_AXES] = {{0}};
    for (unsigned axis = 0; axis < trial->model->axis_count; axis++)
        plant_peek(&station->plants[axis], &samples[axis]);
    const uint64_t before = station->ticks;
    station_rest(station, samples, before + TICKS_PER_MS - 1);
    return station->ticks - before;
}

static void a_drive_rests_until_its_load_pulls_it_round(void **state) {
    Twin twin = {{leap, *state}};
    start_trial(&twin.trial, note_event);
    assert_int_equal(ticks_skipped_in_a_ms(&twin.trial), 9);
    Plant *plant = twin.trial.station->plants;
    plant_set(plant, plant_key_find(plant, "load_torque_nm"), (PlantValue){PLANT_NUMBER, .number = 20});
    assert_int_equal(ticks_skipped_in_a_ms(&twin.trial), 0);
    rig_destroy(twin.trial.rig);
}

int main(void) {
    return test_every_model((struct CMUnitTest)cmocka_unit_test(resting_changes_no_bit)) +
           test_every_model((struct CMUnitTest)cmocka_unit_test(a_drive_rests_until_its_load_pulls_it_round));
}
