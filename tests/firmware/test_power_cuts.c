/* Power cuts while the real image is tried, confirmed and rolled back by the ARM code in QEMU. Each costs several
 * starts of QEMU, so tests/drive/storage/test_boot.c cuts the other operations of the same code on the host. */
#include "drive/dictionary/dictionary.h"
#include "host/firmware/firmware.h"
#include "host/pack/packed_file.h"
#include "models/models.h"
#include "sim/rig/processor.h"
#include "tests/drive/storage/sample_files.h"

#include <stdlib.h>

/* build/firmware, from where ctest runs this: build/NAME/tests. */
#define BUILT "../../firmware/"

enum { VELOCITY = 0x6081, SAVED_VELOCITY = 4321, STORE = 0x1010, SAVE = 0x65766173, COMMANDS = 0x2070 };

typedef struct {
    Log *log;
    Rig *rig;
    Station *station;
    Firmware *firmware;
} Setup;

static Abort write_number(Station *station, uint16_t index, uint8_t sub, uint32_t value) {
    const Object *object = dictionary_find(&model_servo, index, sub);
    return station_write_object(station, object, (const uint8_t *)&value, object_size(object));
}

static const uint8_t *read_object(Station *station, uint16_t index) {
    static uint8_t data[PROCESSOR_MAX_OBJECT_BYTES + 1];
    memset(data, 0, sizeof data);
    assert_int_equal(station_read_object(station, dictionary_find(&model_servo, index, 0), data), ABORT_NONE);
    return data;
}

/* The download runs on the host, since a bus would take seconds over it. */
static void download(Station *station) {
    static Sample file;
    Contents payload;
    Failure failure;
    if (!contents_read(BUILT "servo.bin", STANDARD_FIRMWARE_BYTES, &payload, &failure)) fail_msg("%s", failure.message);
    memcpy(file.bytes + BODY_AT, payload.data, payload.size);
    wrap(&file, "D402FIRM", "servo", "new", (uint32_t)payload.size);
    free(payload.data);
    FileHandle handle;
    assert_int_equal(files_open_write(&station->drive, true, &handle), FILE_FINE);
    assert_int_equal(files_write(&station->drive, handle, file.bytes, file.size), FILE_FINE);
    assert_int_equal(files_finish(&station->drive, handle), FILE_FINE);
}

static Setup set_up_without_power(void) {
    static const Model *const models[] = {&model_servo};
    Setup setup = {log_create(1, NULL, NULL)};
    setup.rig = rig_create(&(RigSetup){models, 1, .lockstep = true, .report = log_event, .context = setup.log});
    assert_true(setup.rig && rig_start(setup.rig));
    setup.station = setup.rig->stations;
    assert_int_equal(write_number(setup.station, VELOCITY, 0, SAVED_VELOCITY), ABORT_NONE);
    assert_int_equal(write_number(setup.station, STORE, 1, SAVE), ABORT_NONE);
    download(setup.station);
    rig_power(setup.rig, setup.station, false);

    Failure failure;
    setup.firmware = firmware_attach(setup.rig, setup.log, BUILT "servo.elf", false, &failure);
    if (!setup.firmware) fail_msg("%s", failure.message);
    return setup;
}

static void cycle_power(const Setup *setup) {
    rig_power(setup->rig, setup->station, false);
    rig_power(setup->rig, setup->station, true);
}

typedef enum { CUT_TRIED, CUT_CONFIRMED, CUT_REJECTED } Cut;

/* Returns whether the new image is the one that runs afterwards. */
static bool survives(Cut cut, uint64_t seed) {
    const Setup setup = set_up_without_power();
    Station *station = setup.station;
    flash_cut_power_after(&station->flash, cut == CUT_TRIED ? 0 : 1, seed);
    cycle_power(&setup);
    if (cut == CUT_CONFIRMED) {
        write_number(station, COMMANDS, 1, 1);
        rig_settle(setup.rig, station);
    }
    if (cut == CUT_REJECTED) cycle_power(&setup);
    assert_true(station->flash.power_lost);

    flash_restore_power(&station->flash);
    cycle_power(&setup);
    assert_int_equal(get_u32(read_object(station, VELOCITY)), SAVED_VELOCITY);
    assert_null(station_axis_status(station, 0).fault);
    const char *version = (const char *)read_object(station, SOFTWARE_VERSION_INDEX);
    const bool is_new = strcmp(version, "new") == 0;
    if (!is_new) assert_string_equal(version, config_factory_version(&model_servo));
    firmware_free(setup.firmware);
    rig_destroy(setup.rig);
    log_destroy(setup.log);
    return is_new;
}

/* Whether a cut with this seed leaves any bit of a word programmed. */
static bool leaves_a_trace(uint64_t seed) {
    Flash flash;
    flash_init(&flash, FLASH_SECTOR_BYTES);
    flash_cut_power_after(&flash, 0, seed);
    flash_program(&flash, 0, (const uint8_t[FLASH_WORD_BYTES]){0});
    const bool blank = flash_is_blank(&flash, 0);
    flash_free(&flash);
    return !blank;
}

TEST(a_cut_at_each_mark_leaves_the_image_that_the_rules_give_and_the_parameters) {
    for (unsigned marked = 0; marked < 2; marked++) {
        uint64_t seed = 0;
        while (leaves_a_trace(seed) != marked)
            seed++;
        assert_int_equal(survives(CUT_TRIED, seed), !marked);
        assert_int_equal(survives(CUT_CONFIRMED, seed), marked);
        assert_false(survives(CUT_REJECTED, seed));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cut_at_each_mark_leaves_the_image_that_the_rules_give_and_the_parameters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
