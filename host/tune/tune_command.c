#include "host/tune/tune_command.h"

#include "drive/base/bytes.h"
#include "host/base/parse.h"
#include "host/base/suggest.h"
#include "host/control/client.h"
#include "host/run/names.h"
#include "host/tune/result.h"

#include <signal.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { WORD_BYTES = 32 };

typedef struct {
    char drive[WORD_BYTES];
    unsigned axis;
    const Model *model;
    bool lockstep;
    sigset_t stops; /* blocked, and taken only while waiting, so that the settings are always put back */
} Remote;

static json_t *ask_object(Remote *remote, const Object *object, char *value, Failure *failure) {
    char address[WORD_BYTES];
    (void)snprintf(address, sizeof address, "%04X:%02X", object->index, object->sub);
    return control_ask(value ? "set" : "get", (char *[]){remote->drive, address, value, NULL}, failure);
}

static bool read_object(void *context, const Object *object, ObjectValue *value, Failure *failure) {
    json_t *reply = ask_object(context, object, NULL, failure);
    if (!reply) return false;
    if (object->type == TYPE_F32)
        value->f = (float)json_number_value(reply);
    else
        value->u = (uint32_t)json_integer_value(reply);
    json_decref(reply);
    return true;
}

static bool write_object(void *context, const Object *object, ObjectValue value, Failure *failure) {
    char text[WORD_BYTES];
    if (object->type == TYPE_F32)
        (void)snprintf(text, sizeof text, "%.9g", (double)value.f);
    else
        (void)snprintf(text, sizeof text, "%lld", object_is_signed(object) ? (long long)value.i : (long long)value.u);
    json_t *reply = ask_object(context, object, text, failure);
    json_decref(reply);
    return reply != NULL;
}

static bool let_time_pass(void *context, double seconds, Failure *failure) {
    const Remote *remote = context;
    const struct timespec pause = {.tv_nsec = remote->lockstep ? 0 : (long)(seconds * NS_PER_S)};
    const int stop = sigtimedwait(&remote->stops, NULL, &pause);
    if (stop > 0) {
        failure_set(failure, EXIT_SIGNAL_BASE + stop, "tuning was interrupted");
        return false;
    }
    if (!remote->lockstep) return true;
    char text[WORD_BYTES];
    (void)snprintf(text, sizeof text, "%g", seconds);
    json_t *reply = control_ask("step", (char *[]){text, NULL}, failure);
    json_decref(reply);
    return reply != NULL;
}

static void show_progress(void *context, const char *step) {
    (void)context;
    say("%s", step);
}

static bool find_axis(Remote *remote, char *text, Failure *failure) {
    /* The drives themselves say what is wrong with the name of an axis. */
    json_t *plant = control_ask("plant", (char *[]){text, NULL}, failure);
    json_t *status = plant ? control_ask("status", (char *[]){NULL}, failure) : NULL;
    json_decref(plant);
    if (!status) return false;

    int64_t drive = 0, axis = 1;
    const char *axis_text = parse_pair(text, '.', remote->drive, sizeof remote->drive);
    if (axis_text) (void)parse_integer(axis_text, &axis);
    (void)parse_integer(axis_text ? remote->drive : text, &drive);
    (void)snprintf(remote->drive, sizeof remote->drive, "%d", (int)drive);
    remote->axis = (unsigned)axis - 1;
    const json_t *view = json_array_get(json_object_get(status, "drives"), (size_t)drive - 1);
    const char *model = json_string_value(json_object_get(view, "model"));
    const char *clock = json_string_value(json_object_get(status, "clock"));
    remote->lockstep = clock && strcmp(clock, "lockstep") == 0;
    remote->model = model ? name_model(model, failure) : NULL;
    json_decref(status);
    return remote->model || FAIL_USAGE(failure, "drive %s cannot be tuned: it is no built-in model", remote->drive);
}

static bool parse_arguments(char *const *arguments, char **axis, bool *json, bool *measure, Failure *failure) {
    for (; *arguments; arguments++) {
        Suggestion suggestion = {.typed = *arguments};
        suggestion_offer(&suggestion, "--json");
        suggestion_offer(&suggestion, "--measure");
        if (strcmp(*arguments, "--json") == 0)
            *json = true;
        else if (strcmp(*arguments, "--measure") == 0)
            *measure = true;
        else if (**arguments == '-')
            return suggestion_fail(&suggestion, "option", failure);
        else if (*axis)
            return FAIL_USAGE(failure, "tune takes one axis at a time; usage: drive402 tune " TUNE_USAGE);
        else
            *axis = *arguments;
    }
    return *axis || FAIL_USAGE(failure, "which axis? usage: drive402 tune " TUNE_USAGE);
}

bool tune_command_run(char *const *arguments, Failure *failure) {
    static const int stops[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
    Remote remote = {0};
    char *axis = NULL;
    bool json = false, measure = false;
    if (!parse_arguments(arguments, &axis, &json, &measure, failure) || !find_axis(&remote, axis, failure))
        return false;
    sigemptyset(&remote.stops);
    for (size_t n = 0; n < COUNT_OF(stops); n++)
        sigaddset(&remote.stops, stops[n]);
    sigprocmask(SIG_BLOCK, &remote.stops, NULL);

    const TuneLink link = {&remote, read_object, write_object, let_time_pass,
                           isatty(STDERR_FILENO) ? show_progress : NULL};
    json_t *result = (measure ? tune_measure : tune_axis)(&link, remote.model, remote.axis, failure);
    if (!result) return false;
    if (json) {
        (void)json_dumpf(result, stdout, PROTOCOL_JSON_FORMAT);
        putchar('\n');
    } else {
        result_print(stdout, result);
    }
    json_decref(result);
    return true;
}
