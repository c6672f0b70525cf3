/* A rig file: read, built, its events rehearsed, and run for a moment. */
#include "host/base/parse.h"
#include "tests/fuzz/host_bench.h"
#include "tests/fuzz/scratch.h"
#include "tests/fuzz/text_mutator.h"

#include <string.h>

enum { MOST_DRIVES = 4 };

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed) {
    return mutate_text(data, size, room, seed);
}

/* Any other name might be a file of this machine, so it becomes that of one which is missing. */
static void confine(RigPlan *plan) {
    for (DriveWish *wish = plan->drives; wish < plan->drives + plan->wish_count; wish++) {
        Failure unknown;
        if (!name_model(wish->name, &unknown) && strcmp(wish->name, scratch_path(VENDORS_DRIVE).text) != 0 &&
            strcmp(wish->name, scratch_path(VENDORS_TERMINAL).text) != 0)
            wish->name = arena_print(&plan->arena, "%s", scratch_path("missing.xml").text);
    }
}

static bool start(HostBench *host, char *path, Failure *failure) {
    if (!run_options_parse(&host->options, (char *[]){path, NULL}, failure)) return false;
    if (host->options.plan.drive_count > MOST_DRIVES) return true;
    confine(&host->options.plan);
    return bench_start(&host->bench, &host->options, failure);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    write_vendors_files();
    ScratchPath path = scratch_write("rig.yaml", data, size);
    HostBench host = {0};
    Failure failure = {0};
    if (!start(&host, path.text, &failure)) {
        require_cause(&failure);
        REQUIRE(failure.status == EXIT_USAGE);
    } else if (host.bench.rig) {
        run_briefly(host.bench.rig);
    }
    host_bench_free(&host);
    return 0;
}
