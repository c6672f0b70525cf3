#include "host/report/explain.h"

#include "drive/bus/canopen/parameters.h"
#include "drive/bus/ethercat/registers.h"
#include "drive/dictionary/signal.h"
#include "drive/storage/file_format.h"
#include "host/report/words.h"

#include <string.h>

static const SdoTransfer *transfer_of(const Station *station) {
    return station->can ? &station->canopen.sdo.transfer : &station->ethercat.mailbox.coe.transfer;
}

/* NULL unless the master has broken the order in which a PDO is changed. */
static const char *broken_order(const Station *station, uint16_t index, uint8_t sub, uint32_t abort) {
    const Drive *drive = &station->drive;
    if (pdo_is_set_up(index) && abort == ABORT_COUNT_NOT_ZERO) return "the count in sub-index 0 is not 0";
    if (pdo_is_set_up(index) && abort == ABORT_DEVICE_STATE) return "the bus is past PRE-OP";
    if (station->processor) return NULL;
    if (station->can && pdo_is_set_up(index) && abort == ABORT_UNSUPPORTED_ACCESS)
        return (parameter_cob_id(drive, index - INDEX_PDO_TO_MAPPING, PDO_SUB_ID) & COB_INVALID)
                   ? "the count in sub-index 0 is not 0"
                   : "the PDO is still valid";
    if (pdo_is_set_up(index)) {
        const uint32_t last_entry = (uint32_t)index << 8 | transfer_of(station)->data[0];
        const bool lacks_entry = sub == 0 && !transfer_of(station)->address.complete &&
                                 (abort == ABORT_NOT_MAPPABLE || abort == ABORT_VALUE) &&
                                 dictionary_row(drive, last_entry) && dictionary_stored_at(drive, last_entry).u == 0;
        return lacks_entry ? "the entries that it counts have not been written yet" : NULL;
    }
    const bool is_parameter = station->can && pdo_is_set_up(index + INDEX_PDO_TO_MAPPING) && index < PDO_ASSIGNMENTS;
    const bool needs_invalid = sub == PDO_SUB_ID || sub == PDO_SUB_INHIBIT || sub == PDO_SUB_SYNC_START;
    const bool locked = is_parameter && needs_invalid && abort == ABORT_VALUE &&
                        !station->setup.model->canopen->remaps_freely &&
                        !(parameter_cob_id(drive, index, PDO_SUB_ID) & COB_INVALID);
    return locked ? "the PDO is still valid" : NULL;
}

/* Stacks read these to learn whether a device has them. */
static bool is_optional(uint16_t index, uint32_t abort) {
    const bool absent = abort == ABORT_NO_OBJECT || abort == ABORT_NO_SUB_INDEX;
    const bool general = index >= 0x1002 && index <= 0x10FF, sync_manager = index >= 0x1C00 && index <= 0x1C4F;
    const bool pdo_parameter = (index >= 0x1400 && index < 0x1600) || (index >= 0x1800 && index < 0x1A00);
    return absent && (general || sync_manager || pdo_parameter || (index >= 0xF000 && index <= 0xF050));
}

static void sdo_refused(BusWatch *watch, const Event *event, Notice *notice) {
    const Station *station = watch->station;
    const uint32_t address = event->values[0], abort = event->values[1];
    const uint16_t index = (uint16_t)(address >> 8);
    if (!event->values[2]) {
        if (!is_optional(index, abort)) return;
        notice->code = "sdo-probe";
        notice->level = LEVEL_INFO;
        return;
    }
    watch->can.write.size = 0;
    /* The first refusal of a mapping is the cause, and the later ones follow from it. */
    const Event *kept = &watch->refused_write;
    if (!kept->values[1] || !pdo_is_set_up((uint16_t)(kept->values[0] >> 8))) watch->refused_write = *event;

    const char *broken = broken_order(station, index, (uint8_t)address, abort);
    if (broken) {
        *notice = (Notice){.code = "pdo-remap-order", .level = LEVEL_HINT};
        notice_add(notice, "SDO write of %s refused with abort 0x%08X: %s; %s",
                   words_for_address(station->setup.model, address).text, abort, broken,
                   station->can ? "set bit 31 of the COB-ID, write the count 0, the entries and the count, and then "
                                  "clear bit 31"
                                : "in PRE-OP, write the count 0, then the entries, and then the count");
        return;
    }
    if (station->processor) return;
    const SdoTransfer *transfer = transfer_of(station);
    const Object *object = dictionary_row(&station->drive, address);
    const bool for_value = abort == ABORT_VALUE || abort == ABORT_TOO_HIGH || abort == ABORT_TOO_LOW ||
                           abort == ABORT_NOT_MAPPABLE || abort == ABORT_INCOMPATIBLE;
    if (object && for_value && !transfer->address.complete && transfer->done == object_size(object))
        notice_add(notice, " (%s was sent)", words_for_data(object, transfer->data).text);
}

static void wrong_size(const BusWatch *watch, Notice *notice) {
    const uint32_t *refused = watch->refused_write.values;
    if (refused[1])
        notice_add(
            notice, "; earlier, a write of %s was refused (0x%08X: %s), so the mapping may not be what you meant",
            words_for_address(watch->station->setup.model, refused[0]).text, refused[1], words_for_abort(refused[1]));
    else
        notice_add(notice, "; size it from the mapping as it is now, after any remapping");
}

static bool lists(const PdoList *list, const Model *model, unsigned axis, unsigned signal) {
    for (const PdoField *field = list->fields; field < list->fields + list->field_count; field++)
        if (model->objects[field->row].signal == signal && model->objects[field->row].axis == axis) return true;
    return false;
}

static bool comes_by_pdo(const Station *station, unsigned axis, unsigned signal) {
    const Model *model = station->setup.model;
    if (!station->can)
        return station->ethercat.state == AL_OP &&
               lists(&station->ethercat.process_data.lists[PDO_RECEIVE], model, axis, signal);
    for (unsigned n = 0; n < station->canopen.pdo_count && station->canopen.state == NMT_OPERATIONAL; n++) {
        const PdoSetup *setup = &station->canopen.rpdos[n].setup;
        if (!(setup->cob_id & COB_INVALID) && lists(&setup->list, model, axis, signal)) return true;
    }
    return false;
}

/* Wheels that share a supply share its fault, and the first one's hint names the cause. */
static bool echoes_low_supply(const Station *station, const Event *event) {
    const Axis *axes = station->drive.setup.axes;
    const FaultType *fault = axes[event->axis - 1].faults.first;
    return event->values[0] == MISTAKE_ENABLE_SEQUENCE && fault && fault->cause == CAUSE_UNDERVOLTAGE &&
           (axes[0].protect.causes & cause_bit(CAUSE_UNDERVOLTAGE)) && axes[0].settings.controlword == event->values[1];
}

static void mistake(const Station *station, const Event *event, Notice *notice) {
    const unsigned axis = event->axis - 1U;
    const uint32_t *values = event->values;
    const FaultType *fault = station->drive.setup.axes[axis].faults.first;
    if ((values[0] == MISTAKE_NO_MODE && comes_by_pdo(station, axis, SIGNAL_MODE)) ||
        (values[0] == MISTAKE_ZERO_PROFILE && comes_by_pdo(station, axis, values[1])))
        notice_add(notice, ", in the RxPDO that maps it, which overwrites what an SDO wrote");
    if (values[0] == MISTAKE_ENABLE_SEQUENCE && values[2] == STATE_FAULT && fault)
        notice_add(notice, " (the fault is 0x%04X, %s)", fault->code, fault->name);
}

/* Why the state changed, where the controlword alone would mislead. */
static void power_state(const Station *station, const Event *event, Notice *notice) {
    if (station->processor) return;
    const Axis *axis = &station->drive.setup.axes[event->axis - 1];
    const Power *power = &axis->power;
    const uint32_t state = event->values[1], controlword = event->values[2];
    if ((power->local || power->bus_overruled) &&
        ((controlword ^ axis->settings.controlword) & ~(uint32_t)CONTROL_HALT))
        notice_add(notice, "; that controlword is the drive's own, not the master's");
    if (state == STATE_QUICK_STOP_ACTIVE && input_is_active(&axis->inputs, INPUT_QUICK_STOP))
        notice_add(notice, "; the quick stop input is active");
    if (state == STATE_SWITCH_ON_DISABLED && input_is_active(&axis->inputs, INPUT_MOTOR_FREE))
        notice_add(notice, "; the motor-free input is active");
    if (state == STATE_OPERATION_ENABLED && station->plants[event->axis - 1].shaft.brake_fitted && !power->has_brake &&
        !axis->outputs.drives_brake)
        notice_add(notice, "; the holding brake stays engaged, because the drive is not set up for one");
}

bool explain_event(BusWatch *watch, const Event *event, Notice *notice) {
    const Station *station = watch->station;
    switch (event->kind) {
    case EVENT_SDO_REFUSED: sdo_refused(watch, event, notice); break;
    case EVENT_MISTAKE:
        if (station->processor) break;
        mistake(station, event, notice);
        return !echoes_low_supply(station, event);
    case EVENT_POWER_STATE: power_state(station, event, notice); break;
    case EVENT_FAULT:
        if (!station->processor && event->values[1] == CAUSE_STORAGE && station->drive.storage.damaged)
            notice_add(notice, "; the flash is damaged or could not be written; save the parameters, and then reset");
        break;
    case EVENT_FILE_REFUSED: return event->values[0] != FILE_INTERRUPTED || event->values[1] > 0; /* a repeated open */
    case EVENT_BUS_STATE:
        if (event->values[1] == AL_INIT) watch->refused_write = (Event){0};
        break;
    case EVENT_BUS_REFUSED:
        if (strcmp(notice->code, "pdo-size") == 0) wrong_size(watch, notice);
        break;
    case EVENT_RESET_REFUSED: {
        if (station->processor) break;
        /* The drive's own attempts are no mistake of the master's. */
        const Axis *axis = &station->drive.setup.axes[event->axis - 1];
        return !axis->settings.auto_reset || (axis->power.controlword & CONTROL_FAULT_RESET);
    }
    default: break;
    }
    return true;
}
