/* A rig's life, its time and its events. */
#include "lib/handle.h"

#include "host/base/parse.h"

#include <stdlib.h>
#include <string.h>

Failure *handle_failure(void) {
    static _Thread_local Failure failure;
    return &failure;
}

const char *drive402_error(void) {
    return handle_failure()->message;
}

const char *drive402_version(void) {
    return DRIVE402_VERSION;
}

bool handle_is_free(const drive402_rig *rig) {
    if (!rig) return FAIL(handle_failure(), "the rig is NULL");
    return !rig->in_callback || FAIL(handle_failure(), "a rig cannot be used from its own mechanics callback");
}

void handle_enter(drive402_rig *rig) {
    rig->callers_locale = uselocale(rig->our_locale);
}

void handle_leave(const drive402_rig *rig) {
    uselocale(rig->callers_locale);
}

Plant *handle_plant(drive402_rig *rig, unsigned drive, unsigned axis) {
    if (!handle_is_free(rig)) return NULL;
    const Rig *drives = rig->bench.rig;
    if (drive < 1 || drive > drives->setup.count) {
        failure_set(handle_failure(), EXIT_USAGE, "there is no drive %u; the drives are 1 to %zu", drive,
                    drives->setup.count);
        return NULL;
    }
    Station *station = &drives->stations[drive - 1];
    if (axis >= 1 && axis <= station->setup.model->axis_count) return &station->plants[axis - 1];
    failure_set(handle_failure(), EXIT_USAGE, "there is no axis %u; drive %u has %u, counted from 1", axis, drive,
                (unsigned)station->setup.model->axis_count);
    return NULL;
}

static bool copy_words(drive402_rig *rig, const char *const *words) {
    size_t count = 0;
    while (words && words[count])
        count++;
    rig->words = (char **)calloc(count + 2, sizeof(char *));
    for (size_t i = 0; rig->words && i <= count; i++) {
        rig->words[i] = strdup(i ? words[i - 1] : "--clock=lockstep"); /* a later --clock wins */
        if (!rig->words[i]) return false;
    }
    return rig->words != NULL;
}

static bool suits_a_library(const RunOptions *options, Failure *failure) {
    const char *unsuitable = options->command         ? "a command"
                             : options->interface     ? "--iface"
                             : options->can_interface ? "--can"
                             : options->serial_port   ? "--serial"
                             : options->firmware      ? "--firmware"
                             : options->web           ? "--web"
                             : options->baud          ? "--baud"
                             : options->threads       ? "--threads"
                             : options->fail_on_hint  ? "--fail-on-hint"
                                                      : NULL;
    return !unsuitable || FAIL_USAGE(failure, "%s is for the program drive402, and not for its library", unsuitable);
}

static bool boot(drive402_rig *rig, Failure *failure) {
    handle_enter(rig);
    const bool started = run_options_parse(&rig->options, rig->words, failure) &&
                         suits_a_library(&rig->options, failure) && bench_start(&rig->bench, &rig->options, failure);
    handle_leave(rig);
    if (!started) return false;
    rig->bench.output.quiet = true;
    handle_connect_buses(rig);
    rig->mechanics = calloc(rig->bench.rig->setup.count, sizeof *rig->mechanics);
    return rig->mechanics || FAIL(failure, "out of memory");
}

static void release(drive402_rig *rig) {
    if (!rig) return;
    handle_enter(rig);
    bench_free(&rig->bench);
    handle_leave(rig);
    run_options_free(&rig->options);
    for (char **word = rig->words; word && *word; word++)
        free(*word);
    if (rig->our_locale) freelocale(rig->our_locale);
    free((void *)rig->words);
    free(rig->mechanics);
    free(rig->result);
    free(rig);
}

drive402_rig *drive402_open(const char *const *words) {
    drive402_rig *rig = calloc(1, sizeof *rig);
    if (rig) rig->our_locale = newlocale(LC_ALL_MASK, "C", NULL);
    if (!rig || !rig->our_locale || !copy_words(rig, words))
        failure_set(handle_failure(), EXIT_OWN_FAILURE, "out of memory");
    else if (boot(rig, handle_failure()))
        return rig;
    release(rig);
    return NULL;
}

bool drive402_close(drive402_rig *rig) {
    if (!rig) return true;
    if (!handle_is_free(rig)) return false;
    Failure *failure = handle_failure();
    handle_enter(rig);
    log_finish(rig->bench.log);
    const bool kept = bench_keep_state(&rig->bench, failure) && log_output_check(&rig->bench.output, failure) &&
                      evidence_check(&rig->bench.evidence, failure);
    handle_leave(rig);
    release(rig);
    return kept;
}

bool drive402_step(drive402_rig *rig, uint64_t duration_ns) {
    const uint64_t day_ns = (uint64_t)24 * 60 * 60 * NS_PER_S;
    if (!handle_is_free(rig)) return false;
    if (duration_ns > day_ns) return FAIL_USAGE(handle_failure(), "a step may be at most a day");
    Rig *drives = rig->bench.rig;
    handle_enter(rig);
    if (!drives->setup.lockstep)
        rig_advance(drives, drives->time_ns + duration_ns);
    else if (duration_ns)
        rig_step(drives, duration_ns);
    handle_leave(rig);
    return true;
}

uint64_t drive402_time_ns(const drive402_rig *rig) {
    return rig ? rig->bench.rig->time_ns : 0;
}

const drive402_event *drive402_next_event(drive402_rig *rig) {
    const RecentEntry *kept = handle_is_free(rig) ? recent_from(log_recent(rig->bench.log), rig->next_event) : NULL;
    if (!kept) return NULL;
    const LogEntry *entry = &kept->entry;
    const Notice *notice = &entry->notice;
    const drive402_level level = notice->level == LEVEL_HINT    ? DRIVE402_HINT
                                 : notice->level == LEVEL_FAULT ? DRIVE402_FAULT
                                                                : DRIVE402_INFO;
    rig->next_event = kept->number + 1;
    rig->event = (drive402_event){entry->time_ns, entry->drive, entry->axis, level, notice->code, notice->message};
    return &rig->event;
}
