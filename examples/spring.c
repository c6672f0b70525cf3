/* A servo winds up a spring that this program simulates, with no network and no second process.
 *
 *     cc spring.c $(pkg-config --cflags --libs drive402) -o spring && ./spring
 *
 * The master is the few lines of CANopen below. */
#include <drive402.h>
#include <stdio.h>
#include <stdlib.h>

enum { NODE = 1, SDO_REQUEST = 0x600 + NODE, SDO_REPLY = 0x580 + NODE, SDO_WRITE = 0x23, SDO_WRITTEN = 0x60 };
enum { CONTROLWORD = 0x6040, MODE = 0x6060, TARGET_POSITION = 0x607A, PROFILE_POSITION = 1, UNITS_PER_TURN = 10000 };
enum { SHUTDOWN = 0x06, ENABLE = 0x0F, NEW_TARGET = 0x10, RELATIVE = 0x40 };
enum { TURNS = 2, REPORTS = 10, REPORT_NS = 50000000 };

typedef struct {
    double rest_rev, stiffness_nm_per_rev;
} Spring;

static void pull_back(void *context, const drive402_motion *motion, drive402_load *load) {
    const Spring *spring = context;
    load->torque_nm = -spring->stiffness_nm_per_rev * (motion->position_rev - spring->rest_rev);
}

static void check(bool succeeded) {
    if (succeeded) return;
    (void)fprintf(stderr, "%s\n", drive402_error());
    exit(EXIT_FAILURE);
}

static void sdo_write(drive402_rig *rig, uint16_t index, unsigned bytes, uint32_t value) {
    drive402_can_frame frame = {.id = SDO_REQUEST, .size = 8};
    frame.data[0] = (uint8_t)(SDO_WRITE | (4 - bytes) << 2);
    frame.data[1] = (uint8_t)index;
    frame.data[2] = (uint8_t)(index >> 8);
    for (unsigned i = 0; i < bytes; i++)
        frame.data[4 + i] = (uint8_t)(value >> 8 * i);
    check(drive402_can_send(rig, &frame));
    while (drive402_can_receive(rig, &frame) == 1)
        if (frame.id == SDO_REPLY && frame.data[0] == SDO_WRITTEN) return;
    (void)fprintf(stderr, "the drive refused %04X\n", index);
    exit(EXIT_FAILURE);
}

static double truth(drive402_rig *rig, const char *key) {
    double value = 0;
    check(drive402_plant_get(rig, 1, 1, key, &value));
    return value;
}

int main(void) {
    drive402_rig *rig = drive402_open((const char *[]){"servo", "--bus=canopen", NULL});
    check(rig != NULL);
    Spring spring = {.rest_rev = truth(rig, "position_rev"), .stiffness_nm_per_rev = 0.25};
    check(drive402_set_mechanics(rig, 1, 1, pull_back, &spring));

    check(drive402_can_send(rig, &(drive402_can_frame){.id = 0, .size = 2, .data = {1, NODE}})); /* NMT start */
    sdo_write(rig, MODE, 1, PROFILE_POSITION);
    sdo_write(rig, CONTROLWORD, 2, SHUTDOWN);
    sdo_write(rig, CONTROLWORD, 2, ENABLE);
    check(drive402_step(rig, REPORT_NS));
    sdo_write(rig, TARGET_POSITION, 4, TURNS * UNITS_PER_TURN);
    sdo_write(rig, CONTROLWORD, 2, ENABLE | NEW_TARGET | RELATIVE);
    for (int i = 0; i < REPORTS; i++) {
        check(drive402_step(rig, REPORT_NS));
        printf("%.2f s  %.3f turns  %.3f Nm\n", truth(rig, "time_s"), truth(rig, "position_rev") - spring.rest_rev,
               truth(rig, "torque_nm"));
    }

    for (const drive402_event *event = NULL; (event = drive402_next_event(rig));)
        if (event->level != DRIVE402_INFO) printf("%s: %s\n", event->code, event->message);
    check(drive402_close(rig));
}
