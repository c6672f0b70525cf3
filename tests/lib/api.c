/* The shared library, through its public header alone. */
#include "tests/support/check.h"

#include <drive402.h>
#include <langinfo.h>
#include <locale.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MS UINT64_C(1000000)
#define OPEN(...) drive402_open((const char *[]){__VA_ARGS__, NULL})
#define assert_fails(succeeded, reason)                                                                                \
    do {                                                                                                               \
        assert_false(succeeded);                                                                                       \
        if (!strstr(drive402_error(), reason)) fail_msg("the error is: %s", drive402_error());                         \
    } while (0)

static double truth(drive402_rig *rig, const char *key) {
    double value = 0;
    assert_true(drive402_plant_get(rig, 1, 1, key, &value));
    return value;
}

/* One broadcast read of AL status. Returns the working counter, or -1 if the frame is lost. */
static int count_drives(drive402_rig *rig) {
    uint8_t frame[60] = {[12] = 0x88, 0xA4, 14, 0x10, /* BRD */ 7, 0, 0, 0, 0x30, 0x01, 2};
    const int came_back = drive402_ethercat(rig, frame, sizeof frame);
    assert_true(came_back >= 0);
    if (came_back) assert_int_equal(frame[26], 1); /* INIT */
    return came_back ? frame[28] : -1;
}

TEST(an_ethercat_frame_passes_the_drives_that_have_power) {
    drive402_rig *rig = OPEN("servo", "cd300e", "--count", "2");
    assert_int_equal(count_drives(rig), 4);
    assert_string_equal(drive402_request(rig, "power 3 off"), "null");
    assert_int_equal(count_drives(rig), 2);
    assert_non_null(drive402_request(rig, "  power 1\toff\n"));
    assert_int_equal(count_drives(rig), -1);
    assert_int_equal(drive402_ethercat(rig, (uint8_t[1]){0}, 1), 0);
    assert_fails(drive402_can_send(rig, &(drive402_can_frame){0}), "no drive of this rig is on CAN");
    assert_true(drive402_close(rig));
}

static const drive402_can_frame read_device_type = {.id = 0x601, .size = 8, .data = {0x40, 0x00, 0x10}};

TEST(a_can_request_is_answered_and_in_lockstep_takes_a_cycle) {
    drive402_rig *rig = OPEN("servo", "--bus=canopen", "--cycle=2ms");
    drive402_can_frame reply;
    const uint64_t start_ns = drive402_time_ns(rig);
    assert_int_equal(drive402_can_receive(rig, &reply), 0);
    assert_true(drive402_can_send(rig, &read_device_type));
    assert_int_equal(drive402_can_receive(rig, &reply), 1);
    assert_int_equal(reply.id, 0x581);
    assert_memory_equal(reply.data, "\x43\x00\x10\x00\x92\x01", 6); /* profile 402 */
    assert_int_equal(drive402_time_ns(rig) - start_ns, 2 * MS);

    assert_fails(drive402_can_send(rig, &(drive402_can_frame){.id = 0x800}), "does not fit 11 bits");
    assert_fails(drive402_can_send(rig, &(drive402_can_frame){.size = 9}), "at most 8 bytes");
    assert_fails(drive402_ethercat(rig, reply.data, 8) >= 0, "no drive of this rig is on EtherCAT");
    drive402_close(rig);
}

TEST(on_the_callers_clock_only_steps_move_time) {
    drive402_rig *rig = OPEN("servo", "--bus=canopen", "--clock=real", "--set=1017=10");
    const uint64_t start_ns = drive402_time_ns(rig);
    assert_true(drive402_can_send(rig, &read_device_type));
    assert_int_equal(drive402_time_ns(rig), start_ns);
    assert_true(drive402_step(rig, 105 * MS));
    assert_int_equal(drive402_time_ns(rig) - start_ns, 105 * MS);
    unsigned heartbeats = 0;
    for (drive402_can_frame frame; drive402_can_receive(rig, &frame) == 1;)
        heartbeats += frame.id == 0x701;
    assert_int_equal(heartbeats, 10);
    assert_fails(drive402_step(rig, UINT64_MAX), "at most a day");
    drive402_close(rig);
}

TEST(can_frames_that_find_no_room_are_reported) {
    drive402_rig *rig = OPEN("servo", "--bus=canopen", "--clock=real");
    for (unsigned i = 0; i < 16384 + 3; i++)
        drive402_can_send(rig, &read_device_type);
    drive402_can_frame frame;
    assert_fails(drive402_can_receive(rig, &frame) >= 0, "3 CAN frames were lost");
    unsigned kept = 0;
    while (drive402_can_receive(rig, &frame) == 1)
        kept++;
    assert_int_equal(kept, 16384);
    drive402_close(rig);
}

TEST(modbus_reads_what_was_set_from_outside) {
    static const uint8_t read_target[] = {1, 3, 0, 0, 0, 2, 0xC4, 0x0B};
    uint8_t reply[DRIVE402_MODBUS_BYTES];
    drive402_rig *rig = OPEN("servo");
    assert_int_equal(drive402_modbus(rig, read_target, sizeof read_target - 1, reply), 0);
    assert_int_equal(drive402_modbus(rig, read_target + sizeof read_target - 1, 1, reply), 0);
    assert_int_equal(drive402_modbus(rig, read_target, sizeof read_target, reply), 9);

    static const uint8_t read_process_block[] = {1, 3, 0, 100, 0, 2, 0x85, 0xD4};
    assert_true(drive402_set(rig, 1, 0x607A, 0, 0x12345678));
    assert_int_equal(drive402_modbus(rig, read_process_block, sizeof read_process_block, reply), 9);
    assert_memory_equal(reply, "\x01\x03\x04\x12\x34\x56\x78", 7);
    assert_fails(drive402_modbus(rig, reply, sizeof reply + 1, reply) >= 0, "at most 256 bytes");
    drive402_close(rig);
}

TEST(objects_and_keys_read_back_and_refusals_say_why) {
    drive402_rig *rig = OPEN("servo", "--plant=friction_nm=0.02");
    double value = 0;
    assert_true(drive402_set(rig, 1, 0x607A, 0, INT32_MIN) && drive402_get(rig, 1, 0x607A, 0, &value));
    assert_near(value, INT32_MIN, 0);
    assert_near(truth(rig, "friction_nm"), 0.02, 0);
    assert_true(isnan(truth(rig, "limit_positive_rev")));
    assert_true(drive402_plant_set(rig, 1, 1, "limit_positive_rev", 2.5) && drive402_plant_set(rig, 1, 1, "jammed", 1));
    assert_near(truth(rig, "limit_positive_rev"), 2.5, 0);
    assert_near(truth(rig, "jammed"), 1, 0);

    assert_fails(drive402_set(rig, 1, 0x6041, 0, 0), "read-only");
    assert_fails(drive402_set(rig, 1, 0x607A, 0, 0.5), "0.5");
    assert_fails(drive402_get(rig, 1, 0x1008, 0, &value), "not a number");
    assert_fails(drive402_get(rig, 2, 0x6041, 0, &value), "no drive");
    assert_fails(drive402_plant_get(rig, 0, 1, "jammed", &value), "no drive 0");
    assert_fails(drive402_plant_get(rig, 1, 2, "jammed", &value), "no axis 2");
    assert_fails(drive402_plant_get(rig, 1, 1, "jamed", &value), "jammed");
    assert_fails(drive402_plant_get(rig, 1, 1, "motor", &value), "is a word");
    assert_fails(drive402_plant_set(rig, 1, 1, "friction_nm", NAN), "friction_nm");
    assert_fails(drive402_request(rig, "stauts"), "status");
    assert_fails(drive402_request(rig, ""), "command");
    assert_string_equal(drive402_request(rig, "step 250ms"), "0.25");
    drive402_close(rig);
}

TEST(bad_words_are_refused) {
    assert_fails(OPEN("srevo"), "servo");
    assert_fails(OPEN("servo", "--plant=friction_nm=-1"), "friction_nm");
    assert_fails(OPEN("servo", "--iface=ecat0"), "--iface is for the program");
    assert_fails(OPEN("servo", "--", "true"), "a command is for the program");
    assert_fails(drive402_open(NULL), "at least one drive");
    assert_fails(drive402_step(NULL, 1), "NULL");
    assert_true(drive402_close(NULL));
}

TEST(a_mistake_is_a_hint_and_nothing_is_printed) {
    FILE *errors = tmpfile();
    const int real_errors = dup(STDERR_FILENO);
    dup2(fileno(errors), STDERR_FILENO);
    drive402_rig *rig = OPEN("servo", "--bus=canopen");
    drive402_can_send(rig, &(drive402_can_frame){.id = 0x601, .size = 8, .data = {0x2F, 0x7A, 0x60}});
    dup2(real_errors, STDERR_FILENO);
    close(real_errors);
    struct stat written;
    assert_int_equal(fstat(fileno(errors), &written), 0);
    assert_int_equal(written.st_size, 0);
    (void)fclose(errors);

    const drive402_event *event = drive402_next_event(rig);
    while (event && event->level != DRIVE402_HINT)
        event = drive402_next_event(rig);
    assert_true(event && event->drive == 1 && !strcmp(event->code, "sdo-size") && strstr(event->message, "607A"));
    assert_null(drive402_next_event(rig));
    drive402_close(rig);
}

typedef struct {
    drive402_rig *rig;
    unsigned calls;
    drive402_motion last;
    bool got_back_in;
} Pendulum;

/* 1 Hz on 0.01 kg m^2, beside which the rotor is nothing. */
static void swing(void *context, const drive402_motion *motion, drive402_load *load) {
    Pendulum *pendulum = context;
    pendulum->calls++;
    pendulum->last = *motion;
    pendulum->got_back_in |= drive402_step(pendulum->rig, MS) || drive402_close(pendulum->rig);
    load->inertia_kgm2 = 0.01;
    load->torque_nm = -0.01 * pow(2 * M_PI, 3) * motion->position_rev;
}

TEST(the_users_mechanics_swing_as_the_formula_says) {
    Pendulum pendulum = {OPEN("servo", "--plant=friction_nm=0", "--plant=position_rev=0.1")};
    drive402_rig *rig = pendulum.rig;
    assert_true(drive402_set_mechanics(rig, 1, 1, swing, &pendulum));
    assert_true(drive402_step(rig, 250 * MS));
    assert_near(pendulum.last.speed_rpm, -0.1 * 2 * M_PI * 60, 0.5);
    assert_true(drive402_step(rig, 250 * MS));
    assert_near(truth(rig, "position_rev"), -0.1, 0.001);
    assert_near(pendulum.last.time_s + pendulum.last.period_s, 0.5, 1e-9);
    assert_false(pendulum.got_back_in);

    assert_true(drive402_set_mechanics(rig, 1, 1, NULL, NULL) && drive402_step(rig, MS));
    assert_int_equal(pendulum.calls, 8000);
    assert_true(drive402_close(rig));
}

static void note_decimal_point(void *point, const drive402_motion *motion, drive402_load *load) {
    (void)motion, (void)load;
    *(char *)point = *nl_langinfo(RADIXCHAR);
}

/* lib/CMakeLists.txt makes the locale, and names its folder in LOCPATH. */
TEST(a_locale_with_a_decimal_comma_changes_no_number) {
    assert_non_null(setlocale(LC_NUMERIC, "de_DE"));
    char point = 0;
    drive402_rig *rig = OPEN("servo", "--plant=friction_nm=0.5");
    assert_true(drive402_plant_set(rig, 1, 1, "load_torque_nm", 0.25));
    assert_near(truth(rig, "friction_nm") + truth(rig, "load_torque_nm"), 0.75, 0);
    assert_true(drive402_set_mechanics(rig, 1, 1, note_decimal_point, &point));
    assert_string_equal(drive402_request(rig, "step 0.125"), "0.125");
    assert_true(drive402_close(rig));
    assert_int_equal(point, ',');
    assert_string_equal(nl_langinfo(RADIXCHAR), ",");
    assert_non_null(setlocale(LC_NUMERIC, "C"));
}

static void *spin(void *position_rev) {
    drive402_rig *rig = OPEN("servo", "--plant=load_torque_nm=0.02");
    drive402_step(rig, 200 * MS);
    drive402_plant_get(rig, 1, 1, "position_rev", position_rev);
    drive402_request(rig, "nonsense");
    drive402_close(rig);
    return NULL;
}

TEST(rigs_in_threads_share_nothing) {
    double alone = 0, together[2] = {0};
    pthread_t threads[2];
    spin(&alone);
    assert_true(alone > 0.4);
    assert_null(OPEN("srevo"));
    for (size_t i = 0; i < 2; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, spin, &together[i]), 0);
    for (size_t i = 0; i < 2; i++) {
        pthread_join(threads[i], NULL);
        assert_near(together[i], alone, 0);
    }
    assert_fails(false, "srevo");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_ethercat_frame_passes_the_drives_that_have_power),
        cmocka_unit_test(a_can_request_is_answered_and_in_lockstep_takes_a_cycle),
        cmocka_unit_test(on_the_callers_clock_only_steps_move_time),
        cmocka_unit_test(can_frames_that_find_no_room_are_reported),
        cmocka_unit_test(modbus_reads_what_was_set_from_outside),
        cmocka_unit_test(objects_and_keys_read_back_and_refusals_say_why),
        cmocka_unit_test(bad_words_are_refused),
        cmocka_unit_test(a_mistake_is_a_hint_and_nothing_is_printed),
        cmocka_unit_test(the_users_mechanics_swing_as_the_formula_says),
        cmocka_unit_test(a_locale_with_a_decimal_comma_changes_no_number),
        cmocka_unit_test(rigs_in_threads_share_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
