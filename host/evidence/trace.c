#include "host/evidence/trace.h"

#include "drive/base/bytes.h"
#include "drive/dictionary/dictionary.h"
#include "host/base/parse.h"
#include "host/base/suggest.h"
#include "host/control/views.h"
#include "host/report/words.h"
#include "sim/rig/processor.h"

#include <stdlib.h>
#include <string.h>

#define DEFAULT_SIGNALS "state,mode,controlword,statusword,position,position_rev,speed_rpm,torque_nm,current_a"

enum { MAX_COLUMNS = 100000, MAX_NAME_BYTES = 128 };

typedef enum { STATE, MODE, CONTROLWORD, STATUSWORD, POSITION, DRIVE_SPEED, DRIVE_TORQUE, FAULT, BELIEFS } Belief;

static const char *const belief_names[BELIEFS] = {
    "state", "mode", "controlword", "statusword", "position", "drive_speed_rpm", "drive_torque_nm", "fault"};

/* A plant key, or an object, or else a belief. */
struct TraceColumn {
    Station *station;
    unsigned axis;
    const PlantKey *key;
    const Object *object;
    Belief belief;
};

static void write_belief(RecordFile *file, const TraceColumn *column) {
    const AxisStatus axis = station_axis_status(column->station, column->axis);
    switch (column->belief) {
    case STATE: record_file_print(file, "%s", words_for_power_state(axis.power_state)); break;
    case MODE: record_file_print(file, "%d", axis.mode); break;
    case CONTROLWORD: record_file_print(file, "%u", axis.controlword); break;
    case STATUSWORD: record_file_print(file, "%u", axis.statusword); break;
    case POSITION: record_file_print(file, "%d", axis.position); break;
    case DRIVE_SPEED: record_file_print(file, "%.7g", 60.0 * axis.velocity_rps); break;
    case DRIVE_TORQUE: record_file_print(file, "%.7g", (double)axis.torque_nm); break;
    default: record_file_print(file, "%u", axis.fault ? (unsigned)axis.fault->code : 0U); break;
    }
}

static void write_plant_value(RecordFile *file, PlantValue value) {
    if (value.kind == PLANT_NUMBER) record_file_print(file, "%.15g", value.number);
    if (value.kind == PLANT_FLAG) record_file_print(file, "%d", value.flag);
    if (value.kind == PLANT_WORD) record_file_print(file, "%s", value.word);
}

static void write_object(RecordFile *file, const TraceColumn *column) {
    uint8_t data[PROCESSOR_MAX_OBJECT_BYTES + sizeof(uint64_t)] = {0};
    if (station_read_object(column->station, column->object, data) != ABORT_NONE) return;
    json_t *value = view_value(column->object, data);
    if (json_is_integer(value)) record_file_print(file, "%lld", json_integer_value(value));
    if (json_is_real(value)) record_file_print(file, "%.15g", json_real_value(value));
    if (json_is_string(value)) record_file_print(file, "%s", json_string_value(value));
    json_decref(value);
}

static void write_row(void *context) {
    Trace *trace = context;
    RecordFile *file = &trace->file;
    const uint64_t time_ns = trace->rig->time_ns;
    record_file_print(file, "%.15g", (double)time_ns / NS_PER_S);
    for (const TraceColumn *column = trace->columns; column < trace->columns + trace->column_count; column++) {
        record_file_add(file, ",", 1);
        if (column->key)
            write_plant_value(file, plant_get(&column->station->plants[column->axis], column->key));
        else if (column->station->powered)
            (column->object ? write_object : write_belief)(file, column);
    }
    record_file_add(file, "\n", 1);
    record_file_end_record(file);
    if (file->is_open) trace->timer.due_ns = time_ns - time_ns % trace->period_ns + trace->period_ns;
}

/* As users name it: 1, or 1.2 on a drive with several axes. An object belongs to the whole drive. */
static const char *spell_place(const TraceColumn *column, char text[MAX_NAME_BYTES]) {
    const StationSetup *setup = &column->station->setup;
    const bool names_axis = setup->model->axis_count > 1 && !column->object;
    (void)snprintf(text, MAX_NAME_BYTES, names_axis ? "%u.%u" : "%u", setup->number, column->axis + 1);
    return text;
}

static void write_heading(Trace *trace) {
    record_file_print(&trace->file, "time_s");
    for (const TraceColumn *column = trace->columns; column < trace->columns + trace->column_count; column++) {
        char place[MAX_NAME_BYTES];
        if (column->object)
            record_file_print(&trace->file, ",%04X:%02X", column->object->index, column->object->sub);
        else
            record_file_print(&trace->file, ",%s", column->key ? column->key->name : belief_names[column->belief]);
        record_file_print(&trace->file, "@%s", spell_place(column, place));
    }
    record_file_add(&trace->file, "\n", 1);
    record_file_end_record(&trace->file);
}

/* False if this axis has no such signal. */
static bool find_signal(TraceColumn *column, const char *name) {
    uint16_t index = 0;
    uint8_t sub = 0;
    const bool has_axis = column->axis < column->station->setup.model->axis_count;
    for (column->belief = STATE; has_axis && column->belief < BELIEFS; column->belief++)
        if (strcmp(name, belief_names[column->belief]) == 0) return true;
    column->key = has_axis ? plant_key_find(&column->station->plants[column->axis], name) : NULL;
    if (column->key) return true;
    if (column->axis != 0 || !parse_object_address(name, &index, &sub)) return false;
    const Object *object = dictionary_find(column->station->setup.model, index, sub);
    column->object = object;
    return object && type_bits(object->type) != 0 && (object->flags & OBJECT_READ);
}

static bool is_at(const TraceColumn *column, const char *place) {
    char drive[MAX_NAME_BYTES], axis[MAX_NAME_BYTES];
    (void)snprintf(drive, sizeof drive, "%u", column->station->setup.number);
    (void)snprintf(axis, sizeof axis, "%u.%u", column->station->setup.number, column->axis + 1);
    return !place || strcmp(place, drive) == 0 || strcmp(place, axis) == 0;
}

static bool refuse_signal(const Rig *rig, const char *name, Failure *failure) {
    uint16_t index = 0;
    uint8_t sub = 0;
    if (parse_object_address(name, &index, &sub))
        return FAIL_USAGE(failure, "--trace-signals: no drive has a number that can be read at %04X:%02X", index, sub);
    const Station *station = rig->stations;
    while (station < rig->stations + rig->setup.count && !station->setup.model->axis_count)
        station++;
    if (station == rig->stations + rig->setup.count)
        return FAIL_USAGE(failure, "no drive has an axis, so give --trace-signals objects only, such as 6000:01");
    Suggestion suggestion = {.typed = name};
    for (Belief belief = STATE; belief < BELIEFS; belief++)
        suggestion_offer(&suggestion, belief_names[belief]);
    for (size_t i = 0; plant_key_at(station->plants, i); i++)
        suggestion_offer(&suggestion, plant_key_at(station->plants, i)->name);
    return suggestion_fail(&suggestion, "signal", failure);
}

/* NAME, or NAME@AXIS. */
static bool add_columns(Trace *trace, char *name, Failure *failure) {
    Rig *rig = trace->rig;
    char *place = strchr(name, '@');
    if (place) *place++ = '\0';
    const size_t count_before = trace->column_count;
    bool is_known = false;
    for (Station *station = rig->stations; station < rig->stations + rig->setup.count; station++) {
        /* A device with no axis still has objects. */
        for (unsigned axis = 0; axis == 0 || axis < station->setup.model->axis_count; axis++) {
            TraceColumn column = {station, axis};
            if (!find_signal(&column, name)) continue;
            is_known = true;
            if (!is_at(&column, place)) continue;
            if (trace->column_count == MAX_COLUMNS)
                return FAIL_USAGE(failure, "a trace may have at most %d columns", MAX_COLUMNS);
            trace->columns[trace->column_count++] = column;
        }
    }
    if (!is_known) return refuse_signal(rig, name, failure);
    return trace->column_count > count_before ||
           FAIL_USAGE(failure, "--trace-signals: there is no axis '%.100s' with %.100s", place, name);
}

static bool choose_columns(Trace *trace, const char *signals, Failure *failure) {
    char *names = strdup(signals), *rest = NULL;
    trace->columns = calloc(MAX_COLUMNS, sizeof *trace->columns);
    bool chosen = (names && trace->columns) || FAIL(failure, "out of memory");
    for (char *name = chosen ? strtok_r(names, ", ", &rest) : NULL; name && chosen; name = strtok_r(NULL, ", ", &rest))
        chosen = add_columns(trace, name, failure);
    free(names);
    return chosen && (trace->column_count || FAIL_USAGE(failure, "--trace-signals names no signal"));
}

bool trace_open(Trace *trace, Rig *rig, const RunOptions *options, Failure *failure) {
    *trace = (Trace){.rig = rig, .timer = {RIG_NEVER, write_row, trace}, .period_ns = NS_PER_MS};
    const char *period = options->trace_period;
    if (period && !(strchr(period, 's') && parse_duration(period, &trace->period_ns) && trace->period_ns &&
                    trace->period_ns % TICK_NS == 0))
        return FAIL_USAGE(failure, "--trace-period takes a multiple of 62.5us, such as 250us or 10ms, not '%.100s'",
                          period);
    if (!choose_columns(trace, options->trace_signals ? options->trace_signals : DEFAULT_SIGNALS, failure) ||
        !record_file_open(&trace->file, "--trace", options->trace_file, failure))
        return false;
    write_heading(trace);
    write_row(trace);
    rig_add_timer(rig, &trace->timer);
    return true;
}

void trace_close(Trace *trace) {
    if (trace->rig) rig_remove_timer(trace->rig, &trace->timer);
    record_file_close(&trace->file);
    free(trace->columns);
    *trace = (Trace){0};
}
