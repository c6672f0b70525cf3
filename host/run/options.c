#include "host/run/options.h"

#include "drive/base/bytes.h"
#include "drive/hardware.h"
#include "host/base/parse.h"
#include "host/base/suggest.h"
#include "host/rigfile/rig_file.h"
#include "host/run/threads.h"
#include "host/web/port.h"

#include <net/if.h>
#include <stdlib.h>
#include <string.h>

static bool read_count(const char *option, int most, const char *text, size_t *count, Failure *failure) {
    int64_t number = 0;
    if (!parse_integer(text, &number) || number < 1 || number > most)
        return FAIL_USAGE(failure, "%s takes a number from 1 to %d, not '%.100s'", option, most, text);
    *count = (size_t)number;
    return true;
}

static bool take_count(RunOptions *options, const char *text, Failure *failure) {
    return read_count("--count", MAX_DRIVES, text, &options->repeats, failure);
}

static bool take_threads(RunOptions *options, const char *text, Failure *failure) {
    return read_count("--threads", MAX_THREADS, text, &options->threads, failure);
}

static bool take_clock(RunOptions *options, const char *text, Failure *failure) {
    options->lockstep = strcmp(text, "lockstep") == 0;
    if (options->lockstep || strcmp(text, "real") == 0) return true;
    Suggestion suggestion = {.typed = text};
    suggestion_offer(&suggestion, "real");
    suggestion_offer(&suggestion, "lockstep");
    return suggestion_fail(&suggestion, "clock", failure);
}

static bool take_cycle(RunOptions *options, const char *text, Failure *failure) {
    const bool has_unit = strchr(text, 's') != NULL;
    uint64_t *cycle_ns = &options->cycle_ns;
    /* A bare 1 is far more likely to mean a millisecond than a second. */
    if (parse_duration(text, cycle_ns) && *cycle_ns >= TICK_NS && *cycle_ns <= NS_PER_S - (has_unit ? 0 : 1))
        return true;
    return FAIL_USAGE(failure, "--cycle takes a time from 62.5us to 1s, such as 1ms or 250us, not '%.100s'", text);
}

static bool take_plant(RunOptions *options, const char *text, Failure *failure) {
    (void)failure;
    options->plant_settings.items[options->plant_settings.count++] = text;
    return true;
}

static bool take_set(RunOptions *options, const char *text, Failure *failure) {
    (void)failure;
    options->object_settings.items[options->object_settings.count++] = text;
    return true;
}

static bool take_bus(RunOptions *options, const char *text, Failure *failure) {
    return name_bus(text, &options->bus, failure);
}

static bool take_device(RunOptions *options, const char *text, Failure *failure) {
    (void)failure;
    options->file_choices.device = text;
    return true;
}

static bool take_like(RunOptions *options, const char *text, Failure *failure) {
    options->file_choices.like = text;
    return name_model(text, failure) != NULL;
}

static bool take_units_per_rev(RunOptions *options, const char *text, Failure *failure) {
    return file_choices_take_units(&options->file_choices, text, failure);
}

static bool check_interface(const char *option, const char *text, Failure *failure) {
    if (text[strspn(text, ".")] && strlen(text) < IF_NAMESIZE && !strpbrk(text, "/:% \t\n")) return true;
    return FAIL_USAGE(failure, "%s takes a name of 1 to %d characters, with no space, /, : or %%, not '%.100s'", option,
                      IF_NAMESIZE - 1, text);
}

static bool take_interface(RunOptions *options, const char *text, Failure *failure) {
    options->interface = text;
    return check_interface("--iface", text, failure);
}

static bool take_can_interface(RunOptions *options, const char *text, Failure *failure) {
    options->can_interface = text;
    return check_interface("--can", text, failure);
}

static bool check_not_empty(const char *option, const char *what, const char *text, Failure *failure) {
    return *text || FAIL_USAGE(failure, "%s takes %s, and this one is empty", option, what);
}

static bool take_serial(RunOptions *options, const char *text, Failure *failure) {
    options->serial_port = text;
    return check_not_empty("--serial", "a path", text, failure);
}

static bool take_baud(RunOptions *options, const char *text, Failure *failure) {
    (void)failure;
    options->baud = text;
    return true;
}

static bool take_state(RunOptions *options, const char *text, Failure *failure) {
    options->state_folder = text;
    return check_not_empty("--state", "the name of a folder", text, failure);
}

static bool take_strict(RunOptions *options, const char *text, Failure *failure) {
    options->strict = true;
    return !text || FAIL_USAGE(failure, "--strict takes no value");
}

static bool take_log(RunOptions *options, const char *text, Failure *failure) {
    options->log_file = text;
    return check_not_empty("--log", "the name of a file", text, failure);
}

static bool take_capture(RunOptions *options, const char *text, Failure *failure) {
    options->capture_file = text;
    return check_not_empty("--capture", "the name of a file", text, failure);
}

static bool take_trace(RunOptions *options, const char *text, Failure *failure) {
    options->trace_file = text;
    return check_not_empty("--trace", "the name of a file", text, failure);
}

static bool take_trace_signals(RunOptions *options, const char *text, Failure *failure) {
    (void)failure;
    options->trace_signals = text;
    return true;
}

static bool take_trace_period(RunOptions *options, const char *text, Failure *failure) {
    (void)failure;
    options->trace_period = text;
    return true;
}

static bool take_fail_on_hint(RunOptions *options, const char *text, Failure *failure) {
    options->fail_on_hint = true;
    return !text || FAIL_USAGE(failure, "--fail-on-hint takes no value");
}

static bool take_firmware(RunOptions *options, const char *text, Failure *failure) {
    options->firmware = text;
    return check_not_empty("--firmware", "the name of an ELF file", text, failure);
}

static bool take_preempt(RunOptions *options, const char *text, Failure *failure) {
    options->preempt = true;
    return !text || FAIL_USAGE(failure, "--preempt takes no value");
}

static bool take_web(RunOptions *options, const char *text, Failure *failure) {
    options->web = true;
    return web_port_parse(text, &options->web_port, failure);
}

static bool take_seed(RunOptions *options, const char *text, Failure *failure) {
    int64_t seed = 0;
    if (!parse_integer(text, &seed) || seed < 0)
        return FAIL_USAGE(failure, "--seed takes a whole number from 0 to 2^63 - 1, not '%.100s'", text);
    options->seed = (uint64_t)seed;
    return true;
}

typedef struct {
    const char *name;
    const char *value; /* "" for a flag */
    const char *help;
    bool (*take)(RunOptions *options, const char *text, Failure *failure);
} Option;

static const Option known_options[] = {
    {"--count", "N", "repeat the list of drives N times", take_count},
    {"--clock", "real|lockstep", "follow this machine's clock (the default), or move only with the bus", take_clock},
    {"--cycle", "TIME", "one lockstep cycle while no SYNC0 runs; the default is 1ms", take_cycle},
    {"--threads", "N", "share the EtherCAT line among N threads; the default is one for 128 drives", take_threads},
    {"--plant", "KEY=VALUE", "set a plant key on every axis before power-up; repeatable", take_plant},
    {"--set", "OBJECT=VALUE", "change an object's power-up value, read-only ones too; repeatable", take_set},
    {"--bus", "ethercat|canopen", "for a model that has both; the default is EtherCAT", take_bus},
    {"--device", "TYPE", "which device of an ESI file; the default is its first drive", take_device},
    {"--like", "MODEL", "put this model's behaviour behind a vendor's file", take_like},
    {"--units-per-rev", "N", "position units in a turn of the motor, for a vendor's file", take_units_per_rev},
    {"--iface", "NAME", "use this machine's network: attach to the interface, or make it", take_interface},
    {"--can", "NAME", "the same for CAN: attach to the SocketCAN interface, or make it", take_can_interface},
    {"--serial", "PATH", "put the Modbus line on this serial port, or make one there", take_serial},
    {"--baud", "RATE[,8E1]", "of a real serial port; the default is 115200,8N1", take_baud},
    {"--web", "", "serve the web page on the loopback; --web=PORT chooses the port", take_web},
    {"--state", "DIR", "keep each drive's flash, EEPROM and position here between runs", take_state},
    {"--log", "FILE", "write the events to this file too, as JSON lines", take_log},
    {"--capture", "FILE", "write the frames and requests as pcapng, for Wireshark and replay", take_capture},
    {"--trace", "FILE", "write the drives' signals and the plants' truth as CSV", take_trace},
    {"--trace-signals", "LIST", "its columns, such as statusword,6064,speed_rpm@2", take_trace_signals},
    {"--trace-period", "TIME", "the time between its rows; the default is 1ms", take_trace_period},
    {"--fail-on-hint", "", "exit with 1 if the command succeeded but drew a hint", take_fail_on_hint},
    {"--strict", "", "refuse and trip as the strictest real drives do", take_strict},
    {"--seed", "N", "seeds the noise and the lost frames; the default is fixed", take_seed},
    {"--firmware", "ELF", "run this Cortex-M image in QEMU as the drive; needs lockstep", take_firmware},
    {"--preempt", "", "with --firmware, let ticks interrupt the background at seeded points", take_preempt},
};

void run_options_print_help(FILE *out) {
    enum { NAME_COLUMNS = 24 };
    for (const Option *option = known_options; option < known_options + COUNT_OF(known_options); option++)
        (void)fprintf(out, "  %s %-*s%s\n", option->name, NAME_COLUMNS - (int)strlen(option->name), option->value,
                      option->help);
}

/* Takes `--name value` or `--name=value`, and leaves `*at` on the last argument that it used. A rig file's option
 * yields to the command line's. */
static bool take_option(RunOptions *options, char *const **at, bool from_file, Failure *failure) {
    char name[128];
    const char *text = parse_pair(**at, '=', name, sizeof name);
    Suggestion suggestion = {.typed = text ? name : **at};
    for (const Option *option = known_options; option < known_options + COUNT_OF(known_options); option++) {
        suggestion_offer(&suggestion, option->name);
        if (strcmp(option->name, suggestion.typed) != 0) continue;
        if (!text && *option->value) {
            text = *++*at;
            if (!text || strncmp(text, "--", 2) == 0)
                return FAIL_USAGE(failure, "%s needs a value: %s %s", option->name, option->name, option->value);
        }
        const uint64_t bit = (uint64_t)1 << (option - known_options);
        if (!from_file) options->given |= bit;
        RunOptions overruled = *options;
        return option->take(from_file && (options->given & bit) ? &overruled : options, text, failure);
    }
    return suggestion_fail(&suggestion, "option", failure);
}

static bool make_plan(RunOptions *options, Failure *failure) {
    SettingList from_files = {0};
    for (size_t i = 0; i < options->drives.count; i++) {
        const char *name = options->drives.items[i];
        if (!is_rig_file(name))
            rig_plan_add_drives(&options->plan, &(DriveWish){.name = name, .count = 1});
        else if (!rig_file_read(name, &options->plan, &from_files, failure))
            return false;
    }
    for (size_t i = 0; i < from_files.count; i++) {
        char *const *at = (char *const[]){(char *)from_files.items[i].text, NULL};
        if (!take_option(options, &at, true, failure)) return origin_blame(from_files.items[i].origin, failure);
    }
    const size_t count = options->plan.drive_count * options->repeats;
    return count <= MAX_DRIVES || FAIL_USAGE(failure, "that makes %zu drives, and the most is %d", count, MAX_DRIVES);
}

bool run_options_parse(RunOptions *options, char *const *arguments, Failure *failure) {
    size_t room = 1;
    while (arguments[room - 1])
        room++;
    *options = (RunOptions){.drives.items = (const char **)calloc(room, sizeof(char *)),
                            .plant_settings.items = (const char **)calloc(room, sizeof(char *)),
                            .object_settings.items = (const char **)calloc(room, sizeof(char *)),
                            .repeats = 1,
                            .cycle_ns = NS_PER_MS,
                            .seed = 1};
    if (!options->drives.items || !options->plant_settings.items || !options->object_settings.items)
        return FAIL(failure, "out of memory");

    for (char *const *at = arguments; *at && !options->command; at++) {
        if (strcmp(*at, "--") == 0)
            options->command = at + 1;
        else if (**at != '-')
            options->drives.items[options->drives.count++] = *at;
        else if (!take_option(options, &at, false, failure))
            return false;
    }
    if (!options->drives.count)
        return FAIL_USAGE(failure, "name at least one drive, as in: drive402 run servo -- python3 master.py");
    if (options->preempt && !options->firmware) return FAIL_USAGE(failure, "--preempt needs --firmware");
    if (options->command && !*options->command) return FAIL_USAGE(failure, "a command must follow --");
    return make_plan(options, failure);
}

void run_options_free(RunOptions *options) {
    arena_free(&options->plan.arena);
    free((void *)options->drives.items);
    free((void *)options->plant_settings.items);
    free((void *)options->object_settings.items);
}
