/* Virtual CiA 402 motor drives inside your own process. Link with `pkg-config --cflags --libs drive402`.
 *
 * The library opens no network and starts no thread: you bring the frames, and they or drive402_step
 * move time. Rigs share nothing, so each may have a thread of its own; one rig is for one thread at a time.
 * Drives and axes count from 1. A call that fails returns false, NULL or -1, and drive402_error says why. */
#ifndef DRIVE402_H
#define DRIVE402_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct drive402_rig drive402_rig;

/* Such as "0.1.0". */
const char *drive402_version(void);
/* The reason for this thread's last failure. */
const char *drive402_error(void);

/* Boots drives. `words` are those that would follow `drive402 run`, and end with NULL; they are copied.
 * The clock is lockstep, in which frames move time. With "--clock=real" only drive402_step does, as your clock says. */
drive402_rig *drive402_open(const char *const *words);
/* Frees the rig, and takes NULL too. False if the files of --state or --log could not be written. */
bool drive402_close(drive402_rig *rig);

/* Time. The watchdogs run during a step, which may be at most a day. */

bool drive402_step(drive402_rig *rig, uint64_t duration_ns);
uint64_t drive402_time_ns(const drive402_rig *rig);

/* Frames */

/* Passes an Ethernet frame, from its destination address on and without its checksum, along the line, in place.
 * Returns 1 if it comes back, and 0 if it is lost or is no EtherCAT frame. */
int drive402_ethercat(drive402_rig *rig, uint8_t *frame, size_t size);

typedef struct {
    uint32_t id;
    bool extended, remote;
    uint8_t size;
    uint8_t data[8];
} drive402_can_frame;

/* The drives' answers are waiting when this returns. */
bool drive402_can_send(drive402_rig *rig, const drive402_can_frame *frame);
/* Takes the oldest frame that a drive has sent. Returns 1, or 0 if there is none. 16,384 can wait; if more came, this
 * fails once, and then goes on with those that were kept. */
int drive402_can_receive(drive402_rig *rig, drive402_can_frame *frame);

enum { DRIVE402_MODBUS_BYTES = 256 };

/* Sends one whole Modbus RTU request, with its checksum. Returns the reply's size, or 0 if no drive answers. */
int drive402_modbus(drive402_rig *rig, const uint8_t *request, size_t size, uint8_t reply[DRIVE402_MODBUS_BYTES]);

/* Objects and plant keys, from outside the bus */

/* For objects that are numbers. A write has the checks of an SDO. */
bool drive402_get(drive402_rig *rig, unsigned drive, uint16_t index, uint8_t sub, double *value);
bool drive402_set(drive402_rig *rig, unsigned drive, uint16_t index, uint8_t sub, double value);

/* For keys that are numbers, or flags as 0 and 1. A key that is `none` reads as NaN. */
bool drive402_plant_get(drive402_rig *rig, unsigned drive, unsigned axis, const char *key, double *value);
bool drive402_plant_set(drive402_rig *rig, unsigned drive, unsigned axis, const char *key, double value);

/* Any command that talks to running drives, such as "power 1 off", "bus drop=0.01" or "plant 1 motor=...".
 * Returns its result as JSON, which lasts until the next call with this rig. */
const char *drive402_request(drive402_rig *rig, const char *command);

/* Events. Structs that the library hands out by pointer may gain fields at their ends. */

typedef enum { DRIVE402_INFO, DRIVE402_HINT, DRIVE402_FAULT } drive402_level;

typedef struct {
    uint64_t time_ns;
    unsigned drive, axis; /* 0 is the whole rig, and the whole drive */
    drive402_level level;
    const char *code;    /* stable, such as "enable-sequence" */
    const char *message; /* for people */
} drive402_event;

/* The oldest event that has not been taken, or NULL if there is none. It lasts until the next call with this rig.
 * The last 1,024 of each level can wait. */
const drive402_event *drive402_next_event(drive402_rig *rig);

/* Your own mechanics */

typedef struct {
    double time_s, period_s;
    double position_rev, speed_rpm; /* of the load, which on a rigid link is the shaft */
    double motor_torque_nm;
} drive402_motion;

/* The plant keys load_torque_nm and load_inertia_kgm2. */
typedef struct {
    double torque_nm, inertia_kgm2;
} drive402_load;

/* Runs before each of the axis's periods, 16,000 times a simulated second. `load` holds the last values; what you leave
 * there is brought into the keys' ranges, and acts for the period. Calls into this rig from here fail. */
typedef void drive402_mechanics(void *context, const drive402_motion *motion, drive402_load *load);

/* NULL removes the callback, and the load stays as it last was. */
bool drive402_set_mechanics(drive402_rig *rig, unsigned drive, unsigned axis, drive402_mechanics *mechanics,
                            void *context);

#ifdef __cplusplus
}
#endif

#endif
