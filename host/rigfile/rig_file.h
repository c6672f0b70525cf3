/* Rig files: a machine's drives, their values and their plants, and what happens to them when. See docs/rig-files.md.
 */
#pragma once

#include "host/run/rig_plan.h"

enum { RIG_FILE_FORMAT_VERSION = 1 };

/* By its ending. */
bool is_rig_file(const char *name);
/* Adds the file's drives and events to the plan. `options` gets its options of `drive402 run`, each as --NAME=VALUE, or
 * --NAME for a flag. The values of objects, keys and options are checked by those who use them. */
bool rig_file_read(const char *path, RigPlan *plan, SettingList *options, Failure *failure);
