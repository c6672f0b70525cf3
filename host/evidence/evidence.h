/* The capture and the trace of a run, as its options ask for them. */
#pragma once

#include "host/evidence/trace.h"

/* All zero is closed. */
typedef struct {
    RecordFile capture;
    Trace trace;
} EvidenceFiles;

/* For a started rig. It must not move afterwards. Close it, before the rig goes, whatever this returns. */
bool evidence_open(EvidenceFiles *evidence, Rig *rig, const RunOptions *options, Failure *failure);
/* Call before waiting, so that the files are up to date while nothing happens. */
void evidence_flush(EvidenceFiles *evidence);
/* Call at the end. Fails if a file could not take everything. */
bool evidence_check(EvidenceFiles *evidence, Failure *failure);
void evidence_close(EvidenceFiles *evidence);

/* Refuses options that would write to this file. */
bool evidence_spares(const RunOptions *options, const char *path, Failure *failure);
