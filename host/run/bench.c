#include "host/run/bench.h"

#include "host/base/parse.h"
#include "host/run/names.h"

#include <stdlib.h>
#include <string.h>

static bool load_drive(Bench *bench, Station *station, Failure *failure) {
    KeptDrive kept = {station->setup.model, &station->flash, station->sii, sizeof station->sii};
    if (!state_folder_load(bench->state, station->setup.number, &kept, failure)) return false;
    bench->drives[station->setup.number - 1].eeprom_was_written = kept.eeprom_written;
    for (unsigned axis = 0; kept.has_axes && axis < kept.model->axis_count; axis++)
        plant_restore(&station->plants[axis], &kept.axes[axis]);
    return true;
}

/* Brings `sii` up to date, and says whether a master has changed the EEPROM since it last was. */
static bool follow_eeprom(Bench *bench, Station *station) {
    size_t chip_bytes = 0;
    const uint8_t *eeprom = station->chip ? esc_eeprom(station->chip, &chip_bytes) : NULL;
    if (!eeprom || memcmp(eeprom, station->sii, sizeof station->sii) == 0) return false;
    memcpy(station->sii, eeprom, sizeof station->sii);
    bench->drives[station->setup.number - 1].eeprom_was_written = true;
    return true;
}

static bool store_drive(Bench *bench, Station *station, Failure *failure) {
    follow_eeprom(bench, station);
    const bool eeprom_written = bench->drives[station->setup.number - 1].eeprom_was_written;
    KeptDrive kept = {station->setup.model, &station->flash, station->sii, sizeof station->sii, eeprom_written, true};
    for (unsigned axis = 0; axis < kept.model->axis_count; axis++)
        kept.axes[axis] = plant_memory(&station->plants[axis]);
    return state_folder_store(bench->state, station->setup.number, &kept, failure);
}

/* A failure here is not the end of the run. */
static bool store_or_complain(Bench *bench, Station *station) {
    Failure failure;
    if (store_drive(bench, station, &failure)) return true;
    say("%s. The folder keeps drive %u's last save; this one is tried again at the next, and at exit", failure.message,
        station->setup.number);
    return false;
}

/* A master writes an EEPROM word by word, and nothing says when it has done. */
static void store_new_eeproms(void *context) {
    enum { PERIOD_NS = 100 * NS_PER_MS };
    Bench *bench = context;
    Rig *rig = bench->rig;
    for (size_t i = 0; i < rig->line_count; i++)
        if (follow_eeprom(bench, rig->on_line[i])) store_or_complain(bench, rig->on_line[i]);
    bench->eeprom_timer.due_ns = rig->time_ns + PERIOD_NS;
}

/* So that the master learns of it too. */
static void act_as_if_flash_failed(Drive *drive, const Event *event) {
    drive->storage.damaged = true;
    if (event->kind == EVENT_FILE_STORED) drive->files.transfer.objection = (FileVerdict){FILE_FLASH_FAILED};
}

static void on_event(void *context, Station *station, const Event *event) {
    Bench *bench = context;
    const bool stored = event->kind == EVENT_SAVED || event->kind == EVENT_RESTORED || event->kind == EVENT_FILE_STORED;
    if (!bench->state || !stored || store_or_complain(bench, station))
        log_event(bench->log, station, event);
    else if (!station->processor)
        act_as_if_flash_failed(&station->drive, event);
}

static bool set_plants(Station *station, const SettingList *own, const TextList *common, Failure *failure) {
    const Model *model = station->setup.model;
    for (const Setting *setting = own->items; own->count && setting < own->items + own->count; setting++) {
        bool set = setting->axis <= model->axis_count ||
                   FAIL_USAGE(failure, "there is no axis %u; %s has %u", setting->axis, model->name, model->axis_count);
        for (unsigned axis = 0; set && axis < model->axis_count; axis++)
            if (!setting->axis || setting->axis == axis + 1)
                set = set_plant_keys(&station->plants[axis], &setting->text, 1, failure);
        if (!set) return origin_blame(setting->origin, failure);
    }
    for (unsigned axis = 0; axis < model->axis_count; axis++)
        if (!set_plant_keys(&station->plants[axis], common->items, common->count, failure)) return false;
    return true;
}

static bool set_up_station(Bench *bench, Station *station, const RunOptions *options, Failure *failure) {
    const Place *place = &bench->lineup.places[station->setup.number - 1];
    station->node_id = place->addresses.node_id;
    station->modbus_unit = place->addresses.modbus_unit;
    if (place->addresses.alias) sii_set_alias(station->sii, (uint16_t)place->addresses.alias);
    return (!bench->state || load_drive(bench, station, failure)) &&
           set_plants(station, &place->wish->plants, &options->plant_settings, failure);
}

/* Tries the events on a silent twin of the rig, so that a bad one is refused before anything starts. */
static bool rehearse(RigSetup setup, const RigPlan *plan, Failure *failure) {
    if (!plan->event_count) return true;
    Bench twin = {.log = log_create(setup.count, NULL, NULL)};
    setup.context = &twin;
    twin.rig = rig_create(&setup);
    const bool fit = twin.log && twin.rig && rig_start(twin.rig) ? timeline_rehearse(plan, twin.rig, failure)
                                                                 : FAIL(failure, "out of memory");
    bench_free(&twin);
    return fit;
}

bool bench_start(Bench *bench, const RunOptions *options, Failure *failure) {
    *bench = (Bench){0};
    if (!lineup_build(&bench->lineup, options, failure)) return false;
    const RigSetup setup = {.models = bench->lineup.models,
                            .count = bench->lineup.count,
                            .seed = options->seed,
                            .strict = options->strict,
                            .lockstep = options->lockstep,
                            .cycle_ns = options->cycle_ns,
                            .report = on_event,
                            .context = bench};
    bench->drives = calloc(setup.count, sizeof *bench->drives);
    bench->log = log_create(setup.count, log_output_write, &bench->output);
    bench->rig = rig_create(&setup);
    if (!bench->drives || !bench->log || !bench->rig)
        return FAIL(failure, "cannot build the drives: memory ran out, or their description does not fit the SII");
    if (options->firmware) {
        bench->firmware = firmware_attach(bench->rig, bench->log, options->firmware, options->preempt, failure);
        if (!bench->firmware) return false;
    }
    if (options->state_folder) {
        bench->state = state_folder_open(options->state_folder, failure);
        if (!bench->state) return false;
    }
    for (size_t i = 0; i < setup.count; i++)
        if (!set_up_station(bench, &bench->rig->stations[i], options, failure)) return false;
    if (!rehearse(setup, &options->plan, failure)) return false;
    log_follow_injection(bench->log, &bench->rig->injection);
    if (!log_output_open(&bench->output, options->log_file, failure)) return false;
    if (!rig_start(bench->rig)) return FAIL(failure, "out of memory");
    if (bench->firmware && !firmware_has_started(bench->firmware, failure)) return false;
    for (size_t i = 0; i < setup.count; i++)
        log_power_up(bench->log, &bench->rig->stations[i]);
    bench->eeprom_timer = (RigTimer){bench->rig->time_ns, store_new_eeproms, bench};
    if (bench->state) rig_add_timer(bench->rig, &bench->eeprom_timer);
    timeline_start(&bench->timeline, &options->plan, bench->rig, bench->log);
    return evidence_open(&bench->evidence, bench->rig, options, failure);
}

bool bench_keep_state(Bench *bench, Failure *failure) {
    bool kept = true;
    for (size_t i = 0; bench->state && i < bench->lineup.count; i++) {
        station_finish_saving(&bench->rig->stations[i]);
        kept &= store_drive(bench, &bench->rig->stations[i], failure);
    }
    return kept;
}

void bench_free(Bench *bench) {
    evidence_close(&bench->evidence);
    state_folder_close(bench->state);
    firmware_free(bench->firmware);
    rig_destroy(bench->rig);
    log_destroy(bench->log);
    log_output_close(&bench->output);
    free(bench->drives);
    lineup_free(&bench->lineup);
}
