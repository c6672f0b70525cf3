#include "drive/bus/canopen/cob.h"
#include "drive/bus/canopen/nmt.h"
#include "drive/bus/canopen/parameters.h"
#include "drive/bus/canopen/pdo.h"

enum { NS_PER_MICROSECOND = 1000 };

void rpdo_configure(Canopen *canopen, bool restart) {
    for (unsigned n = 0; n < canopen->pdo_count; n++) {
        ReceivePdo *pdo = &canopen->rpdos[n];
        const uint16_t index = (uint16_t)(INDEX_RPDO + n);
        if (parameter_update_pdo(canopen->drive, index, &pdo->setup) || restart) {
            pdo->deadline = (Watch){0};
            pdo->waiting = pdo->in_this_cycle = pdo->wrong_length = pdo->reported_state = false;
        }
        watch_configure(&pdo->deadline, parameter(canopen->drive, index, PDO_SUB_TIMER, 0));
    }
}

/* A run of wrong frames is announced once. */
static bool has_usable_length(Canopen *canopen, ReceivePdo *pdo, const CanFrame *frame) {
    const uint16_t bytes = pdo->setup.list.bytes;
    if (frame->size != bytes && !pdo->wrong_length) {
        drive_report(canopen->drive,
                     (Event){EVENT_CAN_LENGTH, .values = {TRAFFIC_RPDO, frame->id, frame->size, bytes}});
        emergency_raise(canopen, frame->size < bytes ? EMERGENCY_PDO_TOO_SHORT : EMERGENCY_PDO_TOO_LONG);
    }
    pdo->wrong_length = frame->size != bytes;
    return frame->size == bytes || (frame->size > bytes && !canopen->traits->drops_long_rpdos);
}

/* Without a SYNC, a cycle of the master's ends when one of its PDOs comes again. */
static bool starts_cycle(Canopen *canopen, ReceivePdo *pdo) {
    const bool repeats = pdo->in_this_cycle;
    for (unsigned n = 0; repeats && n < canopen->pdo_count; n++)
        canopen->rpdos[n].in_this_cycle = false;
    pdo->in_this_cycle = true;
    return repeats;
}

static void apply_at_once(Canopen *canopen, ReceivePdo *pdo) {
    Drive *drive = canopen->drive;
    drive_lock(drive);
    pdo_unpack(drive, &pdo->setup.list, pdo->data);
    if (starts_cycle(canopen, pdo)) {
        drive_outputs_received(drive, 0);
    } else {
        for (unsigned n = 0; n < drive->setup.model->axis_count; n++)
            axis_command(&drive->setup.axes[n]);
    }
    drive_unlock(drive);
}

static void receive(Canopen *canopen, ReceivePdo *pdo, const CanFrame *frame) {
    if (canopen->state != NMT_OPERATIONAL) {
        if (!pdo->reported_state)
            drive_report(canopen->drive,
                         (Event){EVENT_RPDO_IGNORED, .values = {frame->id, canopen->state, canopen->node_id}});
        pdo->reported_state = true;
        return;
    }
    if (!has_usable_length(canopen, pdo, frame)) return;
    if (canopen->traits->addressed) canopen->traits->addressed(canopen->drive);
    watch_feed(&pdo->deadline, canopen->drive->ticks);
    nmt_review_errors(canopen); /* this very frame may reset the fault that its absence caused */
    copy_bytes(pdo->data, frame->data, sizeof pdo->data);
    if (pdo->setup.type <= PDO_TYPE_LAST_CYCLIC)
        pdo->waiting = true;
    else
        apply_at_once(canopen, pdo);
}

void rpdo_receive(Canopen *canopen, const CanFrame *frame) {
    for (unsigned n = 0; n < canopen->pdo_count; n++)
        if (cob_matches(canopen->rpdos[n].setup.cob_id, frame)) receive(canopen, &canopen->rpdos[n], frame);
}

/* 60C2h goes before 1006h, since set-points may come only with every few SYNCs. */
static uint32_t cycle_ns(const Canopen *canopen) {
    const uint32_t period_us = canopen->sync.period_us;
    const bool usable =
        period_us <= UINT32_MAX / NS_PER_MICROSECOND && !canopen->drive->setup.axes[0].cyclic.period_chosen;
    return usable ? period_us * NS_PER_MICROSECOND : 0;
}

void rpdo_sync(Canopen *canopen) {
    Drive *drive = canopen->drive;
    bool received = false;
    drive_lock(drive);
    for (ReceivePdo *pdo = canopen->rpdos; pdo < canopen->rpdos + canopen->pdo_count; pdo++) {
        if (!pdo->waiting) continue;
        pdo_unpack(drive, &pdo->setup.list, pdo->data);
        pdo->waiting = false;
        received = true;
    }
    /* The SYNC has marked this cycle, so the PDOs that act at once must not mark it again. */
    for (unsigned n = 0; received && n < canopen->pdo_count; n++)
        canopen->rpdos[n].in_this_cycle = false;
    if (received) drive_outputs_received(drive, cycle_ns(canopen));
    drive_unlock(drive);
}

void rpdo_check_times(Canopen *canopen) {
    for (ReceivePdo *pdo = canopen->rpdos; pdo < canopen->rpdos + canopen->pdo_count; pdo++)
        if (watch_trips(&pdo->deadline, canopen->drive->ticks))
            nmt_connection_lost(canopen, TRAFFIC_RPDO, cob_can_id(pdo->setup.cob_id), pdo->deadline.limit_ms);
}
