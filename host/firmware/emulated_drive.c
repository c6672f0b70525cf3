#include "host/firmware/emulated_drive.h"

#include "sim/random.h"

#include <string.h>

enum {
    WORD = sizeof(uint32_t),
    /* Enough for each slot's image to fail, and the factory's. */
    BOOT_ATTEMPTS = IMAGE_SLOTS + 1,
    /* About as long as the background's work on a frame. */
    MAX_DELAY_INSTRUCTIONS = 8192,
};

static void report_trouble(const EmulatedBoard *board, const char *outcome) {
    log_say(board->log, board->station, LEVEL_FAULT, "firmware-stopped", "the firmware stopped: %s; %s", board->trouble,
            outcome);
}

static bool holds_an_image(Station *station) {
    if (!station->setup.model->files) return false;
    const ImageArea area = files_image_area(station->setup.model, &station->board.hardware);
    return image_describe(&area, 0).present || image_describe(&area, 1).present;
}

/* On CAN, its first work sends the boot-up message. */
static bool start(EmulatedBoard *board, const AxisSamples *samples) {
    const bool announces = board->station->can && station_is_awake(board->station);
    return emulated_board_start(board, samples) && (!announces || emulated_board_work(board, WORK_FIELDBUS));
}

/* If the very first start fails, the caller says why. */
static void boot(Station *station, const AxisSamples *samples) {
    EmulatedDrive *drive = emulated_drive_of(station);
    drive->tick_is_held = false;
    for (unsigned attempt = 1; !start(&drive->board, samples); attempt++) {
        const bool last = attempt == BOOT_ATTEMPTS || station->flash.power_lost || !holds_an_image(station);
        if (!last || drive->has_started)
            report_trouble(&drive->board, last ? "it stays so until its power is cycled" : "it restarts");
        if (last) return;
    }
    drive->has_started = true;
}

static void stop(Station *station) {
    emulated_board_stop(&emulated_drive_of(station)->board);
}

/* Takes the result of an order to a board that was running. */
static bool restart_unless(bool done, EmulatedDrive *drive) {
    if (done || drive->board.station->flash.power_lost) return done;
    if (drive->board.trouble[0]) report_trouble(&drive->board, "it restarts");
    station_boot(drive->board.station);
    return false;
}

static bool runs(const EmulatedDrive *drive) {
    return drive->board.qemu.pid != 0;
}

static void release_tick(EmulatedDrive *drive, uint16_t delay) {
    if (!drive->tick_is_held) return;
    drive->tick_is_held = false;
    if (runs(drive)) restart_unless(emulated_board_tick(&drive->board, drive->held_samples, delay), drive);
}

static void tick(Station *station) {
    EmulatedDrive *drive = emulated_drive_of(station);
    release_tick(drive, 0);
    station_sample(station, drive->held_samples);
    drive->tick_is_held = true;
    if (!drive->preempts) release_tick(drive, 0);
}

static void work(Station *station, unsigned bits) {
    EmulatedDrive *drive = emulated_drive_of(station);
    /* Several pieces of work may come between two ticks, and each must have its chance. */
    if (drive->tick_is_held && next_random(&drive->random) % 2)
        release_tick(drive, (uint16_t)(1 + next_random(&drive->random) % MAX_DELAY_INSTRUCTIONS));
    if (runs(drive)) restart_unless(emulated_board_work(&drive->board, bits), drive);
}

/* The answer is all zeros if none came. */
static const LinkFrame *ask(const Station *station, LinkKind kind, const void *data, size_t size) {
    static const LinkFrame none;
    EmulatedDrive *drive = emulated_drive_of(station);
    const bool answered = runs(drive) && restart_unless(emulated_board_ask(&drive->board, kind, data, size), drive);
    return answered ? &drive->board.answer : &none;
}

static Abort abort_in(const LinkFrame *answer) {
    return answer->size < WORD ? ABORT_HARDWARE : (Abort)get_u32(answer->data);
}

static Abort read_object(Station *station, const Object *object, uint8_t *data) {
    const uint32_t address = object_address(object);
    const LinkFrame *answer = ask(station, LINK_READ, &address, sizeof address);
    if (answer->size > WORD + PROCESSOR_MAX_OBJECT_BYTES) return ABORT_OUT_OF_MEMORY;
    if (answer->size > WORD) memcpy(data, answer->data + WORD, answer->size - WORD);
    return abort_in(answer);
}

static Abort write_object(Station *station, const Object *object, const uint8_t *data, uint32_t size) {
    uint8_t order[WORD + PROCESSOR_MAX_OBJECT_BYTES];
    if (size > PROCESSOR_MAX_OBJECT_BYTES) return ABORT_SIZE;
    put_u32(order, object_address(object));
    memcpy(order + WORD, data, size);
    return abort_in(ask(station, LINK_WRITE, order, WORD + size));
}

static bool inject_fault(Station *station, unsigned axis, uint32_t code) {
    uint8_t order[WORD + 1] = {[WORD] = (uint8_t)axis};
    put_u32(order, code);
    return ask(station, LINK_INJECT, order, sizeof order)->data[0];
}

static Traffic classify(const Station *station, const CanFrame *frame) {
    return (Traffic)ask(station, LINK_CLASSIFY, frame, sizeof *frame)->data[0];
}

static const FaultType *fault_numbered(const Model *model, unsigned number) {
    return number >= 1 && number <= model->fault_count ? &model->faults[number - 1] : NULL;
}

static AxisStatus axis_status(Station *station, unsigned axis) {
    const uint8_t order = (uint8_t)axis;
    LinkStatus status;
    memcpy(&status, ask(station, LINK_STATUS, &order, sizeof order)->data, sizeof status);
    return (AxisStatus){
        .power_state = status.power_state,
        .mode = status.mode,
        .controlword = status.controlword,
        .statusword = status.statusword,
        .position = status.position,
        .velocity_rps = status.velocity_rps,
        .torque_nm = status.torque_nm,
        .fault = fault_numbered(station->setup.model, status.fault),
        .warning = fault_numbered(station->setup.model, status.warning),
        .homed = status.homed,
        .has_brake = status.has_brake,
    };
}

static unsigned leds(const Station *station, Led found[MAX_LEDS]) {
    char *names = emulated_drive_of(station)->led_names;
    const LinkFrame *answer = ask(station, LINK_LEDS, NULL, 0);
    memcpy(names, answer->data, sizeof answer->data);
    unsigned count = 0;
    for (size_t at = 0; at + 2 < answer->size && count < MAX_LEDS; at += 2 + strlen(names + at + 2) + 1)
        found[count++] = (Led){names + at + 2, answer->data[at], answer->data[at + 1]};
    return count;
}

bool emulated_drive_counts(Station *station, LinkCounts *counts) {
    const LinkFrame *answer = ask(station, LINK_COUNTS, NULL, 0);
    memcpy(counts, answer->data, sizeof *counts);
    return answer->size == sizeof *counts;
}

void emulated_drive_attach(EmulatedDrive *drive, Station *station, Log *log, int elf, bool preempts) {
    *drive = (EmulatedDrive){
        .processor = {boot, stop, tick, work, read_object, write_object, inject_fault, classify, axis_status, leds},
        .board = {station, log, elf},
        .preempts = preempts,
        .random = station->setup.seed + station->setup.number,
    };
    station->processor = &drive->processor;
}
