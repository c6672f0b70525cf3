#include "host/firmware/firmware.h"

#include "host/firmware/elf_file.h"
#include "host/firmware/emulated_drive.h"
#include "models/models.h"

#include <stdlib.h>
#include <string.h>

struct Firmware {
    ElfFile file;
    size_t count;
    EmulatedDrive drives[MAX_EMULATED_DRIVES];
};

/* A vendor's file may give any name. */
static bool is_built_in(const Model *model) {
    for (const Model *const *known = built_in_models; *known; known++) {
        const Model *variant = model->canopen && (*known)->on_canopen ? (*known)->on_canopen : *known;
        if (model->summary == variant->summary && model->object_count == variant->object_count) return true;
    }
    return false;
}

static bool check_model(const Model *model, const char *path, const Identity *built_for, Failure *failure) {
    if (!is_built_in(model) || model->axis_count > BOARD_AXES)
        return FAIL_USAGE(failure, "--firmware runs only a built-in model of up to %d axes, and not a vendor's file",
                          BOARD_AXES);
    if (strcmp(model->name, built_for->model) != 0)
        return FAIL_USAGE(failure, "'%s' is the firmware of %s, not of %s; with --firmware, every drive runs that file",
                          path, built_for->model, model->name);
    for (const Object *object = model->objects; object < model->objects + model->object_count; object++)
        if (object->flags & OBJECT_PINNED)
            return FAIL_USAGE(failure,
                              "--set cannot change the table that is built into --firmware; use 'drive402 set' "
                              "once the drive runs, or a save and --state");
    return true;
}

static bool check_rig(const Rig *rig, const char *path, const Identity *built_for, Failure *failure) {
    if (!rig->setup.lockstep)
        return FAIL_USAGE(failure, "--firmware needs --clock lockstep, since QEMU is slower than the real clock");
    if (rig->setup.count > MAX_EMULATED_DRIVES)
        return FAIL_USAGE(failure, "--firmware starts a QEMU for each drive, and at most %d; this makes %zu",
                          MAX_EMULATED_DRIVES, rig->setup.count);
    for (size_t i = 0; i < rig->setup.count; i++)
        if (!check_model(rig->stations[i].setup.model, path, built_for, failure)) return false;
    return true;
}

Firmware *firmware_attach(Rig *rig, Log *log, const char *path, bool preempts, Failure *failure) {
    Firmware *firmware = calloc(1, sizeof *firmware);
    if (!firmware) {
        failure_set(failure, EXIT_OWN_FAILURE, "out of memory");
        return NULL;
    }
    if (!elf_file_open(&firmware->file, path, failure) || !check_rig(rig, path, &firmware->file.identity, failure)) {
        firmware_free(firmware);
        return NULL;
    }
    firmware->count = rig->setup.count;
    for (size_t i = 0; i < firmware->count; i++)
        emulated_drive_attach(&firmware->drives[i], &rig->stations[i], log, firmware->file.copy, preempts);
    return firmware;
}

bool firmware_has_started(const Firmware *firmware, Failure *failure) {
    for (size_t i = 0; i < firmware->count; i++)
        if (!firmware->drives[i].has_started)
            return FAIL(failure, "the firmware of drive %zu did not start: %s", i + 1,
                        firmware->drives[i].board.trouble);
    return true;
}

void firmware_free(Firmware *firmware) {
    if (!firmware) return;
    for (size_t i = 0; i < firmware->count; i++)
        emulated_board_stop(&firmware->drives[i].board);
    elf_file_close(&firmware->file);
    free(firmware);
}

json_t *firmware_view(Station *station) {
    LinkCounts counts;
    if (!station->processor || !emulated_drive_counts(station, &counts)) return NULL;
    const EmulatedBoard *board = &emulated_drive_of(station)->board;
    const struct {
        const char *key;
        uint64_t value;
    } numbers[] = {
        {"qemu_pid", (uint64_t)board->qemu.pid},
        {"ticks", counts.ticks},
        {"preemptions", counts.preemptions},
        {"tick_instructions", counts.tick_total},
        {"worst_tick_instructions", counts.worst_tick},
        {"worst_lock_instructions", counts.worst_lock},
        {"worst_lock_address", counts.worst_lock_address},
        {"known_loop_instructions", counts.known_loop},
        {"background_stack_bytes", counts.background_stack_bytes},
        {"interrupt_stack_bytes", counts.interrupt_stack_bytes},
        {"model_ram_bytes", counts.model_bytes},
    };
    json_t *view = json_pack("{s:b}", "on_trial", board->summary.on_trial);
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        json_object_set_new(view, numbers[i].key, json_integer((json_int_t)numbers[i].value));
    return view;
}
