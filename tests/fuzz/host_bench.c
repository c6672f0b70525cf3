#include "tests/fuzz/host_bench.h"

#include "drive/base/bytes.h"
#include "host/base/parse.h"
#include "host/control/requests.h"
#include "models/models.h"
#include "tests/fuzz/scratch.h"

#include <stdlib.h>
#include <string.h>

void write_vendors_files(void) {
    static const char drive[] = "[1000]\nDefaultValue=402\n[6040]\nDataType=6\nAccessType=rw\n"
                                "[2000]\nDataType=9\nAccessType=rw\nDefaultValue=text\n"
                                "[2001]\nDataType=10\nAccessType=rw\nDefaultValue=0102\n"
                                "[2002]\nDataType=15\nAccessType=rw\n[2003]\nDataType=17\nAccessType=rw\n"
                                "[2004]\nDataType=21\nAccessType=rw\n[2005]\nDataType=16\nAccessType=rw\n"
                                "[2006]\nDataType=8\nAccessType=rw\n[2007]\nDataType=1\nAccessType=wo\n"
                                "[2008]\nDataType=4\nAccessType=rw\nDefaultValue=-7\n";
    static const char terminal[] =
        "<EtherCATInfo><Vendor><Id>1</Id></Vendor><Descriptions><Devices><Device><Type>T</Type><Sm>Inputs</Sm>"
        "<TxPdo Sm='0'><Index>#x1A00</Index><Entry><Index>#x6000</Index><SubIndex>1</SubIndex><BitLen>3</BitLen>"
        "</Entry></TxPdo></Device></Devices></Descriptions></EtherCATInfo>";
    static bool written;
    if (written) return;
    written = true;
    scratch_write(VENDORS_DRIVE, drive, strlen(drive));
    scratch_write(VENDORS_TERMINAL, terminal, strlen(terminal));
}

static bool has_word(const char *line, const char *word) {
    const char *at = strstr(line, word);
    return at && strchr(" \n", at[strlen(word)]);
}

char **take_bench_arguments(const uint8_t **data, size_t *size) {
    enum { MAX_BENCH_DRIVES = 2, MAX_OPTIONS = 3 };
    static const char *const files[] = {VENDORS_DRIVE, VENDORS_TERMINAL};
    static const char *arguments[MAX_BENCH_DRIVES + MAX_OPTIONS + 1];
    static ScratchPath paths[COUNT_OF(files)];
    const uint8_t *end = memchr(*data, '\n', *size);
    const size_t line_bytes = end ? (size_t)(end - *data) + 1 : 0;
    char *line = text_copy(*data, line_bytes);
    *data += line_bytes;
    *size -= line_bytes;

    size_t count = 0;
    write_vendors_files();
    for (const Model *const *model = built_in_models; *model; model++)
        if (count < MAX_BENCH_DRIVES && has_word(line, (*model)->name)) arguments[count++] = (*model)->name;
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        paths[i] = scratch_path(files[i]);
        if (count < MAX_BENCH_DRIVES && has_word(line, files[i])) arguments[count++] = paths[i].text;
    }
    if (!count) arguments[count++] = model_servo.name;
    if (arguments[0] == model_servo.name && has_word(line, "canopen")) arguments[count++] = "--bus=canopen";
    if (has_word(line, "strict")) arguments[count++] = "--strict";
    if (!has_word(line, "real")) arguments[count++] = "--clock=lockstep";
    arguments[count] = NULL;
    free(line);
    return (char **)arguments;
}

Rig *host_bench_start(HostBench *host, const uint8_t **data, size_t *size) {
    Failure failure;
    REQUIRE(run_options_parse(&host->options, take_bench_arguments(data, size), &failure));
    REQUIRE(bench_start(&host->bench, &host->options, &failure));
    host->bench.output.quiet = true;
    return host->bench.rig;
}

void host_bench_free(HostBench *host) {
    bench_free(&host->bench);
    run_options_free(&host->options);
}

void require_reply(const json_t *reply) {
    const json_t *error = json_object_get(reply, "error");
    REQUIRE(!error != !json_object_get(reply, "result"));
    REQUIRE(!error || (json_string_length(error) && json_integer_value(json_object_get(reply, "status"))));
    REQUIRE(json_dumpb(reply, NULL, 0, PROTOCOL_JSON_FORMAT) > 0);
}

void ask(Rig *rig, const char *const *words) {
    json_t *arguments = json_array(), *request = json_pack("{s:s, s:o}", "command", *words, "arguments", arguments);
    while (*++words)
        json_array_append_new(arguments, json_string(*words));
    char *line = json_dumps(request, 0);
    uint64_t step_ns = 0;
    json_t *reply = request_serve(rig, line, strlen(line), &step_ns);
    require_reply(reply);
    json_decref(reply);
    json_decref(request);
    free(line);
}

void run_briefly(Rig *rig) {
    static const char *const writes[][2] = {{"6060", "3"}, {"60FF", "1000"}, {"6040", "6"}, {"6040", "15"}};
    for (size_t i = 0; i < rig->setup.count; i++) {
        const char drive[] = {(char)('1' + i), '\0'};
        for (size_t n = 0; n < COUNT_OF(writes); n++)
            ask(rig, (const char *[]){"set", drive, writes[n][0], writes[n][1], NULL});
    }
    rig_step(rig, NS_PER_MS);
    ask(rig, (const char *[]){"status", NULL});
}
