/* A rig as `drive402 run` builds it, with no network, for the targets of the host's parsers. */
#pragma once

#include "host/run/bench.h"

#include <jansson.h>

/* These two are in the scratch folder from the first call on: a drive with objects of odd types, and a terminal. */
#define VENDORS_DRIVE "drive.eds"
#define VENDORS_TERMINAL "terminal.xml"
void write_vendors_files(void);

/* Takes the input's first line, whose words choose up to two drives and a few options of `drive402 run`. Other words
 * are passed over, and the default is one `servo` in lockstep. The list ends with NULL, and lasts until the next call.
 */
char **take_bench_arguments(const uint8_t **data, size_t *size);

typedef struct {
    RunOptions options;
    Bench bench;
} HostBench;

/* With those arguments. The bench must not move afterwards. */
Rig *host_bench_start(HostBench *host, const uint8_t **data, size_t *size);
void host_bench_free(HostBench *host);

/* A reply of the control socket can be sent, and is either a result or a refusal with a cause. */
void require_reply(const json_t *reply);
/* Asks the control socket's handler, and checks its reply. The words end with NULL. */
void ask(Rig *rig, const char *const *words);
/* Enables each drive and moves it for a moment, as far as it will. */
void run_briefly(Rig *rig);
