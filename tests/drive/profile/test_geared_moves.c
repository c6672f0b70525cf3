/* A million relative moves through the dictionary, with the whole firmware ticking against the plant. */
#include "drive/dictionary/dictionary.h"
#include "drive/drive.h"
#include "models/models.h"
#include "sim/plant/plant.h"
#include "tests/support/check.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Drive drive;
    Axis axis;
    Plant plant;
    AxisOutputs outputs;
} Bench;

static void no_lock(void *context) {
    (void)context;
}

static void ignore_event(void *context, const Event *event) {
    (void)context, (void)event;
}

static void read_empty_flash(void *context, uint32_t address, uint8_t *data, uint32_t size) {
    (void)context, (void)address;
    memset(data, 0xFF, size);
}

static void start(Bench *bench, const Model *model) {
    const DriveSetup setup = {
        .model = model,
        .hardware = {.lock = no_lock, .unlock = no_lock, .report = ignore_event, .flash_read = read_empty_flash},
        .values = calloc(model->object_count, sizeof(ObjectValue)),
        .axes = &bench->axis,
    };
    AxisSamples samples;
    assert_true(plant_init(&bench->plant, &model->kit, 1));
    plant_power(&bench->plant, true);
    plant_tick(&bench->plant, &bench->outputs, &samples);
    drive_init(&bench->drive, &setup, &samples);
}

static void run(Bench *bench, unsigned ticks) {
    for (unsigned n = 0; n < ticks; n++) {
        AxisSamples samples;
        plant_tick(&bench->plant, &bench->outputs, &samples);
        drive_tick(&bench->drive, &samples, &bench->outputs);
    }
}

static void put(Bench *bench, uint16_t index, uint8_t sub, uint32_t value) {
    const Object *object = dictionary_find(bench->drive.setup.model, index, sub);
    const uint8_t data[] = {(uint8_t)value, (uint8_t)(value >> 8), (uint8_t)(value >> 16), (uint8_t)(value >> 24)};
    assert_int_equal(dictionary_write(&bench->drive, object, data, object_size(object)), ABORT_NONE);
}

static int32_t get(Bench *bench, uint16_t index) {
    return (int32_t)dictionary_get(&bench->drive, dictionary_find(bench->drive.setup.model, index, 0));
}

static void settle(Bench *bench) {
    for (unsigned ms = 0; !(get(bench, 0x6041) & STATUS_TARGET_REACHED); ms++) {
        assert_true(ms < 5000);
        run(bench, TICKS_PER_MS);
    }
    run(bench, 300 * TICKS_PER_MS);
}

/* One unit is 846.56... encoder counts, so a move that rounded to counts would be out by turns in the end. Each move
 * replaces the last after one tick, which keeps the test to a minute of simulated time. */
static void make_a_million_moves(const Model *model) {
    enum { MOVES = 1000000, SHUTDOWN = 0x06, ENABLE = 0x0F, NEXT = ENABLE | CONTROL_IMMEDIATE | CONTROL_RELATIVE };
    const double units_per_rev = 99991.0 / 3 * 11 / 37;
    Bench *bench = calloc(1, sizeof *bench);
    start(bench, model);
    put(bench, 0x6091, 1, 37);
    put(bench, 0x6091, 2, 11);
    put(bench, 0x6092, 1, 99991);
    put(bench, 0x6092, 2, 3);
    put(bench, 0x6060, 0, MODE_PROFILE_POSITION);
    run(bench, 10 * TICKS_PER_MS);
    put(bench, 0x6040, 0, SHUTDOWN);
    put(bench, 0x6040, 0, ENABLE);

    uint64_t seed = 1;
    int32_t total = get(bench, 0x6064);
    for (unsigned move = 0; move < MOVES; move++) {
        const int32_t distance = (int32_t)(random_bits(&seed) % 16) - 4;
        total += distance;
        put(bench, 0x607A, 0, (uint32_t)distance);
        put(bench, 0x6040, 0, NEXT | CONTROL_START);
        put(bench, 0x6040, 0, NEXT);
        run(bench, 1);
    }
    settle(bench);
    assert_int_equal(get(bench, 0x603F), 0);
    assert_int_equal(get(bench, 0x6062), total);
    assert_int_equal(get(bench, 0x6064), total);
    assert_near((double)bench->plant.shaft.position * 0x1p-32 * units_per_rev, total, 0.5);
    free(bench->drive.setup.values);
    free(bench);
}

TEST(a_million_geared_moves_lose_no_count_on_the_cd300e) {
    make_a_million_moves(&model_cd300e);
}

TEST(a_million_geared_moves_lose_no_count_on_the_servo) {
    make_a_million_moves(&model_servo);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_million_geared_moves_lose_no_count_on_the_cd300e),
        cmocka_unit_test(a_million_geared_moves_lose_no_count_on_the_servo),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
