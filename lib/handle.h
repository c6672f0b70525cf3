/* What stands behind a drive402_rig, for the library's own files. */
#pragma once

#include "host/run/bench.h"
#include "include/drive402.h"
#include "sim/serial_line.h"

#include <locale.h>

enum { WAITING_CAN_FRAMES = 16384 };

typedef struct {
    drive402_can_frame frames[WAITING_CAN_FRAMES];
    size_t first, count, lost;
} CanInbox;

typedef struct {
    drive402_rig *rig;
    drive402_mechanics *callback;
    void *context;
} Mechanics;

struct drive402_rig {
    char **words; /* the options point into them */
    RunOptions options;
    Bench bench;
    locale_t our_locale, callers_locale;
    bool in_callback;

    CanInbox can;
    SerialLine serial;
    uint8_t *modbus_reply;
    size_t modbus_reply_bytes;

    char *result;
    uint64_t next_event;
    drive402_event event;
    Mechanics (*mechanics)[MAX_AXES]; /* for each drive */
};

/* This thread's, which drive402_error shows. */
Failure *handle_failure(void);
/* Whether the caller may use the rig now. */
bool handle_is_free(const drive402_rig *rig);
/* Around anything that runs the drives. Any tick may read a rig file's event or write a trace, and the caller's locale
 * may write 0,5. */
void handle_enter(drive402_rig *rig);
void handle_leave(const drive402_rig *rig);
/* NULL if there is no such axis. */
Plant *handle_plant(drive402_rig *rig, unsigned drive, unsigned axis);

/* After bench_start. */
void handle_connect_buses(drive402_rig *rig);
