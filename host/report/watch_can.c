#include "drive/bus/canopen/cob.h"
#include "drive/bus/canopen/parameters.h"
#include "host/base/parse.h"
#include "host/report/watch.h"

#include <string.h>

/* Masters start their SYNC a moment after NMT start, and stop it a moment before their PDOs. */
enum { SYNC_PATIENCE_MS = 1000, SYNC_PATIENCE_PERIODS = 3, RPDOS_AFTER_LAST_SYNC = 10 };

static bool is_synchronous(const PdoSetup *setup) {
    return !(setup->cob_id & COB_INVALID) && setup->type <= PDO_TYPE_LAST_CYCLIC;
}

/* A TPDO that is synchronous from the factory is no choice of the master's. */
static bool was_changed(const Drive *drive, uint16_t index) {
    for (unsigned sub = 0; sub <= CAN_DATA_BYTES; sub++) {
        const Object *object = dictionary_find(drive->setup.model, index, (uint8_t)sub);
        if (object && dictionary_stored(drive, object).u != object->initial.u) return true;
    }
    return false;
}

static void tell_missing_sync(BusWatch *watch) {
    const Canopen *canopen = &watch->station->canopen;
    CanWatch *seen = &watch->can;
    const uint32_t sync_id = cob_can_id(canopen->sync.cob_id);
    const double silent_ms = ms_from_ns(station_time_ns(watch->station) - seen->sync_ns);
    if (seen->waiting_count >= (seen->synchronised ? RPDOS_AFTER_LAST_SYNC : 1)) {
        seen->told_sync = true;
        watch_say(watch, 0, 0, "sync-missing",
                  "RPDO 0x%03X is synchronous, and has not acted, as no SYNC came in %s %.0f ms of Operational; send "
                  "SYNC (CAN id 0x%03X) in each cycle, or set its transmission type to 255",
                  seen->waiting_id, seen->synchronised ? "the last" : "the", silent_ms, sync_id);
        return;
    }
    for (unsigned n = 0; n < canopen->pdo_count && !seen->synchronised && !seen->told_sync; n++) {
        const PdoSetup *setup = &canopen->tpdos[n].setup;
        const uint16_t index = (uint16_t)(INDEX_TPDO + n);
        if (!is_synchronous(setup) ||
            !(was_changed(canopen->drive, index) || was_changed(canopen->drive, index + INDEX_PDO_TO_MAPPING)))
            continue;
        seen->told_sync = true;
        watch_say(watch, 0, 0, "sync-missing",
                  "TPDO 0x%03X is synchronous (type %u), and has not been sent, as no SYNC came in the %.0f ms of "
                  "Operational; send SYNC (CAN id 0x%03X) in each cycle, or set %04X:02 to 255",
                  cob_can_id(setup->cob_id), setup->type, silent_ms, sync_id, index);
    }
}

/* Some models store a synchronous type, and then leave the PDO out, whether or not SYNC comes. */
static void tell_unserved_types(const BusWatch *watch, uint16_t first_index) {
    const Drive *drive = &watch->station->drive;
    for (unsigned n = 0; n < watch->station->canopen.pdo_count; n++) {
        const uint16_t index = (uint16_t)(first_index + n);
        const uint32_t type = parameter(drive, index, PDO_SUB_TYPE, UINT8_MAX);
        if (type > PDO_TYPE_LAST_CYCLIC || !was_changed(drive, index)) continue;
        const uint32_t cob_id = parameter_cob_id(drive, index, PDO_SUB_ID);
        if (cob_id & COB_INVALID) continue;
        watch_say(watch, 0, 0, "sync-missing",
                  "%cPDO 0x%03X is synchronous (type %u), but this drive takes no SYNC, so the PDO does nothing; set "
                  "%04X:02 to 255",
                  first_index == INDEX_TPDO ? 'T' : 'R', cob_can_id(cob_id), type, index);
    }
}

/* An RPDO that comes long after, or with a new value, is a newer command. */
static void check_overwrite(BusWatch *watch, const ReceivePdo *pdo, const CanFrame *frame) {
    enum { AT_INDEX = 1, AT_SUB = 3, AT_VALUE = 4, SOON_MS = 100 };
    CanWatch *seen = &watch->can;
    if (!seen->write.size || station_time_ns(watch->station) - seen->write_ns > (uint64_t)SOON_MS * NS_PER_MS) return;
    const SdoAddress address = {get_u16(seen->write.data + AT_INDEX), seen->write.data[AT_SUB]};
    const PdoField *field = watch_find_field(watch, &pdo->setup.list, address);
    if (!field || frame->size < pdo->setup.list.bytes) return;
    if (memcmp(frame->data + field->offset, pdo->data + field->offset, field->size) == 0)
        watch_compare_write(watch, field, seen->write.data + AT_VALUE, frame->data);
    seen->write.size = 0;
}

void watch_can_frame(BusWatch *watch, const CanFrame *frame) {
    const Canopen *canopen = &watch->station->canopen;
    CanWatch *seen = &watch->can;
    const Traffic traffic = canopen_classify(canopen, frame);
    if (traffic == TRAFFIC_SDO && canopen->state == NMT_STOPPED)
        watch_say(watch, 0, 0, "not-operational",
                  "an SDO request gets no reply in Stopped; send NMT start (01 %02X on CAN id 0) or pre-operational "
                  "(80 %02X) first",
                  canopen->node_id, canopen->node_id);
    if (canopen->state != NMT_OPERATIONAL) return;
    if (traffic == TRAFFIC_SDO && canopen->sdo.block.phase == BLOCK_NONE &&
        (frame->data[0] & (SDO_SPECIFIER | SDO_EXPEDITED)) == (SDO_DOWNLOAD | SDO_EXPEDITED)) {
        seen->write = *frame;
        seen->write_ns = station_time_ns(watch->station);
    }
    if (traffic == TRAFFIC_SYNC) {
        const uint64_t now_ns = station_time_ns(watch->station);
        seen->sync_interval_ns = seen->synchronised ? now_ns - seen->sync_ns : 0;
        seen->sync_ns = now_ns;
        seen->synchronised = true;
        seen->waiting_count = 0;
        seen->told_sync = false;
    }
    for (unsigned n = 0; n < canopen->pdo_count && traffic == TRAFFIC_RPDO; n++) {
        const PdoSetup *setup = &canopen->rpdos[n].setup;
        if (!cob_matches(setup->cob_id, frame)) continue;
        if (seen->heard_rpdos[n]) check_overwrite(watch, &canopen->rpdos[n], frame);
        seen->heard_rpdos[n] = true;
        if (!is_synchronous(setup)) continue;
        seen->waiting_id = frame->id;
        seen->waiting_count += seen->waiting_count < UINT32_MAX;
    }
}

static uint64_t patience_ns(const BusWatch *watch) {
    const uint64_t configured_ns = (uint64_t)watch->station->canopen.sync.period_us * NS_PER_US;
    const uint64_t period_ns =
        configured_ns > watch->can.sync_interval_ns ? configured_ns : watch->can.sync_interval_ns;
    const uint64_t least_ns = (uint64_t)SYNC_PATIENCE_MS * NS_PER_MS;
    return SYNC_PATIENCE_PERIODS * period_ns > least_ns ? SYNC_PATIENCE_PERIODS * period_ns : least_ns;
}

void watch_can(BusWatch *watch) {
    const Station *station = watch->station;
    CanWatch *seen = &watch->can;
    if (station->canopen.state != seen->state) {
        watch_can_finish(watch);
        *seen = (CanWatch){.state = station->canopen.state, .sync_ns = station_time_ns(station)};
        if (seen->state == NMT_OPERATIONAL && station->setup.model->canopen->event_types_only) {
            tell_unserved_types(watch, INDEX_RPDO);
            tell_unserved_types(watch, INDEX_TPDO);
        }
    }
    if (seen->state != NMT_OPERATIONAL || seen->told_sync) return;
    const uint64_t now_ns = station_time_ns(station);
    if (now_ns - seen->sync_ns < patience_ns(watch) || now_ns - seen->checked_ns < 100 * (uint64_t)NS_PER_MS) return;
    seen->checked_ns = now_ns;
    tell_missing_sync(watch);
}

void watch_can_finish(BusWatch *watch) {
    const CanWatch *seen = &watch->can;
    if (seen->state == NMT_OPERATIONAL && !seen->told_sync && !seen->synchronised) tell_missing_sync(watch);
}
