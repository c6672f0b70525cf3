#include "drive/bus/ethercat/sync.h"

#include "drive/bus/ethercat/chip.h"

enum { TYPE_FREE_RUN = 0, TYPE_SYNC0 = 2, TYPE_SYNC1 = 3 };
enum { SYNC0_RUNS = SYNC_UNIT_ON | SYNC0_ON };
enum { REFRESH_TICKS = 16 * TICKS_PER_MS, BATCH_FRAMES = 16, NS_PER_US = 1000 };

/* A pulse without outputs adds to the score and one with outputs takes 1 off. So a stray miss is forgiven, but two in a
 * row are not, and neither is one in every three cycles. */
enum { MISS_WEIGHT = 3, MISS_SCORE_LIMIT = 4, MISSES_IN_A_ROW_ALLOWED = MISS_SCORE_LIMIT / MISS_WEIGHT };

static bool is_dc(uint16_t type) {
    return type == TYPE_SYNC0 || type == TYPE_SYNC1;
}

/* Longer than this without a pulse, and SYNC0 has stopped. The extra millisecond is for a slow poll. */
static uint32_t silence_ticks(uint32_t period_ns) {
    return 2 * (period_ns / TICK_NS) + TICKS_PER_MS;
}

void sync_init(Sync *sync, const Drive *drive) {
    *sync = (Sync){0};
    for (unsigned way = 0; way < PDO_DIRECTIONS; way++) {
        const SyncStatus *status = &drive->bus.sync[way];
        sync->shown[way] = (SyncMode){status->type, status->cycle_ns};
        sync->initial[way] = (SyncMode){is_dc(status->type) ? TYPE_FREE_RUN : status->type, status->cycle_ns};
        sync->requested[way] = sync->initial[way];
    }
}

static void show_mode(Sync *sync, Drive *drive, unsigned way) {
    SyncStatus *status = &drive->bus.sync[way];
    SyncMode *requested = &sync->requested[way];
    if (status->type != sync->shown[way].type) requested->type = status->type;
    if (status->cycle_ns != sync->shown[way].cycle_ns) requested->cycle_ns = status->cycle_ns;

    SyncMode mode = *requested;
    if (sync->period_ns != 0) {
        mode = (SyncMode){TYPE_SYNC0, sync->period_ns};
    } else if (drive->bus.state >= BUS_MONITORING) {
        if (is_dc(mode.type)) mode.type = TYPE_FREE_RUN;
        if (sync->frame_cycle_ns != 0) mode.cycle_ns = sync->frame_cycle_ns;
    }
    sync->shown[way] = mode;
    status->type = mode.type;
    status->cycle_ns = mode.cycle_ns;
    status->sync0_cycle_ns = sync->period_ns;
}

void sync_forget_requests(Sync *sync, Drive *drive) {
    for (unsigned way = 0; way < PDO_DIRECTIONS; way++) {
        sync->shown[way] = (SyncMode){drive->bus.sync[way].type, drive->bus.sync[way].cycle_ns};
        sync->requested[way] = sync->initial[way];
    }
}

/* Finds the shared time of the last tick. A reading is up to a tick later than that, so the earliest one counts, and
 * later ones move it only as fast as two clocks can drift. */
static void follow_clock(Drive *drive) {
    enum { DRIFT_NS_PER_TICK = 16 }; /* 256 ppm */
    uint8_t time[sizeof(uint64_t)] = {0};
    const uint32_t ticks = drive->ticks, elapsed_ticks = ticks - drive->bus.time_ticks;
    chip_read(drive, ESC_SYSTEM_TIME, time, sizeof time);
    const uint64_t read_ns = get_u64(time), expected_ns = drive->bus.time_ns + (uint64_t)elapsed_ticks * TICK_NS;
    const uint64_t late_ns = read_ns - expected_ns, drift_ns = (uint64_t)elapsed_ticks * DRIFT_NS_PER_TICK;
    drive_lock(drive);
    /* A tick during the read would be dated wrongly; the next poll tries again. */
    if (drive->ticks == ticks) {
        drive->bus.time_ns = late_ns > drift_ns && late_ns < TICK_NS + drift_ns ? expected_ns + drift_ns : read_ns;
        drive->bus.time_ticks = ticks;
    }
    drive_unlock(drive);
}

void sync_refresh(Sync *sync, Drive *drive) {
    sync->activation = (uint8_t)chip_get(drive, ESC_SYNC_ACTIVATION, 1);
    sync->period_ns = (sync->activation & SYNC0_RUNS) == SYNC0_RUNS ? chip_get(drive, ESC_SYNC0_CYCLE, 4) : 0;
    if (sync->period_ns == 0) sync->pulsing = false;
    for (unsigned way = 0; way < PDO_DIRECTIONS; way++)
        show_mode(sync, drive, way);
    sync->refresh_ticks = drive->ticks;
    follow_clock(drive);
}

bool sync_poll(Sync *sync, Drive *drive, uint32_t al_events) {
    const bool pulsed = al_events & AL_EVENT_SYNC0;
    if ((pulsed && !sync->pulsing) || drive->ticks - sync->refresh_ticks >= REFRESH_TICKS) sync_refresh(sync, drive);
    if (!pulsed && drive->ticks != drive->bus.time_ticks) follow_clock(drive);
    if (pulsed) {
        chip_get(drive, ESC_SYNC0_STATUS, 1);
        sync->pulse_ticks = drive->ticks;
        sync->pulsing = sync->period_ns != 0;
    } else if (sync->pulsing && drive->ticks - sync->pulse_ticks > silence_ticks(sync->period_ns)) {
        sync->pulsing = false;
    }
    return pulsed && sync->pulsing;
}

AlVerdict sync_check_period(const EthercatLayout *layout, uint32_t period_ns) {
    if (period_ns < layout->min_cycle_ns) return (AlVerdict){AL_CODE_CYCLE_RANGE, period_ns, layout->min_cycle_ns};
    if (period_ns > layout->max_cycle_ns) return (AlVerdict){AL_CODE_CYCLE_RANGE, period_ns, layout->max_cycle_ns};

    uint32_t nearest_ns = period_ns;
    uint32_t least_error_ns = UINT32_MAX;
    for (unsigned each = 0; each < layout->sync0_cycle_count; each++) {
        const uint32_t allowed_ns = layout->sync0_cycles_ns[each];
        const uint32_t error_ns = allowed_ns > period_ns ? allowed_ns - period_ns : period_ns - allowed_ns;
        if (error_ns < least_error_ns) {
            least_error_ns = error_ns;
            nearest_ns = allowed_ns;
        }
    }
    return nearest_ns == period_ns ? AL_FINE : (AlVerdict){AL_CODE_SYNC0_CYCLE, period_ns, nearest_ns};
}

bool sync_is_wanted(const Sync *sync) {
    return (sync->activation & SYNC_UNIT_ON) || is_dc(sync->requested[PDO_RECEIVE].type) ||
           is_dc(sync->requested[PDO_TRANSMIT].type);
}

AlVerdict sync_start(Sync *sync, Drive *drive) {
    sync->frame_cycle_ns = 0;
    sync_refresh(sync, drive);
    sync->checked_period_ns = sync->period_ns;
    for (unsigned way = 0; way < PDO_DIRECTIONS; way++) {
        SyncStatus *status = &drive->bus.sync[way];
        status->missed_events = status->overruns = 0;
        status->error = false;
    }

    if (!drive->setup.strict || !sync_is_wanted(sync)) return AL_FINE;
    if ((sync->activation & SYNC0_RUNS) != SYNC0_RUNS)
        return (AlVerdict){AL_CODE_DC_SET_UP, sync->activation, SYNC0_RUNS};
    return sync_check_period(&drive->setup.model->ethercat, sync->period_ns);
}

AlVerdict sync_check_unchanged(Sync *sync, Drive *drive) {
    sync_refresh(sync, drive);
    if (!drive->setup.strict || sync->period_ns == sync->checked_period_ns) return AL_FINE;
    return (AlVerdict){AL_CODE_DC_SET_UP, sync->period_ns, sync->checked_period_ns};
}

static void show_error(const Sync *sync, Drive *drive) {
    for (unsigned way = 0; way < PDO_DIRECTIONS; way++)
        drive->bus.sync[way].error = sync->miss_score > MISS_SCORE_LIMIT;
}

void sync_clear_error(Sync *sync, Drive *drive) {
    sync->miss_score = sync->batch_frames = 0;
    show_error(sync, drive);
}

static void count(uint16_t *counter) {
    if (*counter < UINT16_MAX) ++*counter;
}

void sync_count_frame(Sync *sync, Drive *drive, bool overran) {
    for (unsigned way = 0; overran && way < PDO_DIRECTIONS; way++)
        count(&drive->bus.sync[way].overruns);

    if (sync->batch_frames == BATCH_FRAMES) {
        const uint64_t mean_ns = (uint64_t)(drive->ticks - sync->batch_ticks) * TICK_NS / BATCH_FRAMES;
        sync->frame_cycle_ns = mean_ns < UINT32_MAX ? (uint32_t)mean_ns : UINT32_MAX;
        sync->batch_frames = 0;
    }
    if (sync->batch_frames++ == 0) sync->batch_ticks = drive->ticks;
}

void sync_count_pulse(Sync *sync, Drive *drive, bool has_outputs) {
    if (has_outputs && sync->miss_score == 0) return;
    if (has_outputs) {
        sync->miss_score--;
    } else {
        if (sync->miss_score <= MISS_SCORE_LIMIT) sync->miss_score += MISS_WEIGHT;
        for (unsigned way = 0; way < PDO_DIRECTIONS; way++)
            count(&drive->bus.sync[way].missed_events);
    }
    show_error(sync, drive);
}

AlVerdict sync_supervise(const Sync *sync, const Drive *drive) {
    if (!drive->setup.strict || sync->checked_period_ns == 0) return AL_FINE;
    if (!sync->pulsing) return (AlVerdict){AL_CODE_SYNC_STOPPED, 0, sync->checked_period_ns / NS_PER_US};
    if (sync->miss_score > MISS_SCORE_LIMIT) return (AlVerdict){AL_CODE_SYNC_ERROR, 0, MISSES_IN_A_ROW_ALLOWED};
    return AL_FINE;
}
