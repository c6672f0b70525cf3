#include "host/report/notice.h"

#include "drive/base/bytes.h"
#include "drive/bus/canopen/protocol.h"
#include "drive/bus/ethercat/al_code.h"
#include "drive/bus/ethercat/registers.h"
#include "drive/bus/modbus/map.h"
#include "drive/dictionary/dictionary.h"
#include "drive/dictionary/signal.h"
#include "drive/profile/states.h"
#include "drive/storage/file_format.h"
#include "drive/tuning/tuning.h"
#include "host/base/parse.h"
#include "host/export/describe.h"
#include "host/report/mistakes.h"
#include "host/report/words.h"
#include "host/tune/outcome.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* `values` are as drive/event.h lists them. */
typedef void Wording(Notice *notice, const Model *model, const uint32_t *values);

void notice_add(Notice *notice, const char *format, ...) {
    const size_t used = strlen(notice->message);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(notice->message + used, sizeof notice->message - used, format, arguments);
    va_end(arguments);
}

static void bus_state(Notice *notice, const Model *model, const uint32_t *values) {
    (void)model;
    notice_add(notice, "EtherCAT %s -> %s", words_for_bus_state(values[0]), words_for_bus_state(values[1]));
}

/* Process memory starts above any length. */
static void add_sync_manager_mismatch(Notice *notice, uint32_t found, uint32_t expected) {
    if (found & AL_FOUND_CONTROL_BYTE)
        notice_add(notice, " (its control byte is 0x%02X, and should be 0x%02X)", found & UINT8_MAX, expected);
    else if (expected >= ESC_RAM)
        notice_add(notice, " (its address is 0x%04X, and should be 0x%04X)", found, expected);
    else if (!found)
        notice_add(notice, " (it is not enabled, or has no length; its length should be %u)", expected);
    else
        notice_add(notice, " (its length is %u, and should be %u)", found, expected);
}

static void bus_refused(Notice *notice, const Model *model, const uint32_t *values) {
    (void)model;
    const uint32_t code = values[1], found = values[2], expected = values[3];
    if (!found && !expected && code != AL_CODE_UNKNOWN_STATE && code != AL_CODE_NO_BOOT) {
        notice_add(
            notice,
            "EtherCAT ignored a request for %s: first acknowledge AL status code 0x%04X with bit 4 of AL control",
            words_for_bus_state(values[0]), code);
        return;
    }
    notice_add(notice, "EtherCAT refused %s with AL status code 0x%04X: %s", words_for_bus_state(values[0]), code,
               words_for_al_code(code));
    if (code == AL_CODE_DC_SET_UP || code == AL_CODE_NO_SYNC) notice->code = "dc-not-running";
    if (code == AL_CODE_CYCLE_RANGE || code == AL_CODE_SYNC0_CYCLE) notice->code = "dc-period";
    switch (code) {
    case AL_CODE_BAD_TRANSITION: notice_add(notice, " (the drive is in %s)", words_for_bus_state(found)); break;
    case AL_CODE_BOOT_MAILBOX_SET_UP:
    case AL_CODE_MAILBOX_SET_UP: add_sync_manager_mismatch(notice, found, expected); break;
    case AL_CODE_INPUT_SET_UP:
    case AL_CODE_OUTPUT_SET_UP:
        if (expected < ESC_RAM && !(found & AL_FOUND_CONTROL_BYTE)) notice->code = "pdo-size";
        add_sync_manager_mismatch(notice, found, expected);
        break;
    case AL_CODE_INPUT_MAPPING:
    case AL_CODE_OUTPUT_MAPPING: notice_add(notice, " (at 0x%X)", found); break;
    case AL_CODE_CYCLE_RANGE:
    case AL_CODE_SYNC0_CYCLE:
        notice_add(notice, " (%u ns; the nearest that it takes is %u ns)", found, expected);
        break;
    case AL_CODE_DC_SET_UP:
        if (values[0] == AL_OP)
            notice_add(notice, " (its period is %u ns, and was %u ns on entering SAFE-OP)", found, expected);
        else
            notice_add(notice, " (its activation byte, 0x0981, is 0x%02X, and should be 0x%02X)", found, expected);
        break;
    case AL_CODE_NO_OUTPUTS:
    case AL_CODE_NO_SYNC: notice_add(notice, " (it waited %g ms)", (double)expected * NS_PER_US / NS_PER_MS); break;
    default: break;
    }
}

static void bus_tripped(Notice *notice, const Model *model, const uint32_t *values) {
    (void)model;
    const uint32_t code = values[1], limit = values[2];
    notice_add(notice, "EtherCAT fell to %s with AL status code 0x%04X: %s", words_for_bus_state(values[0]), code,
               words_for_al_code(code));
    if (code == AL_CODE_WATCHDOG) notice_add(notice, " for more than %g ms", (double)limit * NS_PER_US / NS_PER_MS);
    if (code == AL_CODE_SYNC_STOPPED) notice_add(notice, " (their period was %u us)", limit);
    if (code == AL_CODE_SYNC_ERROR) notice_add(notice, " (%u cycles in a row may be missed)", limit);
}

static void add_range(Notice *notice, const Object *object, uint32_t abort) {
    if (object && object_has_range(object) && (abort == ABORT_TOO_HIGH || abort == ABORT_TOO_LOW))
        notice_add(notice, "; it takes %s to %s", describe_number(object, object_range(object).min).text,
                   describe_number(object, object_range(object).max).text);
}

static void add_choices(Notice *notice, const Object *object, uint32_t abort) {
    const bool for_value =
        abort == ABORT_NONE || abort == ABORT_VALUE || abort == ABORT_TOO_HIGH || abort == ABORT_TOO_LOW;
    if (!object || !for_value) return;
    const bool is_mode = object->signal == SIGNAL_MODE;
    if (is_mode) notice->code = "mode-unsupported";
    if (!object->unit || !object->unit->choice_count) return;
    notice_add(notice, "; choose one of");
    for (const Choice *choice = object->unit->choices; choice < object->unit->choices + object->unit->choice_count;
         choice++) {
        if (is_mode && choice->value == MODE_NONE) continue;
        notice_add(notice, " %d", choice->value);
        if (is_mode) notice_add(notice, " (%s)", words_for_mode(choice->core));
    }
}

static void sdo_refused(Notice *notice, const Model *model, const uint32_t *values) {
    const uint32_t abort = values[1];
    const Object *object = dictionary_find_address(model, values[0]);
    notice_add(notice, "SDO %s of %s refused with abort 0x%08X: %s", values[2] ? "write" : "read",
               words_for_address(model, values[0]).text, abort, words_for_abort(abort));
    add_range(notice, object, abort);
    add_choices(notice, object, abort);
    if (abort == ABORT_NO_OBJECT || abort == ABORT_NO_SUB_INDEX)
        notice_add(notice, "; 'drive402 export markdown %s' lists the objects", model->name);
    if (object && abort == ABORT_DEVICE_STATE && (object->flags & OBJECT_WHEN_DISABLED))
        notice_add(notice, "; disable the axis first");
    if (object && (abort == ABORT_SIZE || abort == ABORT_TOO_LONG || abort == ABORT_TOO_SHORT)) {
        notice->code = "sdo-size";
        notice_add(notice, "; its size is %u, and the data's %u; send it as %s", object_size(object), values[3],
                   describe_type(object));
    }
}

static void value_ignored(Notice *notice, const Model *model, const uint32_t *values) {
    enum { PACKED_TARGET_SUB = 3 }; /* of a drive with two wheels */
    const Object *object = dictionary_find_address(model, values[0]);
    notice_add(notice, "ignored the value %s for %s: %s",
               object ? describe_number(object, (ObjectValue){.u = values[2]}).text : "stored",
               words_for_address(model, values[0]).text,
               values[1] ? words_for_abort(values[1]) : "it is stored, but has no function here");
    if (object && values[1] == ABORT_INCOMPATIBLE && object->sub == PACKED_TARGET_SUB &&
        (object->index == 0x60FF || object->index == 0x6071))
        notice_add(notice, "; a packed target needs joint control, 200Fh = 1");
    add_range(notice, object, values[1]);
    add_choices(notice, object, values[1]);
}

static void power_state(Notice *notice, const Model *model, const uint32_t *values) {
    (void)model;
    notice_add(notice, "%s -> %s (controlword 0x%04X)", words_for_power_state(values[0]),
               words_for_power_state(values[1]), values[2]);
}

static void mode(Notice *notice, const Model *model, const uint32_t *values) {
    (void)model;
    const int old = (int8_t)values[0], new = (int8_t)values[1];
    notice_add(notice, "mode %d (%s) -> %d (%s)", old, words_for_mode(old), new, words_for_mode(new));
}

static void add_quantity(Notice *notice, uint32_t float_bits, const Measure *measure) {
    enum { WHOLE_FROM = 1000 };
    const double value = (double)((ObjectValue){.u = float_bits}.f * measure->scale);
    notice_add(notice, fabs(value) < WHOLE_FROM ? "%.4g%s" : "%.0f%s", value, measure->unit);
}

/* The code says which of the two it is. */
static void fault_or_warning(Notice *notice, const Model *model, const uint32_t *values) {
    notice_add(notice, "%s 0x%04X: %s", notice->code, values[0], words_for_fault(model, values[0]));
    const Measure measure = words_for_cause(values[1]);
    if (!measure.quantity || (!values[2] && !values[3])) return;
    notice_add(notice, " (%s ", measure.quantity);
    add_quantity(notice, values[2], &measure);
    notice_add(notice, "; the limit is ");
    add_quantity(notice, values[3], &measure);
    notice_add(notice, ")");
}

static void reset_refused(Notice *notice, const Model *model, const uint32_t *values) {
    notice_add(notice, "fault reset did nothing: %s 0x%04X (%s)%s",
               values[1] ? "only a restart clears" : "the cause of", values[0], words_for_fault(model, values[0]),
               values[1] ? "" : " is still there; remove it, and then give a new rising edge on bit 7");
}

static void limit_reached(Notice *notice, const Model *model, const uint32_t *values) {
    notice_add(notice, "reached the %s %s", (int32_t)values[0] < 0 ? "negative" : "positive",
               values[1] ? "software limit" : "limit switch");
    if (values[1] && dictionary_find(model, 0x607D, 1)) notice_add(notice, " (607Dh)");
}

/* The number that the master wrote, which on some models is not CiA 402's. */
static int homing_method_of(const Model *model, uint32_t standard) {
    const Object *object = dictionary_find(model, 0x6098, 0);
    for (unsigned i = 0; object && object->unit && i < object->unit->choice_count; i++)
        if (object->unit->choices[i].core == (int8_t)standard) return object->unit->choices[i].value;
    return (int8_t)standard;
}

static void homing_started(Notice *notice, const Model *model, const uint32_t *values) {
    notice_add(notice, "homing method %d started", homing_method_of(model, values[0]));
}

static void homing_ended(Notice *notice, const Model *model, const uint32_t *values) {
    if (values[1] != HOMING_SUCCEEDED && values[1] != HOMING_INTERRUPTED) notice->level = LEVEL_FAULT;
    notice_add(notice, "homing method %d %s", homing_method_of(model, values[0]), words_for_homing_result(values[1]));
}

static void measured(Notice *notice, const Model *model, const uint32_t *values) {
    (void)model;
    if (values[1] == VERDICT_DONE)
        notice_add(notice, "the %s is done", experiment_name(values[0]));
    else
        notice_add(notice, "the %s failed: %s", experiment_name(values[0]), outcome_reason((int32_t)values[1]));
}

static void chopper_used(Notice *notice, const Model *model, const uint32_t *values) {
    (void)model;
    notice_add(notice, "the DC link rose to %u V, so the brake chopper switched on", values[0]);
}

static void add_indexes(Notice *notice, const uint32_t *values) {
    if (values[0] > 0 || values[1] < UINT16_MAX) notice_add(notice, " of objects %04Xh to %04Xh", values[0], values[1]);
}

static void saved(Notice *notice, const Model *model, const uint32_t *values) {
    (void)model;
    notice_add(notice, "saved the parameters");
    add_indexes(notice, values);
}

static void restored(Notice *notice, const Model *model, const uint32_t *values) {
    (void)model;
    notice_add(notice, "restored the factory values");
    add_indexes(notice, values);
}

static void file_stored(Notice *notice, const Model *model, const uint32_t *values) {
    (void)model;
    if (values[0] == FILE_FIRMWARE) {
        notice_add(notice, "stored firmware of %u bytes in slot %u; it is active after a restart", values[1],
                   values[2] + 1);
    } else if (values[0] == FILE_CONFIGURATION) {
        notice_add(notice, "stored a configuration of %u bytes; it acts after a restart", values[1]);
    } else {
        *notice = (Notice){.code = "file-empty", .level = LEVEL_HINT};
        notice_add(notice, "was sent a file of 0 bytes, which changes nothing");
    }
}

static void file_refused(Notice *notice, const Model *model, const uint32_t *values) {
    const uint32_t first = values[1], second = values[2];
    const Object *object = dictionary_find_address(model, first);
    notice_add(notice, "refused to %s a file: %s", values[3] ? "take" : "send", file_refusal_text(values[0]));
    switch (values[0]) {
    case FILE_NOT_OURS: notice_add(notice, " ('drive402 pack' makes them)"); break;
    case FILE_NEWER_FORMAT: notice_add(notice, " (%u; this drive reads %u)", first, second); break;
    case FILE_WRONG_MODEL: notice_add(notice, " (this drive is a %s)", model->name); break;
    case FILE_TOO_LARGE: notice_add(notice, " (its body has %u bytes, and %u fit)", first, second); break;
    case FILE_TOO_LONG:
    case FILE_TRUNCATED: notice_add(notice, " (%u bytes came, of %u)", first, second); break;
    case FILE_INTERRUPTED: notice_add(notice, " after %u bytes", first); break;
    case FILE_BAD_OBJECT: notice_add(notice, ": %s", words_for_address(model, first).text); break;
    case FILE_BAD_VALUE:
        if (!object) break;
        notice_add(notice, ": %s for %s", describe_number(object, (ObjectValue){.u = second}).text,
                   words_for_address(model, first).text);
        add_range(notice, object, object_check_value(object, (ObjectValue){.u = second}));
        break;
    default: break;
    }
}

static void modbus_refused(Notice *notice, const Model *model, const uint32_t *values) {
    const uint32_t first_register = values[0] & UINT16_MAX, exception = values[1], abort = values[3];
    notice_add(notice, "Modbus function %u ", values[0] >> 16);
    if (exception == EXCEPTION_FUNCTION) {
        notice_add(notice, "refused with exception 1: the drive has functions 3, 6 and 16");
        return;
    }
    notice_add(notice, "at register %u (0x%04X) refused with exception %u: ", first_register, first_register,
               exception);
    if (values[2]) notice_add(notice, "%s: ", words_for_address(model, values[2]).text);
    if (abort == ABORT_LOCAL_CONTROL)
        notice_add(notice, "a fieldbus master is present, and it alone commands the axis");
    else if (abort == ABORT_NO_OBJECT && !values[2])
        notice_add(notice, "the map does not have all of those registers");
    else if (abort == ABORT_SIZE && !values[2])
        notice_add(notice, "the number of registers is wrong");
    else
        notice_add(notice, "%s", words_for_abort(abort));
    add_range(notice, dictionary_find_address(model, values[2]), abort);
    add_choices(notice, dictionary_find_address(model, values[2]), abort);
}

static void modbus_stopped(Notice *notice, const Model *model, const uint32_t *values) {
    if (values[0])
        notice_add(notice, "%s: no Modbus request came for %u ms", model->modbus ? "the motors stop" : "quick stop",
                   values[0]);
    else
        notice_add(notice, "quick stop: a fieldbus master took the axis over from Modbus");
}

static void nmt_state(Notice *notice, const Model *model, const uint32_t *values) {
    (void)model;
    notice_add(notice, "CANopen node %u: %s -> %s", values[2], words_for_nmt_state(values[0]),
               words_for_nmt_state(values[1]));
    if (values[3]) notice_add(notice, " (NMT command 0x%02X)", values[3]);
}

static void can_timeout(Notice *notice, const Model *model, const uint32_t *values) {
    (void)model;
    if (values[0] == TRAFFIC_HEARTBEAT)
        notice_add(notice, "no heartbeat came from node %u for %u ms (1016h)", values[1] - CAN_ID_HEARTBEAT, values[2]);
    else if (values[0] == TRAFFIC_SDO)
        notice_add(notice, "no SDO or RPDO came for %u ms (the link-loss time), so the motors stop", values[2]);
    else if (values[0] == TRAFFIC_GUARDING)
        notice_add(notice, "no guarding request came for %u ms (100Ch times 100Dh)", values[2]);
    else
        notice_add(notice, "RPDO 0x%03X did not come for %u ms (its event timer)", values[1], values[2]);
}

static void link_resumed(Notice *notice, const Model *model, const uint32_t *values) {
    (void)model;
    (void)values;
    notice_add(notice, "a request came after the link loss, so the motors start again on their old targets");
}

static void can_length(Notice *notice, const Model *model, const uint32_t *values) {
    (void)model;
    const bool pdo = values[0] == TRAFFIC_RPDO, sync = values[0] == TRAFFIC_SYNC;
    if (pdo) notice->code = "pdo-size";
    const char *what = pdo ? "RPDO" : sync ? "SYNC" : values[0] == TRAFFIC_SDO ? "SDO request" : "NMT command";
    notice_add(notice, "%s 0x%03X has %u bytes, and should have %u%s", what, values[1], values[2], values[3],
               pdo    ? ", as its mapping does"
               : sync ? ", as 1019h says"
                      : "");
}

static void rpdo_ignored(Notice *notice, const Model *model, const uint32_t *values) {
    (void)model;
    notice_add(notice, "RPDO 0x%03X does nothing in %s; send NMT start (01 %02X on CAN id 0) first", values[0],
               words_for_nmt_state(values[1]), values[2]);
}

static const struct {
    const char *code;
    Level level;
    Wording *word;
} kinds[] = {
    [EVENT_BUS_STATE] = {"bus-state", LEVEL_INFO, bus_state},
    [EVENT_BUS_REFUSED] = {"bus-state-refused", LEVEL_HINT, bus_refused},
    [EVENT_BUS_TRIPPED] = {"bus-tripped", LEVEL_FAULT, bus_tripped},
    [EVENT_SDO_REFUSED] = {"sdo-refused", LEVEL_HINT, sdo_refused},
    [EVENT_VALUE_IGNORED] = {"value-ignored", LEVEL_HINT, value_ignored},
    [EVENT_POWER_STATE] = {"power-state", LEVEL_INFO, power_state},
    [EVENT_MODE] = {"mode", LEVEL_INFO, mode},
    [EVENT_FAULT] = {"fault", LEVEL_FAULT, fault_or_warning},
    [EVENT_WARNING] = {"warning", LEVEL_FAULT, fault_or_warning},
    [EVENT_RESET_REFUSED] = {"reset-cause-present", LEVEL_HINT, reset_refused},
    [EVENT_LIMIT_REACHED] = {"limit-reached", LEVEL_INFO, limit_reached},
    [EVENT_HOMING_STARTED] = {"homing-started", LEVEL_INFO, homing_started},
    [EVENT_HOMING_ENDED] = {"homing-ended", LEVEL_INFO, homing_ended},
    [EVENT_MEASURED] = {"measured", LEVEL_INFO, measured},
    [EVENT_CHOPPER_USED] = {"chopper-used", LEVEL_INFO, chopper_used},
    [EVENT_SAVED] = {"saved", LEVEL_INFO, saved},
    [EVENT_RESTORED] = {"restored", LEVEL_INFO, restored},
    [EVENT_FILE_STORED] = {"file-stored", LEVEL_INFO, file_stored},
    [EVENT_FILE_REFUSED] = {"file-refused", LEVEL_HINT, file_refused},
    [EVENT_MODBUS_REFUSED] = {"modbus-refused", LEVEL_HINT, modbus_refused},
    [EVENT_MODBUS_STOPPED] = {"modbus-stopped", LEVEL_FAULT, modbus_stopped},
    [EVENT_NMT_STATE] = {"bus-state", LEVEL_INFO, nmt_state},
    [EVENT_CAN_TIMEOUT] = {"bus-tripped", LEVEL_FAULT, can_timeout},
    [EVENT_LINK_RESUMED] = {"link-resumed", LEVEL_INFO, link_resumed},
    [EVENT_CAN_LENGTH] = {"frame-size", LEVEL_HINT, can_length},
    [EVENT_MISTAKE] = {"mistake", LEVEL_HINT, NULL},
    [EVENT_RPDO_IGNORED] = {"not-operational", LEVEL_HINT, rpdo_ignored},
};
_Static_assert(COUNT_OF(kinds) == EVENT_KINDS, "every kind of event needs its wording");

Notice notice_for_event(const Model *model, const Event *event) {
    Notice notice = {.code = kinds[event->kind].code, .level = kinds[event->kind].level};
    if (event->kind == EVENT_MISTAKE)
        word_mistake(&notice, model, event->axis - 1U, event->values);
    else
        kinds[event->kind].word(&notice, model, event->values);
    return notice;
}
