#include "host/run/lineup.h"

#include "drive/bus/canopen/protocol.h"
#include "host/base/parse.h"
#include "host/report/words.h"
#include "host/run/names.h"

#include <stdlib.h>
#include <string.h>

/* What fits in one mailbox message, and among the SII's strings. */
enum { MAX_TEXT_BYTES = 64 };

static const Model *copy_once(Lineup *lineup, const Model *model) {
    for (size_t i = 0; i < lineup->copy_count; i++)
        if (lineup->copies[i].model.name == model->name) return &lineup->copies[i].model;
    Object *objects = calloc(model->object_count, sizeof *objects);
    if (!objects) return NULL;
    memcpy(objects, model->objects, model->object_count * sizeof *objects);
    ModelCopy *copy = &lineup->copies[lineup->copy_count++];
    *copy = (ModelCopy){*model, objects};
    copy->model.objects = objects;
    return &copy->model;
}

static bool pin(const Model *model, Object *object, const char *text, Failure *failure) {
    const ObjectLabel label = words_for_object(model, object->index, object->sub);
    if (object_is_measured(object))
        return FAIL_USAGE(failure, "%s comes from the running drive, so --set cannot change it; --plant may",
                          label.text);
    object->flags |= OBJECT_PINNED;
    if (object->type == TYPE_STRING) {
        object->text = text;
        return (*text && strlen(text) <= MAX_TEXT_BYTES) ||
               FAIL_USAGE(failure, "%s takes a text of 1 to %d bytes", label.text, MAX_TEXT_BYTES);
    }
    if (!name_value(model, object, text, &object->initial, failure)) return false;
    const Abort abort = object_check_value(object, object->initial);
    return abort == ABORT_NONE || name_refusal(model, object, abort, failure);
}

static bool apply_setting(Lineup *lineup, const char *setting, Failure *failure) {
    char address[128];
    const char *text = parse_pair(setting, '=', address, sizeof address);
    if (!text) return FAIL_USAGE(failure, "--set takes OBJECT=VALUE, such as 6081=50000, not '%.100s'", setting);
    bool found = false;
    for (ModelCopy *copy = lineup->copies; copy < lineup->copies + lineup->copy_count; copy++) {
        const Object *object = name_object(&copy->model, address, failure);
        if (!object) continue;
        if (!pin(&copy->model, copy->objects + (object - copy->objects), text, failure)) return false;
        found = true;
    }
    return found;
}

static bool check_buses(const Lineup *lineup, const RunOptions *options, Failure *failure) {
    size_t on_can = 0, last_on_can = 0;
    for (size_t i = 0; i < lineup->count; i++) {
        if (!lineup->models[i]->canopen) continue;
        on_can++;
        last_on_can = i + 1;
    }
    if (on_can > CANOPEN_MAX_NODE_ID)
        return FAIL_USAGE(failure, "that makes %zu CANopen nodes, and a bus holds at most %d", on_can,
                          CANOPEN_MAX_NODE_ID);
    if (last_on_can > CANOPEN_MAX_NODE_ID)
        return FAIL_USAGE(failure,
                          "drive %zu is on CAN, where its number is its node id, and those end at %d; list the "
                          "CANopen drives first",
                          last_on_can, CANOPEN_MAX_NODE_ID);
    if (options->bus == ON_CANOPEN && !on_can) return FAIL_USAGE(failure, "none of these drives has CANopen");
    if (options->bus == ON_ETHERCAT && on_can == lineup->count)
        return FAIL_USAGE(failure, "none of these drives has EtherCAT");
    return on_can || !options->can_interface ||
           FAIL_USAGE(failure, "--can needs a drive on CAN; --bus canopen puts there those that have both buses");
}

bool lineup_build(Lineup *lineup, const RunOptions *options, Failure *failure) {
    const size_t named = options->drives.count;
    *lineup = (Lineup){.models = (const Model **)calloc(named * options->repeats, sizeof(Model *)),
                       .count = named * options->repeats,
                       .copies = calloc(named, sizeof(ModelCopy))};
    if (!lineup->models || !lineup->copies) return FAIL(failure, "out of memory");
    for (size_t i = 0; i < named; i++) {
        const Model *model = name_model(options->drives.items[i], failure);
        if (!model && i > 0 && !options->command) failure_append(failure, " A command goes after --.");
        if (!model) return false;
        lineup->models[i] = copy_once(lineup, model_on_bus(model, options->bus));
        if (!lineup->models[i]) return FAIL(failure, "out of memory");
    }
    for (size_t i = named; i < lineup->count; i++)
        lineup->models[i] = lineup->models[i - named];
    if (!check_buses(lineup, options, failure)) return false;
    for (size_t i = 0; i < options->object_settings.count; i++)
        if (!apply_setting(lineup, options->object_settings.items[i], failure)) return false;
    return true;
}

void lineup_free(Lineup *lineup) {
    for (size_t i = 0; i < lineup->copy_count; i++)
        free(lineup->copies[i].objects);
    free(lineup->copies);
    free((void *)lineup->models);
}
