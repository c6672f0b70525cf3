#include "host/web/dictionary.h"

#include "host/control/views.h"
#include "host/export/formats.h"
#include "host/web/remedies.h"

#include <ctype.h>

static const char *const signal_names[SIGNALS] = {
#define SETTING(name, field, effect) [SIGNAL_##name] = #name,
#define SETTINGS(name, array, member, effect) [SIGNAL_##name] = #name,
#define READING(name, expression) [SIGNAL_##name] = #name,
#include "drive/dictionary/signal_list.h"
#undef SETTING
#undef SETTINGS
#undef READING
};

static json_t *in_lower_case(const char *name) {
    char text[64] = "";
    for (size_t i = 0; name && name[i] && i < sizeof text - 1; i++)
        text[i] = (char)tolower((unsigned char)name[i]);
    return name ? json_string(text) : json_null();
}

static json_t *meanings_of(const Unit *unit) {
    json_t *meanings = unit->choice_count ? json_array() : json_null();
    for (unsigned i = 0; i < unit->choice_count; i++)
        json_array_append_new(meanings, json_pack("[i, i]", unit->choices[i].value, unit->choices[i].core));
    return meanings;
}

static json_t *about_object(const Model *model, const Object *object) {
    static const char *const bases[] = {[BASE_CORE] = "core",
                                        [BASE_USER] = "user",
                                        [BASE_ENCODER] = "encoder",
                                        [BASE_RATED_TORQUE] = "rated_torque",
                                        [BASE_RATED_CURRENT] = "rated_current",
                                        [BASE_CHOICE] = "choice",
                                        [BASE_CHOICE_OR_FIRST] = "choice"};
    static const Unit unchanged = {.base = BASE_CORE, .scale = 1};
    const Unit *unit = object->unit ? object->unit : &unchanged;
    return json_pack("{s:i, s:b, s:o, s:i, s:s, s:o, s:o}", "axis", object->axis + 1, "needs_control",
                     web_needs_control(model, object), "signal", in_lower_case(signal_names[object->signal]), "element",
                     object->element, "base", bases[unit->base], "scale", view_float(unit->scale), "meanings",
                     meanings_of(unit));
}

static json_t *about_fault(const FaultType *fault) {
    const Remedy remedy = remedy_for(fault->cause);
    return json_pack("{s:o, s:s, s:s}", "cause_name", in_lower_case(remedy.name), "cause", remedy.cause, "remedy",
                     remedy.remedy);
}

bool serve_dictionary(WebCall *call) {
    const Model *model = call->model;
    json_t *root = call->reply = export_json_tree(model);
    if (!root) return FAIL(call->failure, "out of memory");
    for (unsigned i = 0; i < model->object_count; i++)
        json_object_update_new(json_array_get(json_object_get(root, "objects"), i),
                               about_object(model, &model->objects[i]));
    for (unsigned i = 0; i < model->fault_count; i++)
        json_object_update_new(json_array_get(json_object_get(root, "faults"), i), about_fault(&model->faults[i]));
    json_object_update_new(root, json_pack("{s:b, s:b, s:b, s:i, s:i}", "takes_files", model->files != NULL,
                                           "has_scope", page_row(model, SIGNAL_SCOPE_COMMAND, 0, 0) != NULL, "can_tune",
                                           page_row(model, SIGNAL_EXPERIMENT, 0, 0) != NULL, "input_count",
                                           model->kit.input_count, "output_count", model->kit.output_count));
    return true;
}
