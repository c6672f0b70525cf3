#include "firmware/application.h"

#include "drive/bus/ethercat/chip.h"
#include "firmware/board.h"
#include "firmware/packed_rows.h"

enum {
    /* A new image keeps itself once both contexts have run for this long. */
    TRIAL_TICKS = 100 * TICKS_PER_MS,
    /* How long a restart waits for a master that does not read its mailbox. */
    RESTART_PATIENCE_TICKS = 100 * TICKS_PER_MS,
};

Application application;

/* The RAM that the linker has left over. C cannot size an array by a model's counts. */
extern Axis model_memory[];
/* Also the linker's. A model as linked points into `linked_rows`, which has no memory behind it. */
extern const Object linked_rows[];
extern const uint8_t packed_rows[];

/* Linters read this file with the host's wider pointers. */
_Static_assert(sizeof(Object) == PACKED_ROW_BYTES || sizeof(void *) > sizeof(uint32_t),
               "packed_rows.h and pack_rows.py must know a row's size");
_Static_assert(sizeof(RowUnpacker) <= sizeof(Axis), "it borrows the first axis's memory");

void application_tick(const AxisSamples *samples, AxisOutputs *outputs) {
    drive_tick(&application.drive, samples, outputs);
}

static DriveSetup lay_out(const Model *model) {
    ObjectValue *values = (ObjectValue *)(model_memory + model->axis_count);
    Object *rows = (Object *)(values + model->object_count);
    const unsigned table = model->objects == linked_rows ? 0 : 1;
    packed_rows_unpack((RowUnpacker *)model_memory, packed_rows, table, model->object_count, rows);
    application.model = *model;
    application.model.objects = rows;
    application.model_bytes = (uint32_t)((uintptr_t)(rows + model->object_count) - (uintptr_t)model_memory);
    return (DriveSetup){.model = &application.model, .values = values, .axes = model_memory};
}

static void start(void) {
    Drive *drive = &application.drive;
    Hardware hardware;
    AxisSamples samples[BOARD_AXES];
    const BoardSwitches switches = board_start(&hardware, samples);
    const Model *other = application_model->on_canopen;
    DriveSetup setup = lay_out(switches.on_canopen && other ? other : application_model);
    setup.hardware = hardware;
    setup.strict = switches.strict;

    drive_init(drive, &setup, samples);
    if (setup.model->canopen)
        canopen_init(&application.canopen, drive, switches.node_id);
    else
        ethercat_init(&application.ethercat, drive);
    modbus_init(&application.modbus, drive, switches.modbus_unit);
    board_start_ticks();
}

static void finish_saving(Drive *drive) {
    do
        drive_poll(drive);
    while (storage_busy(drive));
    drive_poll(drive); /* for the fault history */
}

static bool reply_waits(const Drive *drive) {
    if (drive->setup.model->canopen) return canopen_reply_waits(&application.canopen);
    return chip_get(drive, sm_register(SM_MAILBOX_IN, SM_STATUS), 1) & SM_MAILBOX_FULL;
}

static void restart_when_answered(Drive *drive) {
    if (!application.restart_waits) application.restart_ticks = drive->ticks;
    application.restart_waits = true;
    if (reply_waits(drive) && drive->ticks - application.restart_ticks < RESTART_PATIENCE_TICKS) return;
    finish_saving(drive);
    /* Many masters reset a node as soon as they see it. An image that hears them has not failed. */
    files_confirm_firmware(drive);
    board_halt(HALT_RESTART, 0);
}

static void poll_fieldbus(const Drive *drive) {
    if (drive->setup.model->canopen)
        canopen_poll(&application.canopen);
    else
        ethercat_poll(&application.ethercat);
}

int main(void) {
    Drive *drive = &application.drive;
    start();
    for (;;) {
        board_feed_watchdog();
        const unsigned work = board_wait();
        if (work & WORK_DRIVE) drive_poll(drive);
        if (work & WORK_SERIAL) modbus_poll(&application.modbus);
        if (work & WORK_FIELDBUS) poll_fieldbus(drive);
        if (work & WORK_SAVING) finish_saving(drive);
        if (drive->ticks >= TRIAL_TICKS) files_confirm_firmware(drive);
        if (drive->restart_requested) restart_when_answered(drive);
    }
}
