#include "sim/rig/station.h"

#include "drive/base/bytes.h"
#include "drive/bus/ethercat/chip.h"
#include "sim/rig/chip_wiring.h"
#include "sim/rig/injection.h"
#include "sim/rig/processor.h"
#include "sim/serial_line.h"

#include <stdlib.h>

/* How long a restart waits for a master that does not read its mailbox. */
enum { RESTART_PATIENCE_TICKS = 100 * TICKS_PER_MS };

/* Ticks and the background take turns in one thread, so there is nothing to hold off. */
static void no_lock(void *context) {
    (void)context;
}

static void report(void *context, const Event *event) {
    Station *station = context;
    if (event->kind == EVENT_SAVED || event->kind == EVENT_RESTORED) station->board.keep_pinned = false;
    if (event->kind == EVENT_FILE_STORED && event->values[0] == FILE_CONFIGURATION) station->board.keep_pinned = false;
    if (injection_caused(station, event)) return;
    station_await_turn(station);
    station->setup.report(station->setup.context, station, event);
}

static void read_chip(void *context, uint16_t address, uint8_t *data, uint16_t size) {
    esc_pdi_read(((Station *)context)->chip, address, data, size);
}

static void write_chip(void *context, uint16_t address, const uint8_t *data, uint16_t size) {
    esc_pdi_write(((Station *)context)->chip, address, data, size);
}

static void read_vendors_chip(void *context, uint16_t address, uint8_t *data, uint16_t size) {
    const Station *station = context;
    chip_wiring_read(station->chip, station->setup.model->ethercat.extras, address, data, size);
}

static void write_vendors_chip(void *context, uint16_t address, const uint8_t *data, uint16_t size) {
    const Station *station = context;
    chip_wiring_write(station->chip, station->setup.model->ethercat.extras, address, data, size);
}

static bool send_can(void *context, const CanFrame *frame) {
    const Station *station = context;
    return can_transmit(station->can, station->position, frame);
}

static bool receive_can(void *context, CanFrame *frame) {
    const Station *station = context;
    if (!can_take_received(station->can, station->position, frame)) return false;
    if (station->watcher) station->watcher(station->watcher_context, frame);
    return true;
}

static bool read_nameplate(void *context, unsigned axis, Nameplate *plate) {
    return plant_nameplate(&((Station *)context)->plants[axis], plate);
}

static void read_flash(void *context, uint32_t address, uint8_t *data, uint32_t size) {
    flash_read(&((Station *)context)->flash, address, data, size);
}

static bool program_flash(void *context, uint32_t address, const uint8_t word[FLASH_WORD_BYTES]) {
    return flash_program(&((Station *)context)->flash, address, word);
}

static bool erase_flash(void *context, uint32_t sector_address) {
    return flash_erase(&((Station *)context)->flash, sector_address);
}

bool station_init(Station *station, const StationSetup *setup) {
    const Model *model = setup->model;
    const size_t axis_room = model->axis_count ? model->axis_count : 1;
    fill_bytes(station, 0, sizeof *station);
    station->setup = *setup;
    station->node_id = station->modbus_unit = setup->number;
    station->board = (DriveSetup){
        .model = model,
        .hardware = {.context = station,
                     .lock = no_lock,
                     .unlock = no_lock,
                     .report = report,
                     .esc_read = model->canopen ? NULL : read_chip,
                     .esc_write = model->canopen ? NULL : write_chip,
                     .can_send = model->canopen ? send_can : NULL,
                     .can_receive = model->canopen ? receive_can : NULL,
                     .serial_send = serial_line_drive_send,
                     .serial_receive = serial_line_drive_receive,
                     .read_nameplate = read_nameplate,
                     .flash_read = read_flash,
                     .flash_program = program_flash,
                     .flash_erase = erase_flash},
        .values = calloc(model_row_count(model) * sizeof(ObjectValue) + model->extra_bytes, 1),
        .axes = calloc(axis_room, sizeof(Axis)),
        .strict = setup->strict,
        .keep_pinned = true,
    };
    if (model->ethercat.extras) {
        station->board.hardware.esc_read = read_vendors_chip;
        station->board.hardware.esc_write = write_vendors_chip;
    }
    flash_init(&station->flash, files_flash_bytes(model));
    station->plants = calloc(axis_room, sizeof(Plant));
    if (!station->plants) return false;
    for (unsigned axis = 0; axis < model->axis_count; axis++) {
        /* An odd multiplier gives each axis of each drive noise of its own. */
        const uint64_t seed =
            setup->seed ^ ((uint64_t)(axis / 2) << 32 | (setup->number * 2 + axis % 2)) * 0x9E3779B97F4A7C15U;
        if (!plant_init(&station->plants[axis], &model->kit, seed)) return false;
    }
    return station->board.values && station->board.axes &&
           (model->canopen || sii_build(model, station->sii, sizeof station->sii));
}

void station_free(Station *station) {
    free(station->board.values);
    free(station->board.axes);
    free(station->plants);
    flash_free(&station->flash);
}

/* The machine is wired as the drive is set up, unless a plant key says otherwise. */
static void follow_wiring(Station *station) {
    const Model *model = station->setup.model;
    for (unsigned axis = 0; axis < model->axis_count; axis++) {
        Plant *plant = &station->plants[axis];
        plant_expect_brake(plant, drive_axis_status(&station->drive, axis).has_brake);
        for (unsigned input = 0; input < model->kit.input_count; input++)
            plant_expect_input(plant, input, (InputFunction)drive_input_function(&station->drive, axis, input));
    }
}

static void start_firmware(Station *station, const AxisSamples *samples) {
    drive_init(&station->drive, &station->board, samples);
    if (station->can) {
        canopen_init(&station->canopen, &station->drive, (uint8_t)station->node_id);
        if (!station->boot_ticks) canopen_poll(&station->canopen); /* for the boot-up message */
    } else {
        ethercat_init(&station->ethercat, &station->drive);
    }
    modbus_init(&station->modbus, &station->drive, station->modbus_unit);
    follow_wiring(station);
}

void station_boot(Station *station) {
    const Model *model = station->setup.model;
    AxisSamples samples[MAX_AXES] = {{0}};
    fill_bytes(station->outputs, 0, sizeof station->outputs);
    for (unsigned axis = 0; axis < model->axis_count; axis++)
        plant_peek(&station->plants[axis], &samples[axis]);
    station->restart_by_tick = 0;
    station->awake_tick = station->ticks + station->boot_ticks;
    station->booting = true;
    (station->processor ? station->processor->boot : start_firmware)(station, samples);
    station->booting = false;
}

void station_power(Station *station, bool on) {
    station->powered = on;
    for (unsigned axis = 0; axis < station->setup.model->axis_count; axis++)
        plant_power(&station->plants[axis], on);
    if (station->can) can_reset(station->can, station->position);
    if (on) station_boot(station);
    if (!on && station->processor) station->processor->stop(station);
}

/* False if the firmware runs here, and the caller has to do the work. */
static bool works_elsewhere(Station *station, unsigned work) {
    if (!station->processor) return false;
    station->processor->work(station, station_is_awake(station) ? work : work & ~(unsigned)WORK_FIELDBUS);
    return true;
}

void station_finish_saving(Station *station) {
    if (!station->powered || works_elsewhere(station, WORK_SAVING)) return;
    do
        drive_poll(&station->drive);
    while (storage_busy(&station->drive));
    drive_poll(&station->drive); /* for the fault history */
}

static void restart(Station *station) {
    station_finish_saving(station);
    station_boot(station);
}

static bool reply_waits(Station *station) {
    if (station->can) return canopen_reply_waits(&station->canopen);
    uint8_t status = 0;
    esc_pdi_read(station->chip, sm_register(SM_MAILBOX_IN, SM_STATUS), &status, 1);
    return status & SM_MAILBOX_FULL;
}

/* A restart follows the reading of its reply, not a fixed delay: in lockstep a delay would run out only in the middle
 * of the master's next start-up. */
void station_poll_bus(Station *station) {
    if (station->ticks < station->awake_tick || works_elsewhere(station, WORK_FIELDBUS)) return;
    if (station->can)
        canopen_poll(&station->canopen);
    else
        ethercat_poll(&station->ethercat);
    if (station->watcher) station->watcher(station->watcher_context, NULL);
    if (!station->drive.restart_requested) return;
    if (!station->restart_by_tick) station->restart_by_tick = station->ticks + RESTART_PATIENCE_TICKS;
    if (!reply_waits(station) || station->ticks >= station->restart_by_tick) restart(station);
}

void station_sample(Station *station, AxisSamples *samples) {
    for (unsigned axis = 0; axis < station->setup.model->axis_count; axis++)
        plant_tick(&station->plants[axis], &station->outputs[axis], &samples[axis]);
    station->ticks++;
}

void station_run_background(Station *station) {
    if (station->chip) esc_advance(station->chip, station_time_ns(station));
    if (works_elsewhere(station, WORK_DRIVE | WORK_SERIAL | WORK_FIELDBUS)) return;
    drive_poll(&station->drive);
    modbus_poll(&station->modbus);
    station_poll_bus(station);
    follow_wiring(station);
}

void station_settle(Station *station) {
    if (!station->powered || works_elsewhere(station, WORK_DRIVE | WORK_FIELDBUS)) return;
    drive_poll(&station->drive);
    if (station->drive.restart_requested) restart(station);
    station_poll_bus(station);
    follow_wiring(station);
}
