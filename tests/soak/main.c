/* Runs the soak on the drives that the arguments name, and watches the memory. */
#include "tests/soak/soak.h"

#include "lib/handle.h"

#include <malloc.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#ifdef __SANITIZE_ADDRESS__
size_t __sanitizer_get_current_allocated_bytes(void); /* NOLINT(bugprone-reserved-identifier) */
#endif

static size_t heap_bytes(void) {
#ifdef __SANITIZE_ADDRESS__
    return __sanitizer_get_current_allocated_bytes();
#else
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
#endif
}

void soak_fail(const Soak *soak, const char *format, ...) {
    (void)fprintf(stderr, "%s on %s, in round %llu at %.3f s: ", soak->recipe->model, soak->recipe->link->name,
                  (unsigned long long)soak->rounds + 1, (double)(soak_time_ns(soak) - soak->start_ns) / SECOND);
    va_list arguments;
    va_start(arguments, format);
    (void)vfprintf(stderr, format, arguments);
    va_end(arguments);
    (void)fprintf(stderr, "\nthe library's last error: %s\n", drive402_error());
    for (const drive402_event *event; (event = drive402_next_event(soak->rig));)
        (void)fprintf(stderr, "%.3f s: %s\n", (double)(event->time_ns - soak->start_ns) / SECOND, event->message);
    exit(1);
}

/* The one thing that the public header cannot do. After 2^32 ms the 32-bit counts of nanoseconds, microseconds, ticks
 * and milliseconds all wrap together. */
static void age(Soak *soak, uint64_t until_wrap_ms) {
    Rig *rig = soak->rig->bench.rig;
    Station *station = rig->stations;
    soak->wrap_ns = (UINT64_C(1) << 32) * MS;
    const uint64_t skipped_ns = soak->wrap_ns - until_wrap_ms * MS - rig->time_ns, ticks = skipped_ns / TICK_NS;
    rig->time_ns += skipped_ns;
    rig->can.time_ns += skipped_ns;
    station->ticks += ticks;
    station->drive.ticks += (uint32_t)ticks;
    for (unsigned axis = 0; axis < station->setup.model->axis_count; axis++)
        station->plants[axis].ticks += ticks;
}

static void run(const Recipe *recipe, double duration_s, double wrap_s) {
    /* The flash takes its sectors as the history first reaches them, and malloc keeps some of what is freed. */
    enum { WARM_UP_ROUNDS = 1, HEAP_SLACK_BYTES = 8192 };
    const char *const words[] = {recipe->model, recipe->link->rig_option, "--log=/dev/null", NULL};
    Soak soak = {recipe, drive402_open(words), .duration_ns = (uint64_t)(duration_s * SECOND), .random = 402};
    REQUIRE(&soak, soak.rig);
    if (wrap_s > 0) age(&soak, (uint64_t)(wrap_s * 1000));
    soak.start_ns = soak_time_ns(&soak);
    soak_begin(&soak);
    size_t warm_bytes = 0;
    while (soak.rounds <= WARM_UP_ROUNDS || soak_time_ns(&soak) - soak.start_ns < soak.duration_ns) {
        soak_round(&soak);
        if (soak.rounds == WARM_UP_ROUNDS) warm_bytes = heap_bytes();
        if (soak.rounds > WARM_UP_ROUNDS) REQUIRE_NEAR(&soak, heap_bytes(), warm_bytes, HEAP_SLACK_BYTES);
    }
    REQUIRE(&soak, soak.position_wraps > 0 && warm_bytes > 0);
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    const size_t end_bytes = heap_bytes();
    printf("%s on %s: %.0f s, %llu rounds, %llu homings, %llu wraps of 6064h, %llu events; count within %.2g turns; "
           "heap from %zu to %zu bytes; peak resident %ld KiB\n",
           recipe->model, recipe->link->name, (double)(soak_time_ns(&soak) - soak.start_ns) / SECOND,
           (unsigned long long)soak.rounds, (unsigned long long)soak.homings, (unsigned long long)soak.position_wraps,
           (unsigned long long)soak.events, soak.worst_count_rev, warm_bytes, end_bytes, usage.ru_maxrss);
    (void)fflush(stdout);
    REQUIRE(&soak, drive402_close(soak.rig));
}

static bool is_named(const Recipe *recipe, const char *name) {
    char full[64];
    (void)snprintf(full, sizeof full, "%s:%s", recipe->model, recipe->link->name);
    return strcmp(name, "all") == 0 || strcmp(name, recipe->model) == 0 || strcmp(name, full) == 0;
}

static bool read_seconds(const char *text, double *seconds) {
    char *end = NULL;
    *seconds = strtod(text, &end);
    return end != text && !*end && *seconds >= 0 && *seconds <= 4e6;
}

int main(int count, char **arguments) {
    double duration_s = 0, wrap_s = 0;
    const bool readable =
        (count == 3 || (count == 4 && read_seconds(arguments[3], &wrap_s))) && read_seconds(arguments[2], &duration_s);
    unsigned runs = 0;
    for (const Recipe *recipe = recipes; readable && recipe->model; recipe++) {
        if (!is_named(recipe, arguments[1])) continue;
        run(recipe, duration_s, wrap_s);
        runs++;
    }
    if (runs) return 0;
    (void)fputs("usage: soak all|MODEL[:BUS] SECONDS [SECONDS_UNTIL_THE_CLOCKS_WRAP]\n", stderr);
    for (const Recipe *recipe = recipes; recipe->model; recipe++)
        (void)fprintf(stderr, "    %s:%s\n", recipe->model, recipe->link->name);
    return 2;
}
