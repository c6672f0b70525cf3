#include "host/cli/commands.h"

#include "drive/base/bytes.h"
#include "host/base/suggest.h"
#include "host/cli/export_command.h"
#include "host/cli/status_table.h"
#include "host/control/client.h"
#include "host/evidence/replay.h"
#include "host/export/export.h"
#include "host/pack/pack.h"
#include "host/report/output.h"
#include "host/run/names.h"
#include "host/run/options.h"
#include "host/run/run.h"
#include "host/studio/studio_command.h"
#include "host/tune/tune_command.h"
#include "models/models.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const char *command;
    char *const *arguments; /* ends with NULL */
    int status;             /* after a success */
    Failure failure;
} Call;

typedef struct {
    const char *name, *usage, *help;
    size_t fewest_arguments, most_arguments;
    bool (*perform)(Call *call);
} Command;

static bool run(Call *call) {
    return run_drives(call->arguments, &call->status, &call->failure);
}

static bool replay(Call *call) {
    return replay_run(call->arguments, &call->status, &call->failure);
}

static bool list_models(Call *call) {
    (void)call;
    for (const Model *const *model = built_in_models; *model; model++)
        printf("%-14s %s\n", (*model)->name, (*model)->summary);
    return true;
}

static bool export_model(Call *call) {
    return export_command_run(call->arguments, &call->failure);
}

static bool pack(Call *call) {
    return pack_run(call->arguments, &call->failure);
}

static bool studio(Call *call) {
    return studio_command_run(call->arguments, &call->failure);
}

static bool tune(Call *call) {
    return tune_command_run(call->arguments, &call->failure);
}

static void print_json(const json_t *value, size_t layout) {
    (void)json_dumpf(value, stdout, PROTOCOL_JSON_FORMAT | layout);
    putchar('\n');
}

static bool ask_quietly(Call *call) {
    json_t *result = control_ask(call->command, call->arguments, &call->failure);
    json_decref(result);
    return result != NULL;
}

static bool ask_and_print(Call *call) {
    json_t *result = control_ask(call->command, call->arguments, &call->failure);
    if (!result) return false;
    if (json_is_string(result))
        puts(json_string_value(result));
    else
        print_json(result, isatty(STDOUT_FILENO) ? JSON_INDENT(2) : 0);
    json_decref(result);
    return true;
}

static bool show(Call *call, void (*print)(json_t *reply)) {
    if (call->arguments[0]) {
        Suggestion suggestion = {.typed = *call->arguments++};
        suggestion_offer(&suggestion, "--json");
        if (strcmp(suggestion.typed, "--json") != 0) return suggestion_fail(&suggestion, "option", &call->failure);
        return ask_and_print(call);
    }
    json_t *reply = control_ask(call->command, call->arguments, &call->failure);
    if (!reply) return false;
    print(reply);
    json_decref(reply);
    return true;
}

static bool show_status(Call *call) {
    return show(call, status_table_print);
}

static bool show_events(Call *call) {
    return show(call, log_output_print_reply);
}

static const Command commands[] = {
    {"run", "[OPTION...] DRIVE... [-- COMMAND [ARG...]]",
     "start drives, and run the command on a private network with them", 0, SIZE_MAX, run},
    {"replay", REPLAY_USAGE, "run a captured master against drives, and print its hints and where replies differ", 2,
     SIZE_MAX, replay},
    {"studio", STUDIO_USAGE, "serve the web page for our firmware on a serial line", 1, SIZE_MAX, studio},
    {"models", "", "list the models that DRIVE can name", 0, 0, list_models},
    {"export", EXPORT_USAGE, "write a model's description to standard output", 2, SIZE_MAX, export_model},
    {"pack", PACK_USAGE, "write a file for FoE or Modbus to standard output, or say what one holds", 1, SIZE_MAX, pack},
    {"status", "[--json]", "show the running drives' states, modes, positions and faults", 0, 1, show_status},
    {"events", "[--json]", "show the latest hints, faults and changes of state", 0, 1, show_events},
    {"get", "DRIVE OBJECT", "print an object's value, as in: get 1 6041", 2, 2, ask_and_print},
    {"set", "DRIVE OBJECT VALUE", "write an object with the checks of an SDO, as in: set 1 6099:01 5000", 3, 3,
     ask_quietly},
    {"plant", "AXIS [KEY=VALUE...]", "change the simulated machine, and print all its keys as JSON", 1, SIZE_MAX,
     ask_and_print},
    {"power", "DRIVE off|on|cycle", "switch a drive's supply", 2, 2, ask_quietly},
    {"fault", "AXIS CODE", "raise one of the model's faults, as in: fault 1 8611", 2, 2, ask_quietly},
    {"tune", TUNE_USAGE, "measure a disabled axis, which moves it, and set its gains, filters and notches", 1, 3, tune},
    {"bus", "[KEY=VALUE...]", "break the bus on purpose, as in: bus drop=0.01; prints all its keys as JSON", 0,
     SIZE_MAX, ask_and_print},
    {"step", "SECONDS", "move time on, in lockstep", 1, 1, ask_quietly},
};

static void print_command(FILE *out, const Command *command) {
    (void)fprintf(out, "drive402 %s%s%s\n    %s\n", command->name, *command->usage ? " " : "", command->usage,
                  command->help);
}

static void print_details(FILE *out, const Command *command) {
    if (command->perform == run) {
        (void)fputs("\nOptions of run:\n", out);
        run_options_print_help(out);
    }
    if (command->perform == export_model) {
        (void)fputs("\nFormats of export:\n", out);
        for (const ExportFormat *format = export_formats; format->name; format++)
            (void)fprintf(out, "  %-25s%s\n", format->name, format->summary);
    }
}

static void print_help(FILE *out) {
    (void)fputs("Virtual CiA 402 motor drives that a real EtherCAT or CANopen master can move. For example:\n"
                "    drive402 run cd300e -- python3 my_master.py\n\n",
                out);
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        print_command(out, &commands[i]);
    (void)fputs("drive402 --help, drive402 COMMAND --help, drive402 --version\n", out);
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        print_details(out, &commands[i]);
}

static bool asks_for_help(const char *argument) {
    return strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
}

static bool perform(const Command *command, Call *call) {
    size_t count = 0;
    for (bool ours = true; call->arguments[count]; count++) {
        ours &= strcmp(call->arguments[count], "--") != 0;
        if (!ours || !asks_for_help(call->arguments[count])) continue;
        print_command(stdout, command);
        print_details(stdout, command);
        return true;
    }
    if (count < command->fewest_arguments || count > command->most_arguments)
        return FAIL_USAGE(&call->failure, "too %s arguments; usage: drive402 %s %s",
                          count > command->most_arguments ? "many" : "few", command->name, command->usage);
    return command->perform(call);
}

static bool dispatch(Call *call) {
    if (asks_for_help(call->command) || strcmp(call->command, "help") == 0) {
        print_help(stdout);
        return true;
    }
    if (strcmp(call->command, "--version") == 0) {
        puts("drive402 " DRIVE402_VERSION);
        return true;
    }
    Suggestion suggestion = {.typed = call->command};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(commands[i].name, call->command) == 0) return perform(&commands[i], call);
        suggestion_offer(&suggestion, commands[i].name);
    }
    if (name_model(call->command, &call->failure))
        return FAIL_USAGE(&call->failure, "'%s' is a model; did you mean 'run %s'?", call->command, call->command);
    suggestion_offer(&suggestion, "--help");
    suggestion_offer(&suggestion, "--version");
    return suggestion_fail(&suggestion, "command", &call->failure);
}

int commands_run(char *const *arguments) {
    if (!arguments[0]) {
        print_help(stderr);
        return EXIT_USAGE;
    }
    Call call = {.command = arguments[0], .arguments = arguments + 1, .status = EXIT_SUCCESS};
    if (dispatch(&call) &&
        ((fflush(stdout) == 0 && !ferror(stdout)) || FAIL_ERRNO(&call.failure, "cannot write to standard output")))
        return call.status;
    say("%s", call.failure.message);
    return call.failure.status;
}
