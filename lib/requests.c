/* Objects, plant keys and commands. They go the way of the control socket's, so they have its checks and messages. */
#include "host/control/requests.h"

#include "host/run/names.h"
#include "lib/handle.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static json_t *message_of(char *command) {
    static const char spaces[] = " \t\r\n";
    char *rest = NULL;
    const char *name = strtok_r(command, spaces, &rest);
    json_t *arguments = json_array();
    for (const char *word = NULL; name && (word = strtok_r(NULL, spaces, &rest));)
        json_array_append_new(arguments, protocol_text(word));
    return json_pack("{s:o, s:o}", "command", protocol_text(name ? name : ""), "arguments", arguments);
}

/* Returns the reply, or NULL if a step must be run first. */
static json_t *serve(drive402_rig *rig, char *command, uint64_t *step_ns) {
    json_t *message = message_of(command);
    char *line = json_dumps(message, JSON_COMPACT);
    json_t *reply = line ? request_serve(rig->bench.rig, line, strlen(line), step_ns) : NULL;
    json_decref(message);
    free(line);
    return reply;
}

/* Returns the result, which the caller releases, or NULL after a failure. */
__attribute__((format(printf, 2, 3))) static json_t *ask(drive402_rig *rig, const char *format, ...) {
    if (!handle_is_free(rig)) return NULL;
    handle_enter(rig);
    char command[MAX_REQUEST_BYTES];
    va_list arguments;
    va_start(arguments, format);
    const bool fits = (size_t)vsnprintf(command, sizeof command, format, arguments) < sizeof command;
    va_end(arguments);
    uint64_t step_ns = 0;
    json_t *reply = fits ? serve(rig, command, &step_ns) : NULL;
    handle_leave(rig);
    if (step_ns && drive402_step(rig, step_ns)) reply = request_step_done(rig->bench.rig);

    const char *error = fits ? "out of memory" : "the command is too long";
    json_t *result = NULL;
    (void)json_unpack(reply, "{s?O, s?s}", "result", &result, "error", &error);
    if (!result) failure_set(handle_failure(), EXIT_USAGE, "%s", error);
    json_decref(reply);
    return result;
}

static bool succeeded(json_t *result) {
    json_decref(result);
    return result != NULL;
}

const char *drive402_request(drive402_rig *rig, const char *command) {
    json_t *result = ask(rig, "%s", command);
    if (!result) return NULL;
    free(rig->result);
    rig->result = json_dumps(result, PROTOCOL_JSON_FORMAT);
    json_decref(result);
    if (!rig->result) failure_set(handle_failure(), EXIT_OWN_FAILURE, "out of memory");
    return rig->result;
}

bool drive402_get(drive402_rig *rig, unsigned drive, uint16_t index, uint8_t sub, double *value) {
    json_t *result = ask(rig, "get %u %04X:%02X", drive, index, sub);
    if (!result) return false;
    const bool is_number = json_is_number(result);
    if (is_number) *value = json_number_value(result);
    json_decref(result);
    return is_number ||
           FAIL_USAGE(handle_failure(), "%04X:%02X is not a number; read it with drive402_request", index, sub);
}

bool drive402_set(drive402_rig *rig, unsigned drive, uint16_t index, uint8_t sub, double value) {
    return succeeded(ask(rig, "set %u %04X:%02X %.15g", drive, index, sub, value));
}

static const PlantKey *find_key(const Plant *plant, const char *name) {
    const PlantKey *key = plant ? name_plant_key(plant, name, handle_failure()) : NULL;
    if (!key || key->kind != PLANT_WORD) return key;
    failure_set(handle_failure(), EXIT_USAGE, "%s is a word; use drive402_request", name);
    return NULL;
}

bool drive402_plant_get(drive402_rig *rig, unsigned drive, unsigned axis, const char *key, double *value) {
    const Plant *plant = handle_plant(rig, drive, axis);
    const PlantKey *found = find_key(plant, key);
    if (!found) return false;
    handle_enter(rig);
    const PlantValue truth = plant_get(plant, found);
    handle_leave(rig);
    *value = truth.kind == PLANT_NUMBER ? truth.number : truth.kind == PLANT_FLAG ? (double)truth.flag : (double)NAN;
    return true;
}

bool drive402_plant_set(drive402_rig *rig, unsigned drive, unsigned axis, const char *key, double value) {
    const PlantKey *found = find_key(handle_plant(rig, drive, axis), key);
    if (!found) return false;
    if (found->kind == PLANT_FLAG && (value == 0 || value == 1))
        return succeeded(ask(rig, "plant %u.%u %s=%s", drive, axis, key, value == 1 ? "true" : "false"));
    return succeeded(ask(rig, "plant %u.%u %s=%.15g", drive, axis, key, value));
}
