#include "drive/base/bytes.h"
#include "host/export/describe.h"
#include "host/export/formats.h"

#include <inttypes.h>
#include <string.h>

/* Objects in this range are identifiers and bit fields, which read better in hexadecimal. */
enum { COMMUNICATION_FIRST = 0x1000, COMMUNICATION_LAST = 0x1C13 };

static const char legend[] =
    "## Objects\n\n"
    "- **PDO**: `rx` can be mapped into an RxPDO, `tx` into a TxPDO.\n"
    "- **Saved**: a save keeps it. A blank default is a measured value or a command; a blank range is the type's.\n"
    "- **stored-only**: the object can be read and written as its access says, but nothing in the drive uses it.\n"
    "- **assumed**: the manual does not give its default, type or unit.\n"
    "- **restart**: a new value acts after a save and a restart.\n"
    "- **when disabled**: writes are refused while the motor is driven.\n\n"
    "| Object | Name | Type | Access | Default | Range | Unit | PDO | Saved | Marks |\n"
    "|---|---|---|---|---|---|---|---|---|---|\n";

static void put_text(const char *text, FILE *out) {
    for (; text && *text; text++) {
        if (strchr("\\|*`<[&", *text)) fputc('\\', out);
        fputc(*text == '\n' ? ' ' : *text, out);
    }
}

static void put_cell(const char *text, FILE *out) {
    put_text(text, out);
    fputs(" | ", out);
}

static void put_default(const Model *model, const Object *object, FILE *out) {
    const bool identifier = object->index >= COMMUNICATION_FIRST && object->index <= COMMUNICATION_LAST &&
                            (object->type == TYPE_U16 || object->type == TYPE_U32);
    if (object->type == TYPE_STRING) {
        put_text(object_text(object), out);
    } else if (object->flags & OBJECT_WIDE) {
        describe_put_wide_default(object, out);
    } else if (describe_follows_node_id(object)) {
        fprintf(out, "0x%" PRIX64 " + node id", describe_integer(object, object->initial));
    } else if (describe_takes_drive_number(model, object)) {
        fputs("the drive's number", out);
    } else if (identifier && object->initial.u != 0) {
        fprintf(out, "0x%0*" PRIX32, 2 * (int)object_size(object), object->initial.u);
    } else {
        fputs(describe_number(object, object->initial).text, out);
    }
}

static void put_range(const Object *object, FILE *out) {
    const unsigned choice_count = object_choice_count(object);
    for (unsigned i = 0; i < choice_count; i++)
        fprintf(out, "%s%" PRId32, i ? ", " : "", object->unit->choices[i].value);
    if (choice_count == 0 && object_has_range(object))
        fprintf(out, "%s to %s", describe_number(object, object_range(object).min).text,
                describe_number(object, object_range(object).max).text);
}

static void put_marks(const Object *object, FILE *out) {
    const struct {
        bool applies;
        const char *name;
    } marks[] = {
        {object_is_stored_only(object), "stored-only"},
        {object->flags & OBJECT_ASSUMED, "assumed"},
        {object->flags & OBJECT_AT_RESTART, "restart"},
        {object->flags & OBJECT_WHEN_DISABLED, "when disabled"},
    };
    const char *separator = "";
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        if (!marks[i].applies) continue;
        fprintf(out, "%s%s", separator, marks[i].name);
        separator = ", ";
    }
}

static void put_object(const Model *model, const Object *object, FILE *out) {
    const char *emphasis = object->flags & OBJECT_GROUP ? "**" : "";
    fprintf(out, "| %04X:%02X | %s", object->index, object->sub, emphasis);
    put_text(object->name, out);
    fprintf(out, "%s | %s | %s | ", emphasis, describe_type(object), describe_access(object));
    if (describe_has_default(object)) put_default(model, object, out);
    fputs(" | ", out);
    put_range(object, out);
    fputs(" | ", out);
    put_cell(describe_unit(object), out);
    put_cell(describe_mapping(object), out);
    put_cell(object->flags & OBJECT_SAVED ? "yes" : NULL, out);
    put_marks(object, out);
    fputs(" |\n", out);
}

static void put_pdos(const Model *model, FILE *out) {
    fputs("## PDOs at power-up\n\n| PDO | Direction | Assigned | Entries (object/bits) |\n|---|---|---|---|\n", out);
    for (DefaultPdo pdo = {0}; describe_next_pdo(model, &pdo);) {
        fprintf(out, "| %04X | %s | %s | ", pdo.group->index,
                pdo.direction == PDO_RECEIVE ? "to the drive" : "from the drive", pdo.assigned ? "yes" : "");
        for (unsigned i = 0; i < pdo.entry_count; i++) {
            const PdoEntry entry = describe_pdo_entry(model, &pdo, i);
            fprintf(out, "%s%04X:%02X/%u", i ? ", " : "", entry.index, entry.sub, entry.bits);
        }
        fputs(" |\n", out);
    }
}

static void put_faults(const Model *model, FILE *out) {
    fputs("## Faults and warnings\n\n"
          "`coast` turns the bridge off at once, `stop` first stops the motor as the fault reaction option says, and\n"
          "with a `warning` the axis runs on. `drive402 fault` raises any of them.\n\n"
          "| Code | Name | Reaction | Cleared by | Raised by |\n|---|---|---|---|---|\n",
          out);
    for (const FaultType *fault = model->faults; fault < model->faults + model->fault_count; fault++) {
        const char *clearing = fault->needs_restart ? "restart" : "fault reset";
        fprintf(out, "| %04" PRIX32 " | ", fault->code);
        put_cell(fault->name, out);
        fprintf(out, "%s | %s | %s |\n", describe_severity(fault),
                fault->severity == FAULT_WARNING ? "the end of its cause" : clearing,
                fault->cause == CAUSE_NONE ? "injection only" : "its cause");
    }
}

bool export_markdown(const Model *model, FILE *out) {
    unsigned stored_only = 0;
    for (unsigned i = 0; i < model->object_count; i++)
        stored_only += object_is_stored_only(&model->objects[i]);

    fputs("# ", out);
    put_text(model->name, out);
    fprintf(out,
            ": objects, PDOs and faults\n\n"
            "`drive402 export markdown` generates this page from the model's table.\n"
            "Of its %u entries, %u are stored-only.\n\n%s",
            model->object_count, stored_only, legend);
    for (unsigned i = 0; i < model->object_count; i++)
        put_object(model, &model->objects[i], out);
    fputc('\n', out);
    put_pdos(model, out);
    fputc('\n', out);
    put_faults(model, out);
    return !ferror(out);
}
