#include "host/run/lineup.h"

#include "drive/bus/canopen/protocol.h"
#include "drive/bus/modbus/rtu.h"
#include "host/base/parse.h"
#include "host/import/wide_text.h"
#include "host/report/words.h"
#include "host/run/names.h"

#include <stdlib.h>
#include <string.h>

/* What fits in one mailbox message, and among the SII's strings. */
enum { MAX_TEXT_BYTES = 64 };

static ModelCopy *copy_model(Lineup *lineup, const Model *model, bool shared) {
    for (size_t i = 0; shared && i < lineup->copy_count; i++)
        if (lineup->copies[i].original == model) return &lineup->copies[i];
    Object *objects = calloc(model_row_count(model), sizeof *objects);
    if (!objects) return NULL;
    memcpy(objects, model->objects, model_row_count(model) * sizeof *objects);
    ModelCopy *copy = &lineup->copies[lineup->copy_count++];
    *copy = (ModelCopy){*model, objects, shared ? model : NULL};
    copy->model.objects = objects;
    return copy;
}

static bool pin(Lineup *lineup, const Model *model, Object *object, const char *text, Failure *failure) {
    const ObjectLabel label = words_for_object(model, object->index, object->sub);
    if (object_is_measured(object))
        return FAIL_USAGE(
            failure, "%s comes from the running drive, so it has no power-up value to set; a plant key may change it",
            label.text);
    object->flags = (object->flags | OBJECT_PINNED) & (uint16_t)~OBJECT_NO_DEFAULT;
    if (object->flags & OBJECT_WIDE) return wide_set_default(&lineup->texts, object, text, failure);
    if (object->type == TYPE_STRING) {
        object->text = text;
        return (*text && strlen(text) <= MAX_TEXT_BYTES) ||
               FAIL_USAGE(failure, "%s takes a text of 1 to %d bytes", label.text, MAX_TEXT_BYTES);
    }
    ObjectValue value;
    if (!name_value(model, object, text, &value, failure)) return false;
    object->initial = value;
    const Abort abort = object_check_value(object, object->initial);
    return abort == ABORT_NONE || name_refusal(model, object, abort, failure);
}

/* At least one of the copies must have the object. */
static bool apply_setting(Lineup *lineup, ModelCopy *copies, size_t count, const char *setting, Failure *failure) {
    char address[128];
    const char *text = parse_pair(setting, '=', address, sizeof address);
    if (!text) return FAIL_USAGE(failure, "--set takes OBJECT=VALUE, such as 6081=50000, not '%.100s'", setting);
    bool found = false;
    for (ModelCopy *copy = copies; copy < copies + count; copy++) {
        const Object *object = name_object(&copy->model, address, failure);
        if (!object) continue;
        if (!pin(lineup, &copy->model, copy->objects + (object - copy->objects), text, failure)) return false;
        found = true;
    }
    return found;
}

/* The one plant key that is read before there is a plant: a vendor's file gets the power stage and the loops that suit
 * its motor. The last setting wins, as it will in the plant. NULL if there is none. */
static const char *chosen_motor(const DriveWish *wish, const RunOptions *options) {
    static const char key[] = "motor=";
    const size_t own = wish->plants.count;
    for (size_t i = own + options->plant_settings.count; i-- > 0;) {
        const char *setting = i < own ? wish->plants.items[i].text : options->plant_settings.items[i - own];
        if (strncmp(setting, key, strlen(key)) == 0) return setting + strlen(key);
    }
    return NULL;
}

/* A DCF's node id serves for one drive, unless the rig file gives another. */
static const Model *name_drive(Lineup *lineup, DriveWish *wish, const RunOptions *options, Failure *failure) {
    FileChoices choices = wish->choices;
    if (!is_vendors_file(wish->name))
        return file_choices_unused(&choices, failure) ? name_model(wish->name, failure) : NULL;
    choices.strict = options->strict;
    choices.motor = chosen_motor(wish, options);
    if (!choices.device) choices.device = options->file_choices.device;
    if (!choices.like) choices.like = options->file_choices.like;
    if (!choices.units_per_rev) choices.units_per_rev = options->file_choices.units_per_rev;
    const Imported *imported = imports_load(&lineup->imports, wish->name, &choices, failure);
    if (imported && !wish->first.node_id && wish->count * options->repeats == 1)
        wish->first.node_id = imported->node_id;
    return imported ? &imported->model : NULL;
}

static const Model *choose_model(Lineup *lineup, DriveWish *wish, const RunOptions *options, Failure *failure) {
    const Model *named = name_drive(lineup, wish, options, failure);
    if (!named && wish != options->plan.drives && !wish->origin.file && !options->command &&
        !is_vendors_file(wish->name))
        failure_append(failure, " A command goes after --.");
    if (!named) return NULL;
    const Model *model = model_on_bus(named, wish->bus ? wish->bus : options->bus);
    if (model_is_on(model, wish->bus)) return model;
    failure_set(failure, EXIT_USAGE, "%s has only %s", model->name, model->canopen ? "CANopen" : "EtherCAT");
    return NULL;
}

static unsigned nth_address(unsigned first, size_t nth, unsigned otherwise) {
    return first ? first + (unsigned)nth : otherwise;
}

static void add_drive(Lineup *lineup, const Model *model, const DriveWish *wish, size_t nth) {
    const unsigned number = (unsigned)lineup->count + 1;
    const Addresses addresses = {nth_address(wish->first.node_id, nth, model->canopen ? number : 0),
                                 nth_address(wish->first.modbus_unit, nth, number <= MAX_UNIT ? number : 0),
                                 nth_address(wish->first.alias, nth, 0)};
    lineup->models[lineup->count] = model;
    lineup->places[lineup->count++] = (Place){wish, addresses};
}

static bool grant_wish(Lineup *lineup, DriveWish *wish, const RunOptions *options, Failure *failure) {
    const Model *model = choose_model(lineup, wish, options, failure);
    if (!model) return origin_blame(wish->origin, failure);
    if (model->canopen ? wish->first.alias : wish->first.node_id) {
        failure_set(failure, EXIT_USAGE, "this %s is on %s, where a drive has no %s", model->name,
                    model->canopen ? "CANopen" : "EtherCAT", model->canopen ? "alias" : "node_id");
        return origin_blame(wish->origin, failure);
    }
    ModelCopy *copy = copy_model(lineup, model, !wish->objects.count);
    if (!copy) return FAIL(failure, "out of memory");
    for (size_t i = 0; i < wish->objects.count; i++)
        if (!apply_setting(lineup, copy, 1, wish->objects.items[i].text, failure))
            return origin_blame(wish->objects.items[i].origin, failure);
    for (size_t nth = 0; nth < wish->count; nth++)
        add_drive(lineup, &copy->model, wish, nth);
    return true;
}

/* `holders` has the number of the drive at each address. */
static bool claim(const Lineup *lineup, size_t *holders, size_t number, unsigned address, const char *kind,
                  Failure *failure) {
    const size_t holder = holders[address];
    holders[address] = number;
    if (!address || !holder) return true;
    failure_set(failure, EXIT_USAGE, "drives %zu and %zu both have %s %u", holder, number, kind, address);
    const Origin later = lineup->places[number - 1].wish->origin;
    return origin_blame(later.file ? later : lineup->places[holder - 1].wish->origin, failure);
}

static bool check_addresses(const Lineup *lineup, Failure *failure) {
    size_t nodes[CANOPEN_MAX_NODE_ID + 1] = {0}, units[MAX_UNIT + 1] = {0};
    for (size_t i = 0; i < lineup->count; i++) {
        const Addresses *addresses = &lineup->places[i].addresses;
        if (!claim(lineup, nodes, i + 1, addresses->node_id, "node id", failure) ||
            !claim(lineup, units, i + 1, addresses->modbus_unit, "Modbus unit", failure))
            return false;
    }
    return true;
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
    const RigPlan *plan = &options->plan;
    const size_t count = plan->drive_count * options->repeats;
    *lineup = (Lineup){.models = (const Model **)calloc(count, sizeof(Model *)),
                       .places = calloc(count, sizeof(Place)),
                       .copies = calloc(plan->wish_count, sizeof(ModelCopy))};
    if (!lineup->models || !lineup->places || !lineup->copies) return FAIL(failure, "out of memory");
    for (size_t i = 0; i < plan->wish_count; i++)
        if (!grant_wish(lineup, &plan->drives[i], options, failure)) return false;
    if (!lineup->imports.files && !file_choices_unused(&options->file_choices, failure)) return false;
    while (lineup->count < count) {
        const size_t repeated = lineup->count - plan->drive_count;
        const DriveWish *wish = lineup->places[repeated].wish;
        for (size_t nth = 0; nth < wish->count; nth++)
            add_drive(lineup, lineup->models[repeated], wish, nth);
    }
    if (!check_buses(lineup, options, failure) || !check_addresses(lineup, failure)) return false;
    for (size_t i = 0; i < options->object_settings.count; i++)
        if (!apply_setting(lineup, lineup->copies, lineup->copy_count, options->object_settings.items[i], failure))
            return false;
    return true;
}

void lineup_free(Lineup *lineup) {
    for (size_t i = 0; i < lineup->copy_count; i++)
        free(lineup->copies[i].objects);
    imports_free(&lineup->imports);
    arena_free(&lineup->texts);
    free(lineup->copies);
    free(lineup->places);
    free((void *)lineup->models);
}
