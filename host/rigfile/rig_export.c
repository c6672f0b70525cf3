#include "host/rigfile/rig_export.h"

#include "host/base/parse.h"
#include "host/control/protocol.h"
#include "host/control/views.h"
#include "host/export/formats.h"
#include "host/rigfile/rig_file.h"
#include "host/run/bench.h"

#include <string.h>

static json_t *address_json(unsigned address) {
    return address ? json_integer(address) : json_null();
}

static json_t *drive_json(const Bench *bench, size_t position) {
    const Lineup *lineup = &bench->lineup;
    const Addresses *addresses = &lineup->places[position].addresses;
    size_t copy = 0;
    while (&lineup->copies[copy].model != lineup->models[position])
        copy++;
    json_t *plants = json_array();
    for (unsigned axis = 0; axis < lineup->models[position]->axis_count; axis++)
        json_array_append_new(plants, view_plant(&bench->rig->stations[position].plants[axis]));
    return json_pack("{si si so so so so}", "drive", (int)position + 1, "model", (int)copy, "node_id",
                     address_json(addresses->node_id), "modbus_unit", address_json(addresses->modbus_unit), "alias",
                     address_json(addresses->alias), "plants", plants);
}

static json_t *event_json(const TimedCommand *event) {
    json_t *words = json_array();
    for (size_t i = 0; i < event->word_count; i++)
        json_array_append_new(words, protocol_text(event->words[i]));
    return json_pack("{sf so}", "time_s", (double)event->time_ns / NS_PER_S, "command", words);
}

static bool write_json(const Bench *bench, const RunOptions *options, FILE *out) {
    json_t *models = json_array(), *drives = json_array(), *events = json_array();
    bool whole = true;
    for (size_t i = 0; i < bench->lineup.copy_count; i++)
        whole &= json_array_append_new(models, export_json_tree(&bench->lineup.copies[i].model)) == 0;
    for (size_t i = 0; i < bench->lineup.count; i++)
        whole &= json_array_append_new(drives, drive_json(bench, i)) == 0;
    for (size_t i = 0; i < options->plan.event_count; i++)
        whole &= json_array_append_new(events, event_json(&options->plan.events[i])) == 0;
    json_t *root = json_pack("{si ss sf sI sb so so so}", "format_version", RIG_FILE_FORMAT_VERSION, "clock",
                             options->lockstep ? "lockstep" : "real", "cycle_s", (double)options->cycle_ns / NS_PER_S,
                             "seed", (json_int_t)options->seed, "strict", options->strict, "drives", drives, "events",
                             events, "models", models);
    whole = whole && json_dumpf(root, out, PROTOCOL_JSON_FORMAT | JSON_INDENT(2)) == 0 && fputc('\n', out) != EOF;
    json_decref(root);
    return whole;
}

static bool write_rig(const ExportFormat *format, const Bench *bench, const RunOptions *options, FILE *out,
                      Failure *failure) {
    const Model *model = bench->lineup.models[0];
    const bool is_json = strcmp(format->name, "json") == 0;
    if (!is_json && bench->lineup.copy_count > 1)
        return FAIL_USAGE(failure, "%s describes one drive, and this rig has %zu different ones; try `export json`",
                          format->name, bench->lineup.copy_count);
    if (export_subject(format, model) != model)
        return FAIL_USAGE(failure, "this rig's %s is on %s, so it has no %s", model->name,
                          model->canopen ? "CANopen" : "EtherCAT", format->name);
    return (is_json ? write_json(bench, options, out) : format->write(model, out)) ||
           FAIL_ERRNO(failure, "cannot write to standard output");
}

bool rig_export(const ExportFormat *format, const char *path, FILE *out, Failure *failure) {
    RunOptions options;
    Bench bench = {0};
    const bool written = run_options_parse(&options, (char *const[]){(char *)path, NULL}, failure) &&
                         bench_start(&bench, &options, failure) && write_rig(format, &bench, &options, out, failure);
    bench_free(&bench);
    run_options_free(&options);
    return written;
}
