#include "sim/rig/rig.h"

#include "drive/base/bytes.h"
#include "drive/bus/ethercat/registers.h"
#include "sim/rig/ticks.h"

#include <stdlib.h>

static bool connect_station(Rig *rig, Station *station) {
    if (station->setup.model->canopen)
        return station->setup.number <= CANOPEN_MAX_NODE_ID && can_segment_join(&rig->can, station);
    station->position = rig->line_count;
    rig->on_line[rig->line_count++] = station;
    return true;
}

static uint64_t later(uint64_t a_ns, uint64_t b_ns) {
    return a_ns > b_ns ? a_ns : b_ns;
}

static uint64_t now_ns(const Rig *rig) {
    return later(rig->time_ns, rig->frame_ns);
}

static void tap_at(const Rig *rig, Tapped *tapped, uint64_t time_ns) {
    tapped->time_ns = time_ns;
    if (rig->tap) rig->tap(rig->tap_context, tapped);
}

void rig_tap(const Rig *rig, Tapped tapped) {
    if (!rig->alarm_rings) tap_at(rig, &tapped, now_ns(rig));
}

static const char *const fate_remarks[] = {
    [FATE_REQUEST_LOST] = "lost on purpose before the drives",
    [FATE_REPLY_LOST] = "its reply was lost on purpose",
};

Fate rig_begin_exchange(Rig *rig, TapKind kind, const void *data, size_t size) {
    const Fate fate = injection_exchange_fate(&rig->injection, &rig->loss_random);
    rig_tap(rig, (Tapped){kind, data, size, .remark = fate_remarks[fate]});
    return fate;
}

void rig_begin_reply(Rig *rig, Tapped reply, const Station *slow) {
    const uint64_t slowness_ns = slow ? injection_sdo_delay_ns(&rig->injection, slow) : 0;
    rig->reply_is_slow = slowness_ns != 0;
    rig->reply_delay_ns = rig->injection.delay_ns + slowness_ns;
    reply.from_drives = true;
    rig->reply_due_ns = later(reply.time_ns, now_ns(rig)) + rig->reply_delay_ns;
    tap_at(rig, &reply, rig->reply_due_ns);
}

static bool let_can_frame_out(void *context, const Station *sender, const CanFrame *frame) {
    Rig *rig = context;
    if (injection_loses(&rig->injection, &rig->loss_random, LOSE_REPLIES)) return false;
    const bool is_sdo = !frame->extended && frame->id == (uint32_t)CAN_ID_SDO_REPLY + sender->canopen.node_id;
    const Tapped reply = {TAP_CAN, frame, sizeof *frame, .time_ns = station_time_ns(sender)};
    rig_begin_reply(rig, reply, is_sdo ? sender : NULL);
    return true;
}

Rig *rig_create(const RigSetup *setup) {
    Rig *rig = calloc(1, sizeof *rig);
    if (!rig) return NULL;
    rig->setup = *setup;
    rig->setup.count = 0; /* counts the stations that need freeing */
    rig->injection = no_injection;
    rig->loss_random = (setup->seed + 1) * 0x9E3779B97F4A7C15U; /* so that seeds which are neighbours differ at once */
    rig->alarm.due_ns = RIG_NEVER;
    rig->can.gate = let_can_frame_out;
    rig->can.gate_context = rig;
    rig->stations = calloc(setup->count, sizeof(Station));
    rig->on_line = (Station **)calloc(setup->count, sizeof(Station *));
    bool built = rig->stations && rig->on_line;
    while (built && rig->setup.count < setup->count) {
        const size_t position = rig->setup.count++;
        const StationSetup station = {.model = setup->models[position],
                                      .number = (unsigned)position + 1,
                                      .seed = setup->seed,
                                      .strict = setup->strict,
                                      .report = setup->report,
                                      .context = setup->context};
        built = station_init(&rig->stations[position], &station) && connect_station(rig, &rig->stations[position]);
    }
    if (built) return rig;
    rig_destroy(rig);
    return NULL;
}

void rig_destroy(Rig *rig) {
    if (!rig) return;
    for (size_t i = 0; i < rig->setup.count; i++)
        station_free(&rig->stations[i]);
    if (rig->line) esc_line_destroy(rig->line);
    can_segment_free(&rig->can);
    free((void *)rig->on_line);
    free(rig->stations);
    free(rig);
}

static void serve_woken(Rig *rig, uint64_t time_ns) {
    Station *group[STATIONS_A_GROUP];
    size_t count = STATIONS_A_GROUP, position = 0;
    while (count == STATIONS_A_GROUP) {
        for (count = 0; count < STATIONS_A_GROUP && esc_line_take_woken(rig->line, &position); count++)
            group[count] = rig->on_line[position];
        stations_serve(group, count, time_ns);
    }
}

void rig_employ(Rig *rig, Crew *crew) {
    rig->crew = crew;
    stations_employ(rig->on_line, rig->line_count, crew);
}

static void run_line(Rig *rig, StationsWork *work, uint64_t time_ns) {
    enum { WORTH_SHARING_NS = 4 * TICK_NS };
    /* While frames are kept from the drives on purpose, their watchers all keep one record of it. */
    const bool shared = rig->crew && !injection_disturbs_frames(&rig->injection) &&
                        time_ns >= station_time_ns(rig->on_line[0]) + WORTH_SHARING_NS;
    if (shared)
        stations_share(work, rig->on_line, rig->line_count, time_ns);
    else
        work(rig->on_line, rig->line_count, time_ns);
}

static void run_drives(Rig *rig, uint64_t time_ns) {
    if (time_ns <= rig->time_ns) return;
    run_line(rig, stations_run, time_ns);
    can_segment_advance(&rig->can, time_ns);
    rig->time_ns = time_ns;
}

void rig_set_alarm(Rig *rig, uint64_t time_ns, void (*ring)(void *context), void *context) {
    rig->alarm = (RigTimer){time_ns, ring, context};
}

void rig_add_timer(Rig *rig, RigTimer *timer) {
    timer->next = rig->timers;
    rig->timers = timer;
}

void rig_remove_timer(Rig *rig, const RigTimer *timer) {
    RigTimer **link = &rig->timers;
    while (*link && *link != timer)
        link = &(*link)->next;
    if (*link) *link = timer->next;
}

typedef enum { IN_A_FRAME, BETWEEN_FRAMES } Moment;

/* Runs the drives only as far as the last timer that falls due. */
static void fire_timers(Rig *rig, uint64_t until_ns, Moment moment) {
    for (;;) {
        RigTimer *first = moment == BETWEEN_FRAMES && !rig->alarm_rings ? &rig->alarm : NULL;
        for (RigTimer *timer = rig->timers; timer; timer = timer->next)
            if (!first || timer->due_ns < first->due_ns) first = timer;
        if (!first || first->due_ns > until_ns) return;
        run_drives(rig, first->due_ns);
        first->due_ns = RIG_NEVER;
        const bool rang = rig->alarm_rings;
        rig->alarm_rings |= first == &rig->alarm;
        first->fire(first->context);
        rig->alarm_rings = rang;
    }
}

void rig_advance(Rig *rig, uint64_t time_ns) {
    fire_timers(rig, time_ns, BETWEEN_FRAMES);
    run_drives(rig, time_ns);
}

static void step(Rig *rig, uint64_t duration_ns, Moment moment) {
    const uint64_t end_ns = rig->time_ns + duration_ns;
    serve_woken(rig, rig->time_ns); /* by earlier datagrams of the frame that ends the cycle */
    fire_timers(rig, end_ns, moment);
    rig->time_ns = end_ns;
    can_segment_advance(&rig->can, rig->time_ns);
    run_line(rig, stations_serve, rig->time_ns);
    stations_serve(rig->can.stations, rig->can.bus.count, rig->time_ns);
    can_segment_flush(&rig->can);
    esc_line_new_cycle(rig->line);
    rig->can_pace.rpdo_count = 0;
}

void rig_step(Rig *rig, uint64_t duration_ns) {
    rig_tap(rig, (Tapped){TAP_STEP, &duration_ns, sizeof duration_ns});
    step(rig, duration_ns, BETWEEN_FRAMES);
}

static uint64_t step_one_cycle(void *context) {
    Rig *rig = context;
    uint64_t period_ns = 0;
    for (size_t i = 0; i < rig->line_count && !period_ns; i++)
        if (rig->on_line[i]->powered) period_ns = esc_sync0_period_ns(rig->on_line[i]->chip);
    step(rig, period_ns ? period_ns : rig->setup.cycle_ns, IN_A_FRAME);
    return rig->time_ns;
}

static bool build_line(Rig *rig) {
    const size_t count = rig->line_count;
    EscSetup *chips = calloc(rig->setup.count, sizeof *chips);
    if (!chips) return false;
    for (size_t i = 0; i < count; i++) {
        const Station *station = rig->on_line[i];
        chips[i] = (EscSetup){.sii = station->sii,
                              .sii_bytes = sizeof station->sii,
                              .seed = rig->setup.seed,
                              .fmmu_count = station->setup.model->ethercat.fmmu_count,
                              .ram_kib = sii_extras(station->setup.model).ram_kib};
    }
    rig->line = esc_line_create(chips, count);
    free(chips);
    if (!rig->line) return false;
    if (rig->setup.lockstep) esc_line_on_repeated_outputs(rig->line, step_one_cycle, rig);
    for (size_t i = 0; i < count; i++)
        rig->on_line[i]->chip = esc_line_chip(rig->line, i);
    return true;
}

bool rig_start(Rig *rig) {
    if (!build_line(rig)) return false;
    for (size_t i = 0; i < rig->setup.count; i++)
        station_power(&rig->stations[i], true);
    can_segment_flush(&rig->can);
    while (can_segment_is_booting(&rig->can))
        rig_advance(rig, rig->time_ns + (uint64_t)TICKS_PER_MS * TICK_NS);
    return true;
}

static void note_arrival(Rig *rig, uint64_t time_ns) {
    if (rig->setup.lockstep) return;
    fire_timers(rig, time_ns, BETWEEN_FRAMES);
    rig->frame_ns = later(rig->frame_ns, time_ns);
}

EscPassage rig_pass_frame(Rig *rig, uint8_t *frame, size_t size, uint64_t time_ns) {
    note_arrival(rig, time_ns);
    const Fate fate = rig_begin_exchange(rig, TAP_ETHERCAT, frame, size);
    if (fate == FATE_REQUEST_LOST) {
        esc_line_miss(rig->line, frame, size);
        return (EscPassage){0};
    }
    EscPassage passage = esc_line_pass(rig->line, frame, size, now_ns(rig));
    passage.answered &= fate == FATE_DELIVERED;
    if (passage.answered) rig_begin_reply(rig, (Tapped){TAP_ETHERCAT, frame, size}, NULL);
    return passage;
}

static bool exchanges_process_data(const Rig *rig) {
    for (size_t i = 0; i < rig->line_count; i++) {
        const unsigned state = esc_al_status(rig->on_line[i]->chip) & AL_STATE_MASK;
        if (state == AL_SAFE_OP || state == AL_OP) return true;
    }
    return rig->can_pace.synchronised;
}

void rig_note_request(Rig *rig) {
    can_segment_flush(&rig->can);
    if (rig->setup.lockstep && !exchanges_process_data(rig)) step_one_cycle(rig);
    fire_timers(rig, rig->time_ns, BETWEEN_FRAMES);
}

void rig_finish_frame(Rig *rig, EscPassage passage) {
    serve_woken(rig, now_ns(rig));
    if (passage.mailbox_request) rig_note_request(rig);
    /* Or a master that waits for a slow reply would wait for ever. */
    if (passage.mailbox_awaited && rig->setup.lockstep) step_one_cycle(rig);
    fire_timers(rig, rig->time_ns, BETWEEN_FRAMES);
}

static void note_rpdo(Rig *rig, const CanFrame *frame) {
    CanPace *pace = &rig->can_pace;
    const uint32_t id = frame->id | (frame->extended ? COB_EXTENDED : 0);
    bool repeats = pace->rpdo_count == COUNT_OF(pace->rpdo_ids);
    for (size_t i = 0; i < pace->rpdo_count && !repeats; i++)
        repeats = pace->rpdo_ids[i] == id;
    if (repeats) step_one_cycle(rig);
    pace->rpdo_ids[pace->rpdo_count++] = id;
}

/* A frame that begins a cycle is served after the step, so that what it asks for is fresh. */
static void pass_can_frame_in_lockstep(Rig *rig, const CanFrame *frame, bool lost) {
    const Traffic traffic = can_segment_classify(&rig->can, frame);
    if (traffic == TRAFFIC_NMT || traffic == TRAFFIC_SYNC) rig->can_pace.synchronised = traffic == TRAFFIC_SYNC;
    if (traffic == TRAFFIC_SYNC) step_one_cycle(rig);
    if (traffic == TRAFFIC_RPDO && !rig->can_pace.synchronised) note_rpdo(rig, frame);
    if (!lost) can_segment_pass(&rig->can, frame, rig->time_ns);
    if (traffic == TRAFFIC_SDO) rig_note_request(rig);
}

void rig_pass_can_frame(Rig *rig, const CanFrame *frame, uint64_t time_ns) {
    note_arrival(rig, time_ns);
    const bool lost = injection_loses(&rig->injection, &rig->loss_random, LOSE_REQUESTS);
    rig_tap(rig, (Tapped){TAP_CAN, frame, sizeof *frame, .remark = lost ? fate_remarks[FATE_REQUEST_LOST] : NULL});
    if (rig->setup.lockstep)
        pass_can_frame_in_lockstep(rig, frame, lost);
    else if (!lost)
        can_segment_pass(&rig->can, frame, now_ns(rig));
    fire_timers(rig, rig->time_ns, BETWEEN_FRAMES);
}

void rig_settle(Rig *rig, Station *station) {
    station_settle(station);
    can_segment_flush(&rig->can);
}

void rig_power(Rig *rig, Station *station, bool on) {
    if (station->powered == on) return;
    station_run(station, now_ns(rig));
    if (station->chip) esc_line_power(rig->line, station->position, on, now_ns(rig));
    station_power(station, on);
    can_segment_flush(&rig->can);
}

void rig_inject(Rig *rig, const Injection *injection) {
    size_t chips_in_reach = 0;
    rig->injection = *injection;
    rig->can.cut_off_count = 0;
    for (Station *station = rig->stations; station < rig->stations + rig->setup.count; station++) {
        const bool cut_off = injection_cuts_off(injection, station);
        chips_in_reach += station->chip && !cut_off;
        rig->can.cut_off_count += station->can && cut_off;
        injection_apply(injection, station);
    }
    esc_line_break(rig->line, chips_in_reach);
}
