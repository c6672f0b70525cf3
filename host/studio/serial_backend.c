#include "host/studio/serial_backend.h"

#include "host/base/clock.h"
#include "host/control/views.h"
#include "host/report/words.h"
#include "host/web/web.h"

#include <stdarg.h>
#include <unistd.h>

enum { LINK_TIMEOUT_MS = 2000, ACCESSES_A_CALL = 62 };

static SerialDrive *drive_of(Backend *backend, unsigned drive) {
    return &((SerialBackend *)backend)->drives[drive];
}

static uint64_t time_ns(const SerialBackend *self) {
    return clock_ns(CLOCK_MONOTONIC) - self->start_ns;
}

__attribute__((format(printf, 4, 5))) static void tell(SerialBackend *self, LogEntry entry, Level level,
                                                       const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(entry.notice.message, sizeof entry.notice.message, format, arguments);
    va_end(arguments);
    entry.time_ns = time_ns(self);
    entry.notice.level = level;
    recent_add(&self->events, &entry);
}

static void tell_changes(SerialBackend *self, unsigned number, const BoardState *now) {
    const SerialDrive *drive = &self->drives[number];
    for (unsigned index = 0; index < drive->board.model->axis_count; index++) {
        const AxisStatus *before = &drive->state.axes[index], *axis = &now->axes[index];
        LogEntry entry = {.drive = number + 1, .axis = index + 1, .notice.code = "fault"};
        if (axis->fault && axis->fault != before->fault)
            tell(self, entry, LEVEL_FAULT, "fault 0x%04X: %s", axis->fault->code, axis->fault->name);
        entry.notice.code = "power-state";
        if (drive->was_seen && axis->power_state != before->power_state)
            tell(self, entry, LEVEL_INFO, "%s -> %s", words_for_power_state(before->power_state),
                 words_for_power_state(axis->power_state));
    }
}

/* The firmware's own events do not come over the line, so these are what changes between two looks. */
static bool look(SerialBackend *self, unsigned number, Failure *failure) {
    SerialDrive *drive = &self->drives[number];
    BoardState now;
    const bool answers = board_read_state(&drive->board, &now, failure);
    if (drive->was_seen && answers != drive->answers)
        tell(self, (LogEntry){.drive = number + 1, .notice.code = "power"}, answers ? LEVEL_INFO : LEVEL_FAULT, "%s",
             answers ? "the drive answers again" : failure->message);
    drive->answers = answers;
    if (!answers) return false;
    tell_changes(self, number, &now);
    drive->state = now;
    drive->was_seen = true;
    return true;
}

static json_t *view_drive(const SerialDrive *drive, unsigned number) {
    static const char *const states[2][BUS_OPERATIONAL + 1] = {{"INIT", "PRE-OP", "SAFE-OP", "OP"},
                                                               {"Stopped", "Pre-operational", NULL, "Operational"}};
    const Model *model = drive->board.model;
    const bool on_can = model->canopen != NULL, has_state = drive->answers && drive->state.bus_state <= BUS_OPERATIONAL;
    json_t *axes = json_array();
    for (unsigned axis = 0; drive->answers && axis < model->axis_count; axis++)
        json_array_append_new(axes, view_axis(drive->state.axes[axis], axis));
    return json_pack("{s:i, s:s, s:b, s:s, s:s?, s:i, s:n, s:[], s:o}", "drive", number + 1, "model", model->name,
                     "powered", drive->answers, "bus", on_can ? "canopen" : "ethercat", "bus_state",
                     has_state ? states[on_can][drive->state.bus_state] : NULL, "al_status_code", 0, "node_id", "leds",
                     "axes", axes);
}

static json_t *status(Backend *backend, Failure *failure) {
    SerialBackend *self = (SerialBackend *)backend;
    json_t *drives = json_array();
    for (unsigned number = 0; number < backend->drive_count; number++) {
        look(self, number, failure);
        json_array_append_new(drives, view_drive(&self->drives[number], number));
    }
    return json_pack("{s:i, s:f, s:s, s:o}", "pid", (int)getpid(), "time_s", (double)time_ns(self) / NS_PER_S, "clock",
                     "real", "drives", drives);
}

static json_t *events(Backend *backend, uint64_t since, Failure *failure) {
    (void)failure;
    return recent_json(&((SerialBackend *)backend)->events, since);
}

static bool access_objects(Backend *self, unsigned drive, Access *accesses, size_t count, Failure *failure) {
    return board_access(&drive_of(self, drive)->board, accesses, count, failure);
}

static bool act(Backend *self, unsigned drive, ModbusAction action, Abort *abort, Failure *failure) {
    return board_act(&drive_of(self, drive)->board, action, abort, failure);
}

static bool file(Backend *self, PageFileStep step, Transfer *transfer, Failure *failure) {
    return board_file(&drive_of(self, transfer->drive)->board, step, transfer, failure);
}

static bool facts(Backend *self, unsigned drive, unsigned axis, AxisFacts *found, Failure *failure) {
    const BoardState *state = &drive_of(self, drive)->state;
    if (!look((SerialBackend *)self, drive, failure)) return false;
    *found = (AxisFacts){state->units_per_rev[axis], state->master,
                         state->axes[axis].power_state == STATE_OPERATION_ENABLED};
    return true;
}

/* Each time, since a restart clears the timeout. */
static bool hold(Backend *self, unsigned number, unsigned axis, Failure *failure) {
    SerialDrive *drive = drive_of(self, number);
    if (!board_set_timeout(&drive->board, LINK_TIMEOUT_MS, failure)) return false;
    drive->held |= 1U << axis;
    return true;
}

static bool release(Backend *self, unsigned number, unsigned axis, Failure *failure) {
    SerialDrive *drive = drive_of(self, number);
    Board *board = &drive->board;
    if (!look((SerialBackend *)self, number, failure)) return false;
    for (const PageWrite *write = page_release_writes; write->signal != SIGNAL_NONE; write++) {
        const Object *object = page_row(board->model, write->signal, axis, 0);
        /* With a master there, the firmware has stopped the axis itself, and refuses commands. */
        if (!object || (drive->state.master && command_moves_axis(object))) continue;
        Access access = access_to_write(object, (ObjectValue){write->value});
        if (!board_access(board, &access, 1, failure)) return false;
    }
    drive->held &= ~(1U << axis);
    return drive->held || board_set_timeout(board, 0, failure);
}

static bool let_time_pass(Backend *self, double seconds, Failure *failure) {
    (void)self;
    (void)failure;
    backend_sleep(seconds);
    return true;
}

bool serial_backend_open(SerialBackend *self, ModbusClient client, const uint8_t *units, size_t count,
                         Failure *failure) {
    self->backend =
        (Backend){"serial", self->models, count, ACCESSES_A_CALL, FILE_PIECE_BYTES, status, events, access_objects, act,
                  file,     facts,        hold,  release,         let_time_pass};
    self->client = client;
    self->start_ns = clock_ns(CLOCK_MONOTONIC);
    for (unsigned i = 0; i < count; i++) {
        Board *board = &self->drives[i].board;
        *board = (Board){&self->client, units[i]};
        if (!board_identify(board, failure) || !look(self, i, failure)) return false;
        self->models[i] = board->model;
    }
    return true;
}
