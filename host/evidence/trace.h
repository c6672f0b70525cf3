/* --trace: what the drives believe and what their plants do, as CSV. docs/evidence.md lists the signals. */
#pragma once

#include "host/evidence/record_file.h"
#include "host/run/options.h"
#include "sim/rig/rig.h"

typedef struct TraceColumn TraceColumn;

/* All zero is closed. */
typedef struct {
    Rig *rig;
    RecordFile file;
    RigTimer timer;
    uint64_t period_ns;
    TraceColumn *columns;
    size_t column_count;
} Trace;

/* For a started rig. The trace must not move afterwards. Close it, before the rig goes, whatever this returns. */
bool trace_open(Trace *trace, Rig *rig, const RunOptions *options, Failure *failure);
void trace_close(Trace *trace);
