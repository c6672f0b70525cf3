/* --capture: all that passes a rig's tap, as pcapng. docs/evidence.md describes the file. */
#pragma once

#include "host/evidence/record_file.h"
#include "host/run/options.h"
#include "sim/rig/rig.h"

/* Begins the file with how the rig was set up. Close it with record_file_close, whatever this returns. */
bool capture_open(RecordFile *file, const Rig *rig, const RunOptions *options, Failure *failure);
/* A Tap, whose context is the file. */
void capture_write(void *context, const Tapped *tapped);
/* Whether an option is one of those that a capture keeps for its replay. */
bool capture_keeps_option(const char *word);
