#include "tests/fuzz/drive_bench.h"

#include "drive/base/bytes.h"
#include "drive/dictionary/dictionary.h"
#include "host/report/explain.h"
#include "sim/rig/ticks.h"
#include "tests/fuzz/snapshot.h"

#include <setjmp.h>

enum { MS_NS = 1000000, MOST_NS = 40 * MS_NS };
enum { STRICT = BENCH_MAX_STARTS, LOCKSTEP = 2 * STRICT, VARIANTS = 2 * LOCKSTEP };

typedef struct {
    Bench bench;
    const Model *models[2];
    Snapshot snapshot;
} Start;

static Model models[BENCH_MAX_MODELS];
static size_t model_count;
static Start starts[BENCH_MAX_MODELS][VARIANTS];
static bool locked;
static jmp_buf out_of_time;

static void lock(void *context) {
    (void)context;
    REQUIRE(!locked);
    locked = true;
}

static void unlock(void *context) {
    (void)context;
    REQUIRE(locked);
    locked = false;
}

static void check_hint(void *context, const Station *station, unsigned axis, uint32_t subject, const Notice *notice) {
    (void)context, (void)subject;
    REQUIRE(axis <= station->setup.model->axis_count && notice->code && notice->message[0]);
}

static void look_at_bus(void *context, const CanFrame *frame) {
    BusWatch *watch = context;
    if (frame)
        watch_can_frame(watch, frame);
    else
        (watch->station->can ? watch_can : watch_ethercat)(watch);
}

/* The host words each event, and looks into the stacks for hints. Both use numbers that came from the bus. */
static void check_event(void *context, Station *station, const Event *event) {
    static const uint64_t never_disturbed = 0;
    BusWatch *watch = (BusWatch *)context + (station->setup.number - 1);
    REQUIRE(event->kind < EVENT_KINDS);
    if (station->booting || !watch->station) *watch = (BusWatch){station, check_hint, NULL, &never_disturbed};
    station->watcher = look_at_bus;
    station->watcher_context = watch;
    Notice notice = notice_for_event(station->setup.model, event);
    if (explain_event(watch, event, &notice)) check_hint(NULL, station, event->axis, 0, &notice);
    if (event->kind == EVENT_BUS_TRIPPED) watch_ethercat_trip(watch, event);
}

static void check_outputs(const Bench *bench) {
    for (unsigned axis = 0; axis < bench->model->axis_count; axis++) {
        const AxisOutputs *outputs = &bench->station->outputs[axis];
        for (size_t phase = 0; phase < COUNT_OF(outputs->duty); phase++)
            REQUIRE(outputs->duty[phase] >= 0 && outputs->duty[phase] <= 1);
    }
}

void bench_check_values(const Bench *bench) {
    for (const Object *row = bench->model->objects; row < bench->model->objects + bench->model->object_count; row++) {
        const ObjectValue value = dictionary_stored(bench->drive, row);
        if (!(row->flags & OBJECT_SAVED) || value.u == row->initial.u) continue;
        if (object_check_value(row, value) == ABORT_NONE) continue;
        (void)dprintf(STDERR_FILENO, "%s has 0x%X in %04X:%02X\n", bench->model->name, value.u, row->index, row->sub);
        rule_is_broken(__FILE__, __LINE__, "no saved object holds a value that it would refuse");
    }
}

static void build(Start *start, const Scenario *scenario, const Model *model, unsigned variant) {
    start->models[0] = start->models[1] = model;
    snapshot_begin(&start->snapshot);
    Rig *rig = rig_create(&(RigSetup){.models = start->models,
                                      .count = scenario->has_neighbour ? 2 : 1,
                                      .strict = variant & STRICT,
                                      .lockstep = variant & LOCKSTEP,
                                      .cycle_ns = MS_NS / 4,
                                      .report = check_event,
                                      .context = calloc(COUNT_OF(start->models), sizeof(BusWatch))});
    REQUIRE(rig && rig->setup.context);
    rig->stations->board.hardware.lock = lock;
    rig->stations->board.hardware.unlock = unlock;
    REQUIRE(rig_start(rig));
    start->bench = (Bench){rig, rig->stations, &rig->stations->drive, model};
    if (scenario->prepare) scenario->prepare(&start->bench, variant % BENCH_MAX_STARTS);
    for (size_t i = 0; i < rig->setup.count; i++)
        flash_free(&rig->stations[i].flash); /* its sectors come and go, so they cannot be in a snapshot */
    snapshot_end(&start->snapshot);
}

static void give_up(void *context) {
    (void)context;
    longjmp(out_of_time, 1);
}

/* In lockstep one frame can ask for minutes. That is no fault, but the fuzzer would get nowhere. */
static void play_for_a_while(const Scenario *scenario, Bench *bench, Script *script) {
    static RigTimer limit;
    limit = (RigTimer){.due_ns = bench->rig->time_ns + MOST_NS, .fire = give_up};
    rig_add_timer(bench->rig, &limit);
    if (!setjmp(out_of_time)) scenario->play(bench, script);
}

int bench_fuzz(const Scenario *scenario, const uint8_t *data, size_t size) {
    Script script = {data, size};
    if (!model_count) model_count = bench_list_models(models, scenario->suits);
    const size_t model = script_u8(&script) % model_count;
    const unsigned choice = script_u8(&script);
    const unsigned variant = choice % BENCH_MAX_STARTS % scenario->start_count |
                             (choice & (scenario->tries_lockstep ? STRICT | LOCKSTEP : STRICT));
    Start *start = &starts[model][variant];
    Bench *bench = &start->bench;
    if (!bench->rig) build(start, scenario, &models[model], variant);
    snapshot_restore(&start->snapshot);

    play_for_a_while(scenario, bench, &script);
    REQUIRE(!locked);
    check_outputs(bench);
    bench_check_values(bench);
    for (size_t i = 0; i < bench->rig->setup.count; i++)
        flash_free(&bench->rig->stations[i].flash);
    return 0;
}

void bench_wait(Bench *bench, unsigned ticks) {
    const uint64_t duration_ns = (uint64_t)ticks * TICK_NS;
    if (bench->rig->setup.lockstep)
        rig_step(bench->rig, duration_ns);
    else
        rig_advance(bench->rig, bench->rig->time_ns + duration_ns);
    check_outputs(bench);
}

void bench_skip(Bench *bench, uint32_t duration_ms) {
    bench->drive->ticks += duration_ms * TICKS_PER_MS;
    station_serve(bench->station, bench->rig->time_ns);
    rig_settle(bench->rig, bench->station);
}

void bench_restart(Bench *bench) {
    rig_power(bench->rig, bench->station, false);
    flash_restore_power(&bench->station->flash);
    rig_power(bench->rig, bench->station, true);
}

Abort bench_write(Bench *bench, const Object *row, ObjectValue value) {
    uint8_t data[sizeof(uint64_t)];
    if (object_size(row) > sizeof data) return ABORT_SIZE;
    put_u64(data, object_is_signed(row) ? (uint64_t)(int64_t)value.i : value.u);
    const Abort refusal = dictionary_write(bench->drive, row, data, object_size(row));
    rig_settle(bench->rig, bench->station);
    return refusal;
}

void bench_enable(Bench *bench) {
    enum { CONTROLWORD = 0x6040, AXIS_STRIDE = 0x800 };
    static const uint16_t words[] = {0x06, 0x07, 0x0F};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        for (unsigned axis = 0; axis < bench->model->axis_count; axis++) {
            const Object *row = dictionary_find(bench->model, (uint16_t)(CONTROLWORD + axis * AXIS_STRIDE), 0);
            if (row) bench_write(bench, row, (ObjectValue){.u = words[i]});
        }
}

void bench_disturb(Bench *bench, Script *script) {
    enum { WAIT, SKIP, FAULT, WRITE, ENABLE, RESTART, KINDS = 8 };
    const Model *model = bench->model;
    const unsigned choice = script_u8(script), detail = choice / KINDS;
    switch (choice % KINDS) {
    case SKIP: bench_skip(bench, 1U << detail % 28); break;
    case FAULT:
        if (model->axis_count && model->fault_count) {
            const uint32_t code = model->faults[script_u8(script) % model->fault_count].code;
            REQUIRE(drive_inject_fault(bench->drive, detail % model->axis_count, code));
            rig_settle(bench->rig, bench->station);
        }
        break;
    case WRITE: {
        const Object *row = script_row(script, model);
        bench_write(bench, row, script_value(script, model, row));
        break;
    }
    case ENABLE: bench_enable(bench); break;
    case RESTART: bench_restart(bench); break;
    default: bench_wait(bench, detail + 1); break;
    }
}
