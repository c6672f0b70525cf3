/* A rig as the command line describes it, with its log and its state folder. */
#pragma once

#include "host/evidence/evidence.h"
#include "host/firmware/firmware.h"
#include "host/report/log.h"
#include "host/report/output.h"
#include "host/run/lineup.h"
#include "host/run/timeline.h"
#include "host/state/state_folder.h"
#include "sim/rig/rig.h"

typedef struct {
    bool eeprom_was_written; /* in this run or an earlier one */
} BenchDrive;

typedef struct {
    Lineup lineup;
    Rig *rig;
    BenchDrive *drives;
    Log *log;
    LogOutput output;
    EvidenceFiles evidence;
    Timeline timeline;
    Firmware *firmware; /* NULL unless the drives run in QEMU */
    StateFolder *state; /* NULL for none */
    RigTimer eeprom_timer;
} Bench;

/* Leaves the drives booted at time 0. The bench must not move afterwards, and the options must outlive it. Free it
 * whatever this returns. */
bool bench_start(Bench *bench, const RunOptions *options, Failure *failure);
/* Finishes the drives' saves, and writes the state folder if there is one. */
bool bench_keep_state(Bench *bench, Failure *failure);
void bench_free(Bench *bench);

/* Of a rig that bench_start made. */
static inline Log *bench_log(const Rig *rig) {
    return ((Bench *)rig->setup.context)->log;
}
