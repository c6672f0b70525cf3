/* One drive's firmware. The caller owns the memory and the clock, so any number of drives can share a process.
 * hardware.h explains the two contexts; calls belong to the background unless they say otherwise. */
#pragma once

#include "drive/bus/link.h"
#include "drive/hardware.h"
#include "drive/model.h"
#include "drive/profile/axis.h"
#include "drive/service/panel.h"
#include "drive/storage/files.h"
#include "drive/storage/storage.h"

/* For testing masters: the buses' reads and writes of one object fail. */
typedef struct {
    uint32_t address; /* index << 8 | sub-index */
    uint32_t code;    /* an Abort; 0 for none */
} ForcedAbort;

typedef struct {
    const Model *model;
    Hardware hardware;
    ObjectValue *values; /* one for each of the model's rows, and then its extra bytes */
    Axis *axes;          /* one for each of its axes, and at least one */
    bool strict;         /* refuse and trip as the strictest real drives do */
    bool keep_pinned;    /* OBJECT_PINNED rows keep their initial value even if another is stored */
    ForcedAbort forced_abort;
} DriveSetup;

typedef struct Drive {
    DriveSetup setup;
    uint32_t ticks; /* since power-up; wraps after three days */
    BusLink bus;
    Storage storage;
    Files files;
    Panel panel;
    uint32_t model_state[8];           /* for the model's hooks */
    uint8_t address_switches;          /* as they were at power-up */
    uint8_t serial_unit;               /* a model's choice of Modbus unit, in place of the board's; or 0 */
    bool serial_silent;                /* the serial port is set to another protocol */
    bool restart_requested;            /* the board should restart the firmware once no reply is waiting to go out */
    uint32_t scope_words[SCOPE_WORDS]; /* last, so that a start need not clear them */
} Drive;

/* Power-up, with a first sample for each axis. The drive is then in Switch on disabled, or in Fault. */
void drive_init(Drive *drive, const DriveSetup *setup, const AxisSamples *samples);
/* Interrupt. The arrays have one element for each axis; `outputs` starts zeroed and is kept from tick to tick. */
void drive_tick(Drive *drive, const AxisSamples *samples, AxisOutputs *outputs);
/* Call about once a millisecond. Each bus has a poll of its own. */
void drive_poll(Drive *drive);

/* Raises one of the model's faults or warnings, as if its cause had come and gone. False if there is no such code. */
bool drive_inject_fault(Drive *drive, unsigned axis, uint32_t code);
void drive_clear_history(Drive *drive);
/* Blocks until the saves that were asked for are in flash. False if they failed. */
bool drive_finish_saving(Drive *drive);
/* Sends EncoderCommand bits to an axis's encoder. False, and nothing is sent, while the motor is driven. */
bool drive_command_encoder(Drive *drive, unsigned axis, unsigned command);

typedef struct {
    uint8_t power_state; /* PowerState */
    int8_t mode;
    uint16_t controlword, statusword;
    int32_t position; /* in position units */
    float velocity_rps, torque_nm;
    const FaultType *fault, *warning; /* NULL for none */
    bool homed;
    bool has_brake; /* the drive is set up for a motor with a holding brake */
} AxisStatus;

AxisStatus drive_axis_status(Drive *drive, unsigned axis);
/* The model's own LEDs. Returns how many there are. */
unsigned drive_leds(const Drive *drive, Led leds[MAX_LEDS]);
/* The InputFunction that an input has now; `input` counts from 0. */
unsigned drive_input_function(const Drive *drive, unsigned axis, unsigned input);

/* `whole` is for an access to every entry of the object. */
static inline Abort drive_forced_abort(const Drive *drive, uint32_t address, bool whole) {
    const ForcedAbort *forced = &drive->setup.forced_abort;
    return (address ^ forced->address) >> (whole ? 8 : 0) ? ABORT_NONE : (Abort)forced->code;
}

static inline void drive_lock(const Drive *drive) {
    drive->setup.hardware.lock(drive->setup.hardware.context);
}

static inline void drive_unlock(const Drive *drive) {
    drive->setup.hardware.unlock(drive->setup.hardware.context);
}

/* Either context. */
static inline void drive_report(const Drive *drive, Event event) {
    drive->setup.hardware.report(drive->setup.hardware.context, &event);
}
