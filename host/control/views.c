#include "host/control/views.h"

#include "drive/base/bytes.h"
#include "drive/bus/ethercat/registers.h"
#include "host/base/parse.h"
#include "host/export/describe.h"
#include "host/firmware/firmware.h"
#include "host/import/wide_text.h"
#include "host/report/leds.h"
#include "host/report/words.h"
#include "sim/plant/keys.h"
#include "sim/rig/processor.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

json_t *view_time(const Rig *rig) {
    return json_real((double)rig->time_ns / NS_PER_S);
}

json_t *view_float(float value) {
    static const Object as_float = {.type = TYPE_F32};
    if (!isfinite(value)) return json_sprintf("%g", (double)value);
    return json_real(strtod(describe_number(&as_float, (ObjectValue){.f = value}).text, NULL));
}

static json_t *view_fault(const FaultType *fault) {
    return fault ? json_pack("{s:I, s:s}", "code", (json_int_t)fault->code, "name", fault->name) : json_null();
}

json_t *view_axis(AxisStatus axis, unsigned index) {
    const float rpm_per_rps = 60;
    json_t *view =
        json_pack("{s:i, s:s, s:i, s:s}", "axis", index + 1, "state", words_for_power_state(axis.power_state), "mode",
                  axis.mode, "mode_name", words_for_mode(axis.mode));
    json_object_set_new(view, "controlword", json_integer(axis.controlword));
    json_object_set_new(view, "statusword", json_integer(axis.statusword));
    json_object_set_new(view, "position", json_integer(axis.position));
    json_object_set_new(view, "speed_rpm", view_float(axis.velocity_rps * rpm_per_rps));
    json_object_set_new(view, "torque_nm", view_float(axis.torque_nm));
    json_object_set_new(view, "homed", json_boolean(axis.homed));
    json_object_set_new(view, "fault", view_fault(axis.fault));
    json_object_set_new(view, "warning", view_fault(axis.warning));
    return view;
}

static json_t *view_leds(const Station *station) {
    Led leds[MAX_STATION_LEDS];
    const unsigned count = leds_of_station(station, leds);
    json_t *view = json_array();
    for (const Led *led = leds; led < leds + count; led++)
        json_array_append_new(view, json_pack("{s:s, s:s, s:i}", "name", led->name, "pattern",
                                              leds_pattern_name(led->pattern), "flashes",
                                              led->pattern == LED_FLASHES ? led->flashes : 0));
    return view;
}

static const char *bus_state_of(const Station *station) {
    if (!station->powered) return NULL;
    return station->can ? words_for_nmt_state(station->canopen.state)
                        : words_for_bus_state(esc_al_status(station->chip) & AL_STATE_MASK);
}

static json_t *view_drive(Station *station) {
    const Model *model = station->setup.model;
    json_t *axes = json_array();
    for (unsigned axis = 0; station->powered && axis < model->axis_count; axis++)
        json_array_append_new(axes, view_axis(station_axis_status(station, axis), axis));
    json_t *view =
        json_pack("{s:i, s:s, s:b}", "drive", station->setup.number, "model", model->name, "powered", station->powered);
    const bool al_error = station->chip && (esc_al_status(station->chip) & AL_ERROR);
    json_object_set_new(view, "bus", json_string(station->can ? "canopen" : "ethercat"));
    json_object_set_new(view, "bus_state", json_pack("s?", bus_state_of(station)));
    json_object_set_new(view, "al_status_code", json_integer(al_error ? esc_al_status_code(station->chip) : 0));
    json_object_set_new(view, "node_id", station->can ? json_integer(station->canopen.node_id) : json_null());
    json_object_set_new(view, "leds", view_leds(station));
    json_object_set_new(view, "axes", axes);
    if (station->processor) json_object_set_new(view, "firmware", json_pack("o?", firmware_view(station)));
    return view;
}

json_t *view_status(Rig *rig) {
    json_t *drives = json_array();
    for (size_t i = 0; i < rig->setup.count; i++)
        json_array_append_new(drives, view_drive(&rig->stations[i]));
    return json_pack("{s:i, s:o, s:s, s:o}", "pid", (int)getpid(), "time_s", view_time(rig), "clock",
                     rig->setup.lockstep ? "lockstep" : "real", "drives", drives);
}

static json_t *view_plant_value(PlantValue value) {
    switch (value.kind) {
    case PLANT_NUMBER: return json_real(value.number);
    case PLANT_FLAG: return json_boolean(value.flag);
    case PLANT_WORD: return json_string(value.word);
    default: return json_null();
    }
}

json_t *view_plant(const Plant *plant) {
    json_t *view = json_object();
    const PlantKey *key = NULL;
    for (size_t i = 0; (key = plant_key_at(plant, i)); i++)
        json_object_set_new(view, key->name, view_plant_value(plant_get(plant, key)));
    return view;
}

json_t *view_value(const Object *object, const uint8_t *data) {
    if (object->type == TYPE_STRING) return protocol_text((const char *)data);
    return object->type == TYPE_F32 ? view_float((ObjectValue){.u = get_u32(data)}.f)
                                    : wide_json(object, data, object_size(object));
}
