#include "host/import/import.h"

#include "host/import/binder.h"
#include "host/import/readers.h"
#include "sim/sii.h"

#include <stdlib.h>
#include <string.h>

static const char *name_without_header(const Description *description) {
    const Row *row = description_find(description, DEVICE_NAME_INDEX, 0);
    return row && row->object.type == TYPE_STRING && row->data_bytes ? row->data : "unnamed";
}

static bool read_file(Description *description, const ImportOptions *options, Failure *failure) {
    Source source;
    bool read = source_read(&source, description->path, failure);
    if (read && source.text[strspn(source.text, " \t\n")] == '<')
        read = esi_read(description, &source, options->device, failure);
    else if (read)
        read = eds_read(description, &source, failure);
    if (source.guessed_encoding) description_note(description, "The text was read as %s.", source.guessed_encoding);
    if (description->unread_values)
        description_note(description, "Defaults and limits that are no numbers are left out: %u, such as on line %u.",
                         description->unread_values, description->first_unread_at);
    source_free(&source);
    if (read && !*description->name) description->name = name_without_header(description);
    return read;
}

static const char *summarise(const Binder *binder, const Model *model) {
    const Description *description = binder->description;
    const unsigned axes = model->axis_count;
    const char *kind = axes == 0   ? "no CiA 402 drive"
                       : axes == 1 ? "a CiA 402 drive"
                                   : arena_print(description->arena, "a CiA 402 drive with %u axes", axes);
    return arena_print(description->arena, "%s%s%s, %s (%s)", description->name, *description->vendor ? " by " : "",
                       description->vendor, kind, model->canopen ? "CANopen" : "EtherCAT");
}

static const char *report(const Binder *binder, const Model *model) {
    const Description *description = binder->description;
    Arena *arena = description->arena;
    const char *motor = binder->options->motor;
    unsigned stored = 0, live = 0;
    for (const Object *row = model->objects; row < model->objects + model->object_count; row++)
        if (row->index >= FIRST_VENDOR_INDEX && !(row->flags & OBJECT_GROUP))
            ++*(object_is_stored_only(row) ? &stored : &live);
    const char *text =
        arena_print(arena, "%s: the %s of %s, with vendor id 0x%08X, product code 0x%08X and revision 0x%08X.",
                    description->path, description->format, model->summary, model_initial(model, IDENTITY_INDEX, 1),
                    model_initial(model, IDENTITY_INDEX, 2), model_initial(model, IDENTITY_INDEX, 3));
    if (model->axis_count == 0)
        return arena_print(arena, "%s Its %u entries are stored-only; get and set reach its process data.%s", text,
                           stored, description->notes);
    text =
        arena_print(arena, "%s Live entries: %u; stored-only: %u; objects that the file lacks, and are supplied: %u.",
                    text, live, stored, binder->supplied);
    text = arena_print(arena, "%s It behaves %s%s, with the motor %s%s.", text,
                       binder->by_the_book ? "by the book" : "like ", binder->by_the_book ? "" : binder->base->name,
                       motor ? motor : model->kit.motor, motor ? "" : " (assumed)");
    if (binder->replaced)
        text = arena_print(arena, "%s Defaults of zero, and others that would stop motion, are replaced: %s%s.", text,
                           binder->replaced_list, binder->replaced > LISTED_REPLACEMENTS ? " and more" : "");
    return arena_print(arena, "%s%s", text, description->notes);
}

static bool build(Imported *imported, const char *path, const ImportOptions *options, Failure *failure) {
    Description description;
    description_init(&description, &imported->arena, path);
    Binder binder = {.description = &description, .options = options};
    Model *model = &imported->model;
    if (!read_file(&description, options, failure) || !bind_description(&binder, model, failure)) return false;
    model->name = description.name;
    model->vendor = description.vendor;
    model->summary = summarise(&binder, model);
    imported->node_id = description.node_id;
    if (description.node_id) description_note(&description, "It is configured as node %d.", description.node_id);
    imported->report = report(&binder, model);
    uint8_t sii[SII_BYTES];
    return model->canopen || sii_build(model, sii, sizeof sii) > 0 ||
           FAIL_AT(failure, path, 0, "its PDOs do not fit in an EEPROM of %d bytes", SII_BYTES);
}

Imported *import_model(const char *path, const ImportOptions *options, Failure *failure) {
    Imported *imported = calloc(1, sizeof *imported);
    if (!imported) failure_set(failure, EXIT_OWN_FAILURE, "out of memory");
    if (!imported || build(imported, path, options, failure)) return imported;
    import_free(imported);
    return NULL;
}

void import_free(Imported *imported) {
    if (imported) arena_free(&imported->arena);
    free(imported);
}
