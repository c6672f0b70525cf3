#include "drive/bus/canopen/canopen.h"
#include "drive/bus/canopen/cob.h"
#include "drive/bus/canopen/parameters.h"
#include "drive/bus/canopen/pdo.h"

static bool is_event_driven(const TransmitPdo *pdo) {
    return pdo->setup.type >= PDO_TYPE_VENDOR_EVENT;
}

void tpdo_configure(Canopen *canopen, bool restart) {
    const Drive *drive = canopen->drive;
    for (unsigned n = 0; n < canopen->pdo_count; n++) {
        TransmitPdo *pdo = &canopen->tpdos[n];
        const uint16_t index = (uint16_t)(INDEX_TPDO + n);
        const uint32_t event_ticks = parameter_ticks(drive, index, PDO_SUB_TIMER, canopen->traits->event_timer_unit_us);
        if (event_ticks != pdo->event_ticks) timer_start(&pdo->event, drive->ticks, event_ticks);
        pdo->event_ticks = event_ticks;
        pdo->inhibit_ticks = parameter_ticks(drive, index, PDO_SUB_INHIBIT, INHIBIT_UNIT_US);
        pdo->sync_start = (uint8_t)parameter(drive, index, PDO_SUB_SYNC_START, 0);
        if (!parameter_update_pdo(drive, index, &pdo->setup) && !restart) continue;
        /* A master knows nothing until the first one has come. */
        pdo->triggered = is_event_driven(pdo);
        pdo->sampled = pdo->due = pdo->inhibit.running = pdo->event.running = false;
        pdo->syncs_left = 0;
    }
}

/* True if the data differ from the last sample's. */
static bool sample(Drive *drive, TransmitPdo *pdo) {
    uint8_t data[CAN_DATA_BYTES] = {0};
    drive_lock(drive);
    pdo_pack(drive, &pdo->setup.list, data);
    drive_unlock(drive);
    const bool changed = !pdo->sampled || get_u64(data) != get_u64(pdo->data);
    copy_bytes(pdo->data, data, sizeof data);
    pdo->sampled = true;
    return changed;
}

void tpdo_request(Canopen *canopen, const CanFrame *frame) {
    for (TransmitPdo *pdo = canopen->tpdos; pdo < canopen->tpdos + canopen->pdo_count; pdo++) {
        if (!cob_matches(pdo->setup.cob_id, frame) || (pdo->setup.cob_id & COB_NO_REMOTE)) continue;
        if (pdo->setup.type == PDO_TYPE_REMOTE) sample(canopen->drive, pdo);
        if (pdo->setup.type == PDO_TYPE_REMOTE || pdo->setup.type == PDO_TYPE_REMOTE_SAMPLED)
            pdo->due = pdo->sampled;
        else if (pdo->setup.type == PDO_TYPE_ACYCLIC || is_event_driven(pdo))
            pdo->triggered = true;
    }
}

/* The SYNC whose counter is the start value is the first that counts. */
static bool counts_down(TransmitPdo *pdo, uint8_t counter) {
    if (pdo->syncs_left == 0) {
        if (counter != 0 && pdo->sync_start != 0 && counter != pdo->sync_start) return false;
        pdo->syncs_left = pdo->setup.type;
    }
    if (--pdo->syncs_left != 0) return false;
    pdo->syncs_left = pdo->setup.type;
    return true;
}

void tpdo_sync(Canopen *canopen, uint8_t counter) {
    for (TransmitPdo *pdo = canopen->tpdos; pdo < canopen->tpdos + canopen->pdo_count; pdo++) {
        const uint8_t type = pdo->setup.type;
        if (pdo->setup.cob_id & COB_INVALID) continue;
        if (type == PDO_TYPE_ACYCLIC) {
            if (sample(canopen->drive, pdo) || pdo->triggered) pdo->due = true;
            pdo->triggered = false;
        } else if (type == PDO_TYPE_REMOTE_SAMPLED) {
            sample(canopen->drive, pdo);
        } else if (type <= PDO_TYPE_LAST_CYCLIC && counts_down(pdo, counter)) {
            sample(canopen->drive, pdo);
            pdo->due = true;
        }
    }
}

static void look_for_event(Canopen *canopen, TransmitPdo *pdo) {
    const uint32_t now = canopen->drive->ticks;
    if (timer_runs(&pdo->inhibit, now)) return;
    const bool timed = timer_ends(&pdo->event, now);
    const bool on_change = pdo->setup.type != PDO_TYPE_PROFILE_EVENT || !canopen->traits->type_255_timer_only;
    if (!timed && !pdo->triggered && !on_change) return;
    if (!sample(canopen->drive, pdo) && !timed && !pdo->triggered) return;
    if (timed)
        timer_repeat(&pdo->event, now, pdo->event_ticks);
    else
        timer_start(&pdo->event, now, pdo->event_ticks);
    pdo->triggered = false;
    pdo->due = true;
}

void tpdo_send(Canopen *canopen) {
    if (canopen->state != NMT_OPERATIONAL) return;
    for (TransmitPdo *pdo = canopen->tpdos; pdo < canopen->tpdos + canopen->pdo_count; pdo++) {
        if (pdo->setup.cob_id & COB_INVALID) continue;
        if (is_event_driven(pdo)) look_for_event(canopen, pdo);
        if (!pdo->due || !cob_send(canopen->drive, pdo->setup.cob_id, pdo->data, pdo->setup.list.bytes)) continue;
        pdo->due = false;
        timer_start(&pdo->inhibit, canopen->drive->ticks, pdo->inhibit_ticks);
    }
}
