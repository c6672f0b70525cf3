/* One drive of a rig: its firmware, and the simulated board and machine that it runs on. */
#pragma once

#include "drive/bus/canopen/canopen.h"
#include "drive/bus/ethercat/ethercat.h"
#include "drive/bus/modbus/modbus.h"
#include "drive/drive.h"
#include "sim/can.h"
#include "sim/esc/esc.h"
#include "sim/flash.h"
#include "sim/plant/plant.h"
#include "sim/rig/crew.h"
#include "sim/sii.h"

enum { CAN_POLL_TICKS = TICKS_PER_MS / 2 };

typedef struct Station Station;

typedef void StationReport(void *context, Station *station, const Event *event);

/* Looks, and changes nothing: after each poll of the bus with no frame, and at each CAN frame before it is served.
 * It must call station_await_turn before it touches what other stations' watchers do. */
typedef void StationWatcher(void *context, const CanFrame *frame);

typedef struct {
    const Model *model;
    unsigned number; /* counts from 1 */
    uint64_t seed;
    bool strict;
    StationReport *report;
    void *context;
} StationSetup;

struct Station {
    StationSetup setup;
    StationWatcher *watcher; /* NULL for none */
    void *watcher_context;
    Crew *crew; /* NULL unless threads share its line */
    size_t crew_part;
    DriveSetup board;
    const struct Processor *processor; /* NULL unless the firmware runs elsewhere; see processor.h */
    Drive drive;
    Ethercat ethercat;
    Canopen canopen;
    Modbus modbus;
    struct SerialLine *serial; /* NULL unless a request is passing */
    Plant *plants;             /* one for each axis */
    AxisOutputs outputs[MAX_AXES];
    Flash flash;
    Esc *chip;                     /* NULL on CAN */
    CanBus *can;                   /* NULL on EtherCAT */
    size_t position;               /* on its bus, from 0 */
    unsigned node_id, modbus_unit; /* that the board gives the firmware at power-up; at first its number */
    bool powered, booting;
    uint64_t ticks;           /* since the rig's time 0, with or without power */
    uint64_t boot_ticks;      /* how long each later boot leaves the buses unserved */
    uint64_t awake_tick;      /* when the last one ends */
    uint64_t restart_by_tick; /* 0 unless a restart waits for the master to read its reply */
    uint8_t sii[SII_BYTES];   /* what the chip's EEPROM starts with */
};

/* The station must not move afterwards. False if memory runs out or the model cannot be simulated; free it anyway. */
bool station_init(Station *station, const StationSetup *setup);
void station_free(Station *station);

/* Switch `chip` first. */
void station_power(Station *station, bool on);
/* For ticks.h, while it has power: a look at the bus, and all that the firmware does once a millisecond. */
void station_poll_bus(Station *station);
void station_run_background(Station *station);
/* Lets a change that was made from outside the bus act, as far as it can without a tick. */
void station_settle(Station *station);
/* Completes the saves that are under way, as a drive that stayed on would. */
void station_finish_saving(Station *station);

static inline void station_await_turn(const Station *station) {
    if (station->crew) station->crew->await_turn(station->crew, station->crew_part);
}

static inline bool station_is_awake(const Station *station) {
    return station->powered && station->ticks >= station->awake_tick;
}

static inline uint64_t station_time_ns(const Station *station) {
    return station->ticks * TICK_NS;
}
