#include "host/import/binder.h"

#include "drive/base/bytes.h"
#include "drive/bus/canopen/protocol.h"
#include "drive/drive.h"
#include "host/import/values.h"
#include "models/models.h"
#include "sim/sii.h"

#include <string.h>

enum { ACTUAL_POSITION_INDEX = 0x6064, RATED_CURRENT_INDEX = 0x6075 };
/* An axis with fewer standard objects than this in the file has only a sketch of a dictionary. */
enum { SKETCH_OBJECTS = 10 };

static bool supply(Binder *binder, const Object *pattern, unsigned index, unsigned axis) {
    const Row *head = description_find(binder->description, index, 0);
    const bool has_room = !binder->description->rows[index] || (row_is_group(head) && !head->listed);
    if (!has_room || binder->describes_base) return false;
    /* A PDO may have given a plain object a sub-index. */
    Row *row = pattern->sub == 0 ? description_put(binder->description, index, 0, pattern->type, pattern->name)
                                 : description_supply(binder->description, index, pattern->sub, pattern->type, NULL);
    binder->supplied += pattern->sub == 0;
    return bind_row(binder, row, pattern, axis);
}

/* Files make plain objects into arrays, and arrays into plain objects. */
static bool merge(Binder *binder, const Object *pattern, unsigned index, unsigned axis) {
    const Description *description = binder->description;
    Row *head = description_find(description, index, 0), *row = description_find(description, index, pattern->sub);
    if (pattern->flags & OBJECT_GROUP) return row_is_group(head) && bind_row(binder, head, pattern, axis);
    if (pattern->sub == 1 && !row && head && !row_is_group(head)) row = head;
    if (pattern->sub == 0 && row_is_group(head)) {
        row = binder->axes_as_entries ? description_find(description, index, axis + 1) : head->next;
        if (row && !head->listed && !binder->axes_as_entries) supply(binder, pattern, index, axis);
    } else if (pattern->sub == 0 && head && head->next) {
        bind_row(binder, head->next, pattern, axis);
    }
    return row && bind_row(binder, row, pattern, axis);
}

/* An object that describes the vendor's motor says nothing of the simulated one. */
static bool is_motor_data(const Row *row, const Object *pattern) {
    if (!row || !row->listed) return false;
    return pattern->signal == SIGNAL_RATED_CURRENT ||
           (pattern->signal == SIGNAL_RATED_TORQUE && (row->object.flags & OBJECT_WRITE));
}

static bool has_sketch(const Binder *binder, unsigned axis) {
    const unsigned first = FIRST_PROFILE_INDEX + axis * AXIS_INDEX_STEP;
    unsigned listed = 0;
    for (unsigned index = first; index < first + AXIS_INDEX_STEP; index++)
        listed += binder->description->rows[index] && binder->description->rows[index]->listed;
    return listed < SKETCH_OBJECTS;
}

/* Limits a turn or two apart are a default for another motor or unit, and would pen this one in. A DCF means its own.
 */
static void open_narrow_limits(Binder *binder, unsigned axis) {
    enum { SOFT_LIMITS_INDEX = 0x607D, LEAST_TURNS = 4 };
    Row *low = description_find(binder->description, SOFT_LIMITS_INDEX + axis * AXIS_INDEX_STEP, 1);
    Row *high = description_find(binder->description, SOFT_LIMITS_INDEX + axis * AXIS_INDEX_STEP, 2);
    if (!low || !high || strcmp(binder->description->format, "DCF") == 0) return;
    const int64_t span = (int64_t)(int32_t)high->initial.bits - (int32_t)low->initial.bits;
    if (span <= 0 || (float)span >= LEAST_TURNS * binder->scales[axis].units_per_rev) return;
    bind_replace_default(binder, low, 0);
    bind_replace_default(binder, high, 0);
}

static void bind_standard_axis(Binder *binder, unsigned axis) {
    static const uint16_t essential[] = {0x6040, 0x6041, 0x6060, 0x6061, 0x6064, 0x607A};
    const Model *servo = model_servo.on_canopen; /* the side that has every mode */
    const bool shares = binder->axes_as_entries && axis > 0;
    const bool supplies_all = !binder->options->strict || has_sketch(binder, axis);
    bind_scaling(binder, axis);
    for (const Object *pattern = servo->objects; pattern < servo->objects + servo->object_count; pattern++) {
        if (pattern->index < FIRST_PROFILE_INDEX || is_scaling_index(pattern->index) || !suits_motor(binder, pattern))
            continue;
        const unsigned index = pattern->index + (shares ? 0 : axis * AXIS_INDEX_STEP);
        Row *row = description_find(binder->description, index, pattern->sub);
        const bool wanted = !shares && (supplies_all || is_among(pattern->index, essential, COUNT_OF(essential)));
        if (is_motor_data(row, pattern)) {
            if (pattern->index == RATED_CURRENT_INDEX && !row->initial.bits && type_bits(row->object.type) >= 16)
                bind_replace_default(binder, row, pattern->initial.u);
        } else if (merge(binder, pattern, index, axis) || (wanted && supply(binder, pattern, index, axis))) {
            continue;
        }
        if (signal_is_setting((Signal)pattern->signal)) bind_hidden(binder, pattern, axis);
    }
    open_narrow_limits(binder, axis);
}

/* The same address in another vendor's file is another thing. */
static void bind_vendor_row(Binder *binder, const Object *pattern) {
    const Description *description = binder->description;
    Row *row = description_find(description, pattern->index, pattern->sub);
    const bool same_vendor =
        binder->options->like && description->identity[0].bits == model_initial(binder->base, IDENTITY_INDEX, 1);
    const bool same_shape = row && row_is_group(row) == ((pattern->flags & OBJECT_GROUP) != 0);
    const bool alike = same_shape && (same_vendor || binder->describes_base);
    if (alike && bind_row(binder, row, pattern, pattern->axis)) return;
    const Row *first = description->rows[pattern->index];
    if (binder->options->like && !row && (!first || first->bound) &&
        supply(binder, pattern, pattern->index, pattern->axis))
        return;
    bind_hidden(binder, pattern, pattern->axis);
}

static bool is_pdo_index(unsigned index) {
    return (index >= INDEX_RPDO && index < PDO_TRANSMIT_MAPPINGS + PDO_MAPPINGS_EACH_WAY) ||
           pdo_is_set_up((uint16_t)index);
}

/* A model's hooks may look up any of its rows. */
static void keep_for_hooks(Binder *binder, const Object *pattern) {
    if (!binder->by_the_book && !description_find(binder->description, pattern->index, pattern->sub))
        bind_hidden(binder, pattern, pattern->axis);
}

/* Where the file has an array as a plain object, the hooks must still find something at the entry's address. */
static bool merge_for_hooks(Binder *binder, const Object *pattern) {
    if (!merge(binder, pattern, pattern->index, pattern->axis)) return false;
    Object stand_in = *pattern;
    stand_in.signal = SIGNAL_NONE;
    keep_for_hooks(binder, &stand_in);
    return true;
}

static void bind_communication_row(Binder *binder, const Object *pattern) {
    static const uint16_t mandatory[] = {DEVICE_TYPE_INDEX, IDENTITY_INDEX, 0x1C00};
    static const uint16_t usual[] = {0x1001, DEVICE_NAME_INDEX, INDEX_HEARTBEAT_TIME, 0x1C32, 0x1C33};
    const bool is_drive = binder->axis_count > 0;
    const bool wanted = is_among(pattern->index, mandatory, COUNT_OF(mandatory)) ||
                        (is_drive && !binder->options->strict && is_among(pattern->index, usual, COUNT_OF(usual))) ||
                        (is_drive && !is_pdo_index(pattern->index) && (!binder->by_the_book || has_sketch(binder, 0)));
    if (is_pdo_index(pattern->index) && !binder->describes_base) { /* bind_bus sees to the file's */
        keep_for_hooks(binder, pattern);
        return;
    }
    if (merge_for_hooks(binder, pattern)) return;
    if (wanted && supply(binder, pattern, pattern->index, pattern->axis)) return;
    if (!binder->by_the_book) bind_hidden(binder, pattern, pattern->axis);
}

static void bind_base(Binder *binder) {
    const Model *base = binder->base, *servo = binder->description->on_can ? model_servo.on_canopen : &model_servo;
    const bool same_bus = (base->canopen != NULL) == binder->description->on_can;
    for (const Object *pattern = base->objects; pattern < base->objects + base->object_count; pattern++) {
        if (pattern->index < FIRST_VENDOR_INDEX) {
            (same_bus || is_hooked(pattern) ? bind_communication_row : keep_for_hooks)(binder, pattern);
        } else if (pattern->index < FIRST_PROFILE_INDEX) {
            if (!suits_motor(binder, pattern)) continue;
            if (binder->axis_count > 0) bind_vendor_row(binder, pattern);
            for (unsigned axis = base->axis_count; axis < binder->axis_count; axis++)
                if (signal_is_setting((Signal)pattern->signal)) bind_hidden(binder, pattern, axis);
        } else if (!binder->by_the_book && !merge_for_hooks(binder, pattern) &&
                   !supply(binder, pattern, pattern->index, pattern->axis)) {
            bind_hidden(binder, pattern, pattern->axis);
        }
    }
    for (const Object *pattern = servo->objects; !same_bus && pattern->index < FIRST_VENDOR_INDEX; pattern++)
        if (!is_hooked(pattern)) bind_communication_row(binder, pattern);
    for (unsigned axis = 0; binder->by_the_book && axis < binder->axis_count; axis++)
        bind_standard_axis(binder, axis);
}

/* Terminals have their own channels at these indexes, as records. */
static bool has_word(const Description *description, unsigned index) {
    const Row *row = description_find(description, index, 0);
    return row && !row_is_group(row) && type_bits(row->object.type) >= 16;
}

static unsigned count_axes(Binder *binder) {
    const Description *description = binder->description;
    const bool says_so = description->profile == PROFILE_DRIVE ||
                         (uint16_t)description_value(description, DEVICE_TYPE_INDEX, 0) == PROFILE_DRIVE;
    if (!says_so && !(has_word(description, CONTROLWORD_INDEX) && has_word(description, STATUSWORD_INDEX))) return 0;
    unsigned count = 1;
    while (count < MAX_AXES && has_word(description, CONTROLWORD_INDEX + count * AXIS_INDEX_STEP))
        count++;
    if (count > 1 || !row_is_group(description_find(description, ACTUAL_POSITION_INDEX, 0))) return count;
    while (count < MAX_AXES && description_find(description, ACTUAL_POSITION_INDEX, count + 1))
        count++;
    binder->axes_as_entries = count > 1;
    return count;
}

static void share_commands(Drive *drive, unsigned axis) {
    const ProfileSettings *first = &drive->setup.axes[0].settings;
    for (unsigned n = 1; axis == 0 && n < drive->setup.model->axis_count; n++) {
        Axis *other = &drive->setup.axes[n];
        if (other->settings.controlword == first->controlword && other->settings.mode == first->mode) continue;
        other->settings.controlword = first->controlword;
        other->settings.mode = first->mode;
        axis_command(other);
    }
}

static const Model *on_bus(const Model *model, bool on_can) {
    return on_can && model->on_canopen ? model->on_canopen : model;
}

/* As for a file that `export` has written. */
static bool describes(const Description *description, const Model *model) {
    const Object *name = dictionary_find(model, DEVICE_NAME_INDEX, 0);
    return (model->canopen != NULL) == description->on_can &&
           same_words(description->name, name && name->text ? name->text : model->name) &&
           description->identity[0].bits == model_initial(model, IDENTITY_INDEX, 1) &&
           description->identity[1].bits == model_initial(model, IDENTITY_INDEX, 2) &&
           description->identity[2].bits == model_initial(model, IDENTITY_INDEX, 3);
}

static bool choose_base(Binder *binder, Failure *failure) {
    const Description *description = binder->description;
    const Model *chosen = binder->axis_count > 0 ? binder->options->like : NULL;
    for (const Model *const *model = built_in_models; binder->axis_count > 0 && *model; model++) {
        if ((chosen && chosen->name != (*model)->name) || !describes(description, on_bus(*model, description->on_can)))
            continue;
        chosen = *model;
        binder->describes_base = true;
    }
    binder->by_the_book = !chosen || (chosen->name == model_servo.name && !binder->describes_base);
    binder->base = on_bus(binder->by_the_book ? &model_servo : chosen, description->on_can);
    if (binder->by_the_book) return true;
    if (binder->axis_count > binder->base->axis_count)
        return FAIL_AT(failure, description->path, 0, "the device has %u axes, so it cannot be like %s, which has %u",
                       binder->axis_count, binder->base->name, binder->base->axis_count);
    const bool base_has_entries = dictionary_find(binder->base, ACTUAL_POSITION_INDEX, 2) != NULL;
    const Row *position = description_find(description, ACTUAL_POSITION_INDEX, 0);
    if (position && position->listed && base_has_entries != binder->axes_as_entries)
        return FAIL_AT(failure, description->path, 0,
                       "the device cannot be like %s: %s has its axes as sub-indexes of 6064h, and the other has not",
                       binder->base->name, base_has_entries ? "that model" : "the device");
    binder->axis_count = binder->base->axis_count;
    binder->axes_as_entries = false;
    return true;
}

bool bind_description(Binder *binder, Model *model, Failure *failure) {
    Description *description = binder->description;
    binder->replaced_list = "";
    bind_pdo_contents(description);
    binder->axis_count = count_axes(binder);
    if (!choose_base(binder, failure)) return false;
    bind_base(binder);
    if (!binder->by_the_book) bind_chosen_scaling(binder);

    *model = *binder->base;
    model->axis_count = (uint8_t)binder->axis_count;
    model->on_canopen = NULL;
    if (binder->by_the_book) {
        model->profile = (ProfileTraits){0};
        model->files = NULL;
    }
    if (binder->axes_as_entries) model->hooks.command = share_commands;
    if (binder->axis_count == 0) {
        model->hooks = (ModelHooks){.read = model->hooks.read, .write = model->hooks.write};
        model->fault_count = 0;
    }
    bind_motor(binder, model);
    bind_bus(binder, model);
    if (!bind_user_signals(binder, failure)) return false;
    if (description->too_large)
        return FAIL_AT(failure, description->path, 0, "the device has more than %d entries, which is the limit",
                       DESCRIPTION_MAX_ROWS);
    bind_table(binder, model);
    return true;
}
