#include "sim/rig/rig.h"

#include "drive/bus/ethercat/registers.h"

#include <stdlib.h>

Rig *rig_create(const RigSetup *setup) {
    Rig *rig = calloc(1, sizeof *rig);
    if (!rig) return NULL;
    rig->setup = *setup;
    rig->setup.count = 0; /* counts the stations that need freeing */
    rig->stations = calloc(setup->count, sizeof(Station));
    bool built = rig->stations != NULL;
    while (built && rig->setup.count < setup->count) {
        const size_t position = rig->setup.count++;
        const StationSetup station = {.model = setup->models[position],
                                      .number = (unsigned)position + 1,
                                      .seed = setup->seed,
                                      .strict = setup->strict,
                                      .report = setup->report,
                                      .context = setup->context};
        built = station_init(&rig->stations[position], &station);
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
    free(rig->stations);
    free(rig);
}

static void serve_woken(Rig *rig, uint64_t time_ns) {
    for (size_t position = 0; esc_line_take_woken(rig->line, &position);)
        station_serve(&rig->stations[position], time_ns);
}

void rig_advance(Rig *rig, uint64_t time_ns) {
    if (time_ns <= rig->time_ns) return;
    for (size_t i = 0; i < rig->setup.count; i++)
        station_run(&rig->stations[i], time_ns);
    rig->time_ns = time_ns;
}

void rig_step(Rig *rig, uint64_t duration_ns) {
    serve_woken(rig, rig->time_ns); /* by earlier datagrams of the frame that ends the cycle */
    rig->time_ns += duration_ns;
    for (size_t i = 0; i < rig->setup.count; i++)
        station_serve(&rig->stations[i], rig->time_ns);
    esc_line_new_cycle(rig->line);
}

static uint64_t step_one_cycle(void *context) {
    Rig *rig = context;
    uint64_t period_ns = 0;
    for (size_t i = 0; i < rig->setup.count && !period_ns; i++)
        if (rig->stations[i].powered) period_ns = esc_sync0_period_ns(rig->stations[i].chip);
    rig_step(rig, period_ns ? period_ns : rig->setup.cycle_ns);
    return rig->time_ns;
}

bool rig_start(Rig *rig) {
    const size_t count = rig->setup.count;
    EscSetup *chips = calloc(count, sizeof *chips);
    if (!chips) return false;
    for (size_t i = 0; i < count; i++) {
        const Station *station = &rig->stations[i];
        chips[i] = (EscSetup){.sii = station->sii,
                              .sii_bytes = sizeof station->sii,
                              .seed = rig->setup.seed,
                              .fmmu_count = station->setup.model->ethercat.fmmu_count};
    }
    rig->line = esc_line_create(chips, count);
    free(chips);
    if (!rig->line) return false;
    if (rig->setup.lockstep) esc_line_on_repeated_outputs(rig->line, step_one_cycle, rig);
    for (size_t i = 0; i < count; i++) {
        rig->stations[i].chip = esc_line_chip(rig->line, i);
        station_power(&rig->stations[i], true);
    }
    return true;
}

static uint64_t later(uint64_t a_ns, uint64_t b_ns) {
    return a_ns > b_ns ? a_ns : b_ns;
}

static uint64_t now_ns(const Rig *rig) {
    return later(rig->time_ns, rig->frame_ns);
}

EscPassage rig_pass_frame(Rig *rig, uint8_t *frame, size_t size, uint64_t time_ns) {
    if (!rig->setup.lockstep) rig->frame_ns = later(rig->frame_ns, time_ns);
    return esc_line_pass(rig->line, frame, size, now_ns(rig));
}

static bool exchanges_process_data(const Rig *rig) {
    for (size_t i = 0; i < rig->setup.count; i++) {
        const unsigned state = esc_al_status(rig->stations[i].chip) & AL_STATE_MASK;
        if (state == AL_SAFE_OP || state == AL_OP) return true;
    }
    return false;
}

void rig_finish_frame(Rig *rig, EscPassage passage) {
    serve_woken(rig, now_ns(rig));
    if (rig->setup.lockstep && passage.mailbox_request && !exchanges_process_data(rig)) step_one_cycle(rig);
}

void rig_power(Rig *rig, size_t position, bool on) {
    Station *station = &rig->stations[position];
    if (station->powered == on) return;
    station_run(station, now_ns(rig));
    esc_line_power(rig->line, position, on, now_ns(rig));
    station_power(station, on);
}
