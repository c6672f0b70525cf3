/* A vendor's ESI, EDS or DCF file: read, bound to the core, started on its bus, read out and exported.
 * A first line that starts with -- is options of `drive402 run`. */
#include "drive/base/bytes.h"
#include "host/control/views.h"
#include "host/export/export.h"
#include "sim/rig/processor.h"
#include "tests/fuzz/host_bench.h"
#include "tests/fuzz/process_data.h"
#include "tests/fuzz/scratch.h"
#include "tests/fuzz/text_mutator.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_OPTIONS = 8 };

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed) {
    return mutate_text(data, size, room, seed);
}

/* The others name files and interfaces. */
static bool is_harmless(const char *option) {
    static const char *const starts[] = {"--like=", "--device=", "--units-per-rev=", "--plant=", "--set=", "--strict"};
    for (size_t i = 0; i < COUNT_OF(starts); i++)
        if (strncmp(option, starts[i], strlen(starts[i])) == 0) return true;
    return false;
}

static void read_every_object(Station *station) {
    const Model *model = station->setup.model;
    for (const Object *object = model->objects; object < model->objects + model->object_count; object++) {
        REQUIRE(object == model->objects || object_address(object - 1) < object_address(object));
        uint8_t *data = calloc(station_object_room(station, object) + sizeof(uint64_t), 1);
        (void)station_read_object(station, object, data);
        free(data);
    }
}

/* Exports are slow, so the input's size chooses one, or none. */
static void export(const Model *model, size_t choice) {
    enum { CHOICES = 10 };
    for (const ExportFormat *format = export_formats; format->name; format++)
        if ((size_t)(format - export_formats) == choice % CHOICES && export_subject(format, model))
            REQUIRE(format->write(export_subject(format, model), stdout));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const uint8_t *line_end = size > 2 && memcmp(data, "--", 2) == 0 ? memchr(data, '\n', size) : NULL;
    const size_t line_bytes = line_end ? (size_t)(line_end - data) + 1 : 0;
    ScratchPath path = scratch_write("vendor.file", data + line_bytes, size - line_bytes);
    char *line = text_copy(data, line_bytes), *rest = line, *arguments[MAX_OPTIONS + 2] = {path.text};
    for (size_t count = 1; rest && count <= MAX_OPTIONS;) {
        char *option = strsep(&rest, " \n");
        if (is_harmless(option)) arguments[count++] = option;
    }

    HostBench host = {0};
    Failure failure = {0};
    if (run_options_parse(&host.options, arguments, &failure) && bench_start(&host.bench, &host.options, &failure)) {
        run_briefly(host.bench.rig);
        exchange_process_data(host.bench.rig);
        read_every_object(host.bench.rig->stations);
        export(host.bench.lineup.models[0], size);
    } else {
        require_cause(&failure);
        REQUIRE(failure.status == EXIT_USAGE);
    }
    host_bench_free(&host);
    free(line);
    return 0;
}
