#include "drive/base/bytes.h"
#include "drive/bus/ethercat/chip.h"
#include "drive/dictionary/signal.h"
#include "host/base/parse.h"
#include "host/report/watch.h"
#include "host/report/words.h"

#include <string.h>

enum {
    SYNC_CHECK_MS = 16,
    /* Masters set the first pulse 100 ms ahead, or at most a second or two. */
    FARTHEST_START_MS = 5000,
    SYNC_OFF_PATIENCE_MS = 1000,
    GAP_PATIENCE_MS = 1000,
    /* A master may run its power state machine while it settles the clocks in SAFE-OP, but that stops at Shutdown. */
    UNHEARD_ENABLE_MS = 500,
    UNHEARD_SHUTDOWN_MS = 10000,
    UNHEARD_AT_LAST_MS = 20,
};

static uint64_t now_ns(const BusWatch *watch) {
    return station_time_ns(watch->station);
}

static bool has_passed(const BusWatch *watch, uint64_t since_ns, uint64_t limit_ms) {
    return now_ns(watch) - since_ns >= limit_ms * NS_PER_MS;
}

static bool was_disturbed(const BusWatch *watch) {
    return *watch->disturbed_ns && *watch->disturbed_ns + 10 * (uint64_t)NS_PER_MS >= watch->ethercat.outputs_ns;
}

static void tell_late(BusWatch *watch, const char *outcome) {
    const Station *station = watch->station;
    watch->ethercat.told_late = true;
    if (was_disturbed(watch)) return;
    watch_say(watch, 0, 0, "dc-late",
              "outputs came %g ms after the last ones, with SYNC0 every %g ms, and %u pulses have found none, %s; send "
              "one frame before each pulse, timed by the bus's clock, or lengthen the period",
              ms_from_ns(now_ns(watch) - watch->ethercat.outputs_ns), ms_from_ns(station->ethercat.sync.period_ns),
              station->drive.bus.sync[PDO_RECEIVE].missed_events, outcome);
}

/* A master that has merely ended has made no mistake, so a gap is told only once the master shows that it lives. */
static void end_gap(BusWatch *watch, bool frames_resumed, bool master_lives) {
    EthercatWatch *seen = &watch->ethercat;
    const Gap gap = seen->gap;
    seen->gap.code = AL_CODE_NONE;
    if (gap.code == AL_CODE_SYNC_ERROR && frames_resumed) tell_late(watch, "so the drive fell to SAFE-OP");
    if (gap.code != AL_CODE_WATCHDOG || !(master_lives || seen->requests) || was_disturbed(watch)) return;

    Notice notice = {.code = "watchdog-gap", .level = LEVEL_HINT};
    notice_add(&notice,
               "process data paused for %s%.0f ms in OP, and the watchdog allows %g ms, so the drive fell to SAFE-OP",
               frames_resumed ? "" : "at least ", ms_from_ns(now_ns(watch) - seen->outputs_ns), gap.limit / 1e3);
    if (seen->requests) {
        const ObjectLabel label = words_for_address(watch->station->setup.model, seen->latest_address);
        notice_add(&notice, "; %u mailbox request%s came meanwhile%s%s; keep cycling during SDOs, from another thread",
                   seen->requests, seen->requests == 1 ? "" : "s", seen->latest_address ? ", the last an SDO for " : "",
                   seen->latest_address ? label.text : "");
    } else {
        notice_add(&notice, "; no SDO came meanwhile; do not sleep or block between cycles, or lengthen the watchdog");
    }
    watch->hint(watch->context, watch->station, 0, 0, &notice);
}

void watch_ethercat_trip(BusWatch *watch, const Event *event) {
    const uint32_t code = event->values[1];
    if (code == AL_CODE_WATCHDOG || code == AL_CODE_SYNC_ERROR)
        watch->ethercat.gap = (Gap){(uint16_t)code, event->values[2], now_ns(watch)};
    if (code == AL_CODE_SYNC_STOPPED)
        watch_say(
            watch, 0, 0, "dc-not-running",
            "SYNC0, which came every %g ms, stopped in OP; leave OP before you stop it or change the clock's offset",
            event->values[2] / 1e3);
}

/* The outputs are refused after a trip, so a frame shows only in that it reads the inputs. */
static void follow_gap(BusWatch *watch) {
    const Ethercat *ethercat = &watch->station->ethercat;
    const EthercatWatch *seen = &watch->ethercat;
    if (sm_has_event(ethercat->events, SM_INPUTS) || sm_has_event(ethercat->events, SM_OUTPUTS))
        end_gap(watch, true, true);
    else if (ethercat->state != AL_SAFE_OP || !ethercat->code)
        end_gap(watch, false, ethercat->state >= AL_SAFE_OP);
    else if (seen->requests && has_passed(watch, seen->gap.tripped_ns, GAP_PATIENCE_MS))
        end_gap(watch, false, true);
}

static uint64_t chip_time_ns(const Station *station, uint16_t address) {
    uint8_t time[sizeof(uint64_t)] = {0};
    esc_pdi_read(station->chip, address, time, sizeof time);
    return get_u64(time);
}

/* True if it has found a fault with SYNC0 that runs. */
static bool check_running_sync(BusWatch *watch) {
    const Station *station = watch->station;
    const Sync *sync = &station->ethercat.sync;
    const uint64_t next_ns = esc_next_sync0_ns(station->chip);
    if (next_ns > now_ns(watch) + (uint64_t)FARTHEST_START_MS * NS_PER_MS) {
        const int64_t ahead_ns =
            (int64_t)(chip_time_ns(station, ESC_SYNC0_START) - chip_time_ns(station, ESC_SYSTEM_TIME));
        watch_say(watch, 0, 0, "dc-not-running",
                  "SYNC0 is activated, but its start time (0x0990) is %.3f s in the %s, so no pulse comes; set the "
                  "clock's offset first, and then start SYNC0 about 100 ms after the system time (0x0910)",
                  (ahead_ns < 0 ? -(double)ahead_ns : (double)ahead_ns) / NS_PER_S, ahead_ns > 0 ? "future" : "past");
        return true;
    }
    if (station->setup.strict) return false; /* it refuses the rest, and says why */
    const AlVerdict verdict = sync_check_period(&station->setup.model->ethercat, sync->period_ns);
    if (sync->period_ns != sync->checked_period_ns)
        watch_say(watch, 0, 0, "dc-not-running",
                  "SYNC0 was %s a period of %g ms after the drive had entered SAFE-OP; many real drives then refuse OP "
                  "(0x0030), or run free; start it in PRE-OP, before asking for SAFE-OP, which SOEM's config_map does "
                  "by itself",
                  sync->checked_period_ns ? "changed to" : "started with", ms_from_ns(sync->period_ns));
    else if (verdict.code)
        watch_say(
            watch, 0, 0, "dc-period",
            "SYNC0 runs every %g ms, which the real drive does not take; the nearest period that it takes is %g ms",
            ms_from_ns(verdict.found), ms_from_ns(verdict.expected));
    return sync->period_ns != sync->checked_period_ns || verdict.code;
}

/* The same for SYNC0 that does not, in OP. */
static bool check_absent_sync(BusWatch *watch) {
    const Sync *sync = &watch->station->ethercat.sync;
    EthercatWatch *seen = &watch->ethercat;
    if (sync->checked_period_ns) {
        /* Masters stop it a moment before they leave OP. */
        if (!seen->sync_off_ns) seen->sync_off_ns = now_ns(watch);
        if (seen->outputs_ns < seen->sync_off_ns + (uint64_t)SYNC_OFF_PATIENCE_MS * NS_PER_MS) return false;
        watch_say(
            watch, 0, 0, "dc-not-running",
            "SYNC0, which came every %g ms, was stopped, and the drive runs free in OP; leave OP before you stop it",
            ms_from_ns(sync->checked_period_ns));
        return true;
    }
    if (!sync_is_wanted(sync)) return false;
    watch_say(
        watch, 0, 0, "dc-not-running",
        "%s asks for distributed clocks, but SYNC0 does not run in OP (activation 0x%02X, period 0), so the drive "
        "runs free; in PRE-OP, write its start time and period, and then 0x03 to 0x0981",
        (sync->activation & SYNC_UNIT_ON) ? "register 0x0981" : "1C32:01 or 1C33:01", sync->activation);
    return true;
}

static void check_sync(BusWatch *watch) {
    const Station *station = watch->station;
    EthercatWatch *seen = &watch->ethercat;
    seen->sync_checked_ns = now_ns(watch);
    /* The firmware's copy of the registers may be some milliseconds old. */
    if (esc_sync0_period_ns(station->chip) != station->ethercat.sync.period_ns) return;
    if (station->ethercat.sync.period_ns)
        seen->told_sync = check_running_sync(watch);
    else if (station->ethercat.state == AL_OP)
        seen->told_sync = check_absent_sync(watch);
}

static void tell_unheard(BusWatch *watch, uint64_t patience_ms) {
    EthercatWatch *seen = &watch->ethercat;
    const uint64_t held_ns = seen->unheard_last_ns - seen->unheard_ns;
    if (seen->told_unheard || !seen->unheard_controlword || held_ns < patience_ms * NS_PER_MS) return;
    seen->told_unheard = true;
    watch_say(
        watch, seen->unheard_axis + 1U, 0, "enable-blocked",
        "controlword 0x%04X cannot enable the axis: it has come for %.0f ms in SAFE-OP, where outputs do nothing; "
        "take the bus to OP first",
        seen->unheard_controlword, ms_from_ns(held_ns));
}

static void hear_outputs_in_safe_op(BusWatch *watch) {
    const ProcessData *data = &watch->station->ethercat.process_data;
    const PdoList *list = &data->lists[PDO_RECEIVE];
    EthercatWatch *seen = &watch->ethercat;
    for (const PdoField *field = list->fields; field < list->fields + list->field_count; field++) {
        const Object *object = &watch->station->setup.model->objects[field->row];
        if (object->signal != SIGNAL_CONTROLWORD) continue;
        const uint16_t word = get_u16(data->outputs + field->offset);
        if (power_decode(word) < COMMAND_SHUTDOWN) continue;
        if (!seen->unheard_controlword) seen->unheard_ns = now_ns(watch);
        seen->unheard_last_ns = now_ns(watch);
        seen->unheard_controlword = word;
        seen->unheard_axis = object->axis;
        tell_unheard(watch, power_decode(word) == COMMAND_SHUTDOWN ? UNHEARD_SHUTDOWN_MS : UNHEARD_ENABLE_MS);
        return;
    }
}

/* Entries that were changed, in a PDO that is assigned and empty, were surely meant to count. */
static void check_forgotten_counts(BusWatch *watch, PdoDirection direction) {
    const Drive *drive = &watch->station->drive;
    const uint32_t assignment = (uint32_t)(PDO_ASSIGNMENTS + direction) << 8;
    const unsigned count = dictionary_row(drive, assignment) ? dictionary_stored_at(drive, assignment).u : 0;
    for (unsigned sub = 1; sub <= count && dictionary_row(drive, assignment | sub); sub++) {
        const uint32_t index = dictionary_stored_at(drive, assignment | sub).u;
        const Object *first = dictionary_row(drive, index << 8 | 1);
        if (!first || dictionary_stored_at(drive, index << 8).u != 0) continue;
        const uint32_t entry = dictionary_stored(drive, first).u;
        if (entry && entry != first->initial.u)
            watch_say(watch, 0, index << 8, "pdo-remap-order",
                      "%04Xh is assigned and has new entries, but its count is still 0, so it carries nothing; "
                      "write the number of entries to %04X:00 after the entries",
                      index, index);
    }
}

static void enter_state(BusWatch *watch) {
    EthercatWatch *seen = &watch->ethercat;
    const uint8_t state = watch->station->ethercat.state, old = seen->state;
    if (state < AL_SAFE_OP) {
        tell_unheard(watch, UNHEARD_AT_LAST_MS);
        *seen = (EthercatWatch){0};
    } else if (old < AL_SAFE_OP) {
        check_forgotten_counts(watch, PDO_RECEIVE);
        check_forgotten_counts(watch, PDO_TRANSMIT);
    } else {
        /* On the way down, and back up after a trip, masters leave their last controlword in the outputs. */
        seen->told_unheard = true;
    }
    if (state == AL_OP) {
        seen->outputs_ns = now_ns(watch);
        seen->requests = seen->latest_address = 0;
        seen->told_late = false;
    }
    seen->state = state;
}

static void hear_request(BusWatch *watch) {
    enum { AT_SDO_COMMAND = MAILBOX_HEADER_BYTES + 2, AT_TYPE = MAILBOX_HEADER_BYTES - 1, TYPE_MASK = 0x0F };
    const Ethercat *ethercat = &watch->station->ethercat;
    const Mailbox *mailbox = &ethercat->mailbox;
    const SdoTransfer *transfer = &mailbox->coe.transfer;
    const bool coe = (mailbox->outgoing[AT_TYPE] & TYPE_MASK) == MAILBOX_TYPE_COE;
    watch->ethercat.requests++;
    watch->ethercat.latest_address = coe ? (uint32_t)transfer->address.index << 8 | transfer->address.sub : 0;
    const bool written = coe && mailbox->outgoing_kind == POSTED_REPLY && transfer->phase == SDO_IDLE &&
                         mailbox->outgoing[AT_SDO_COMMAND] == SDO_DOWNLOAD_REPLY;
    const ProcessData *data = &ethercat->process_data;
    if (!written || transfer->address.complete || ethercat->state != AL_OP || !data->outputs_came) return;
    EthercatWatch *seen = &watch->ethercat;
    seen->written_field = watch_find_field(watch, &data->lists[PDO_RECEIVE], transfer->address);
    copy_bytes(seen->written, transfer->data, sizeof seen->written);
    if (seen->written_field)
        copy_bytes(seen->mapped, data->outputs + seen->written_field->offset, seen->written_field->size);
}

static void hear_outputs(BusWatch *watch) {
    const Station *station = watch->station;
    EthercatWatch *seen = &watch->ethercat;
    if (station->ethercat.state == AL_SAFE_OP) {
        if (!seen->told_unheard) hear_outputs_in_safe_op(watch);
    } else if (!seen->told_late && station->drive.bus.sync[PDO_RECEIVE].error && station->ethercat.sync.pulsing) {
        tell_late(watch, "for which strict drives fall to SAFE-OP (0x001A)");
    }
    /* Outputs that have changed since the SDO are a newer command. */
    const PdoField *field = seen->written_field;
    const uint8_t *outputs = station->ethercat.process_data.outputs;
    if (field && memcmp(outputs + field->offset, seen->mapped, field->size) == 0)
        watch_compare_write(watch, field, seen->written, outputs);
    seen->written_field = NULL;
    seen->outputs_ns = now_ns(watch);
    seen->requests = 0;
}

void watch_ethercat(BusWatch *watch) {
    const Ethercat *ethercat = &watch->station->ethercat;
    EthercatWatch *seen = &watch->ethercat;
    if (sm_has_event(ethercat->events, SM_MAILBOX_OUT)) hear_request(watch);
    if (seen->gap.code) follow_gap(watch);
    const bool entered = ethercat->state != seen->state;
    if (entered) enter_state(watch);
    if ((ethercat->events & AL_EVENT_CONTROL) && ethercat->code == AL_CODE_OUTPUT_SET_UP)
        check_forgotten_counts(watch, PDO_RECEIVE);
    if ((ethercat->events & AL_EVENT_CONTROL) && ethercat->code == AL_CODE_INPUT_SET_UP)
        check_forgotten_counts(watch, PDO_TRANSMIT);
    if (ethercat->state < AL_SAFE_OP) return;
    if (sm_has_event(ethercat->events, SM_OUTPUTS) && !ethercat->code) hear_outputs(watch);
    if (!seen->told_sync && (entered || has_passed(watch, seen->sync_checked_ns, SYNC_CHECK_MS))) check_sync(watch);
}

void watch_ethercat_finish(BusWatch *watch) {
    if (watch->ethercat.gap.code) follow_gap(watch);
    if (watch->ethercat.gap.code && watch->ethercat.requests) end_gap(watch, false, false);
    tell_unheard(watch, UNHEARD_AT_LAST_MS);
}
