/* The state machine, and the order in which a poll serves the parts of the stack. */
#include "drive/bus/ethercat/ethercat.h"

#include "drive/bus/ethercat/chip.h"
#include "drive/bus/ethercat/sync_manager.h"

/* Reading the inputs is no event: they are kept ready. */
enum {
    SERVED_EVENTS = AL_EVENT_CONTROL | AL_EVENT_SYNC0 | AL_EVENT_SM_ACTIVATION | AL_EVENT_WATCHDOG |
                    AL_EVENT_SM0 << SM_MAILBOX_OUT | AL_EVENT_SM0 << SM_MAILBOX_IN | AL_EVENT_SM0 << SM_OUTPUTS,
};

/* Long enough for a first pulse that masters set 100 ms ahead, and within the 2 s for which SOEM waits. */
enum { OP_WAIT_MS = 1000, US_PER_MS = 1000 };

static BusState bus_state(AlState state) {
    switch (state) {
    case AL_PRE_OP: return BUS_CONFIGURING;
    case AL_SAFE_OP: return BUS_MONITORING;
    case AL_OP: return BUS_OPERATIONAL;
    default: return BUS_DOWN;
    }
}

static void report(const Ethercat *ethercat, EventKind kind, uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
    drive_report(ethercat->drive, (Event){.kind = (uint8_t)kind, .values = {a, b, c, d}});
}

static void change_state(Ethercat *ethercat, AlState state, bool lost) {
    Drive *drive = ethercat->drive;
    const AlState old = ethercat->state;
    ethercat->state = (uint8_t)state;
    report(ethercat, EVENT_BUS_STATE, old, state, 0, 0);
    drive_set_bus_state(drive, bus_state(state), lost);

    if (state < AL_SAFE_OP) process_data_stop(drive);
    if (state == AL_INIT) {
        mailbox_close(&ethercat->mailbox, drive);
        sync_forget_requests(&ethercat->sync, drive);
    } else if (old == AL_INIT) {
        mailbox_open(&ethercat->mailbox, drive, state == AL_BOOT);
    } else if (state == AL_OP) {
        sync_clear_error(&ethercat->sync, drive);
        process_data_enter_op(&ethercat->process_data, drive);
    }
    sync_refresh(&ethercat->sync, drive);
    if (old == AL_PRE_OP && state == AL_SAFE_OP) process_data_start(&ethercat->process_data, drive);
}

/* Every change of state or code goes through here, and ends a wait for OP. */
static void settle(Ethercat *ethercat, AlState state, AlCode code, bool lost) {
    ethercat->op_pending = ethercat->reported_unacknowledged = false;
    ethercat->code = (uint16_t)code;
    if (state != ethercat->state) change_state(ethercat, state, lost);
    if (state >= AL_SAFE_OP) process_data_accept_outputs(&ethercat->process_data, ethercat->drive, !code);
    /* The code first: the master reads it when it sees the error bit. */
    chip_set(ethercat->drive, ESC_AL_STATUS_CODE, 2, code);
    chip_set(ethercat->drive, ESC_AL_STATUS, 2, state | (code ? AL_ERROR : 0U));
}

/* No error may stand in OP. */
static void refuse(Ethercat *ethercat, unsigned requested, AlVerdict verdict) {
    report(ethercat, EVENT_BUS_REFUSED, requested, verdict.code, verdict.found, verdict.expected);
    settle(ethercat, ethercat->state == AL_OP ? AL_SAFE_OP : ethercat->state, verdict.code, false);
}

static void trip(Ethercat *ethercat, AlState state, AlVerdict verdict, bool lost) {
    report(ethercat, EVENT_BUS_TRIPPED, state, verdict.code, verdict.expected, 0);
    ethercat->drive->bus.out_of_sync = verdict.code == AL_CODE_SYNC_ERROR || verdict.code == AL_CODE_SYNC_STOPPED;
    settle(ethercat, state, verdict.code, lost);
}

/* The Bootstrap mailbox is the standard one, but has an error code of its own. */
static AlVerdict check_mailboxes(const Drive *drive, AlState state) {
    AlVerdict verdict = sm_check_mailboxes(drive);
    if (verdict.code && state == AL_BOOT) verdict.code = AL_CODE_BOOT_MAILBOX_SET_UP;
    return verdict;
}

static AlVerdict check_transition(Ethercat *ethercat, unsigned requested) {
    Drive *drive = ethercat->drive;
    const unsigned state = ethercat->state;
    const AlVerdict out_of_order = {AL_CODE_BAD_TRANSITION, state, 0};
    switch (requested) {
    case AL_INIT: return AL_FINE;
    case AL_BOOT:
        if (state != AL_INIT) return state == AL_BOOT ? AL_FINE : out_of_order;
        return foe_is_offered(drive->setup.model) ? check_mailboxes(drive, AL_BOOT)
                                                  : (AlVerdict){AL_CODE_NO_BOOT, 0, 0};
    case AL_PRE_OP:
        if (state == AL_BOOT) return out_of_order;
        return state == AL_INIT ? check_mailboxes(drive, AL_PRE_OP) : AL_FINE;
    case AL_SAFE_OP: {
        if (state != AL_PRE_OP) return state < AL_SAFE_OP ? out_of_order : AL_FINE;
        const AlVerdict verdict = process_data_prepare(&ethercat->process_data, drive);
        return verdict.code ? verdict : sync_start(&ethercat->sync, drive);
    }
    case AL_OP:
        if (state == AL_SAFE_OP) return sync_check_unchanged(&ethercat->sync, drive);
        return state == AL_OP ? AL_FINE : out_of_order;
    default: return (AlVerdict){AL_CODE_UNKNOWN_STATE, 0, 0};
    }
}

static void serve_request(Ethercat *ethercat) {
    const uint32_t control = chip_get(ethercat->drive, ESC_AL_CONTROL, 2);
    const unsigned requested = control & AL_STATE_MASK;
    if (ethercat->code && !(control & AL_ACKNOWLEDGE) && requested != AL_INIT) {
        if (!ethercat->reported_unacknowledged) report(ethercat, EVENT_BUS_REFUSED, requested, ethercat->code, 0, 0);
        ethercat->reported_unacknowledged = true;
        return;
    }
    if (ethercat->op_pending && requested == AL_OP) return;

    const AlVerdict verdict = check_transition(ethercat, requested);
    if (verdict.code) {
        refuse(ethercat, requested, verdict);
    } else if (requested == AL_OP && ethercat->state == AL_SAFE_OP && ethercat->drive->setup.strict) {
        settle(ethercat, AL_SAFE_OP, AL_CODE_NONE, false);
        ethercat->op_pending = true;
        ethercat->asked_ticks = ethercat->drive->ticks;
    } else {
        settle(ethercat, (AlState)requested, AL_CODE_NONE, false);
    }
}

static void finish_pending_op(Ethercat *ethercat) {
    AlCode lack = AL_CODE_NONE;
    if (ethercat->sync.checked_period_ns != 0 && !ethercat->sync.pulsing) lack = AL_CODE_NO_SYNC;
    if (process_data_lacks_outputs(&ethercat->process_data)) lack = AL_CODE_NO_OUTPUTS;

    if (!lack)
        settle(ethercat, AL_OP, AL_CODE_NONE, false);
    else if (ethercat->drive->ticks - ethercat->asked_ticks > OP_WAIT_MS * TICKS_PER_MS)
        refuse(ethercat, AL_OP, (AlVerdict){lack, 0, OP_WAIT_MS * US_PER_MS});
}

/* A master that starts afresh may clear the sync managers in any state. It has not lost the drive by that. */
static void recheck_sync_managers(Ethercat *ethercat) {
    AlVerdict verdict = ethercat->state != AL_INIT ? check_mailboxes(ethercat->drive, ethercat->state) : AL_FINE;
    if (verdict.code) trip(ethercat, AL_INIT, verdict, false);
    verdict = ethercat->state >= AL_SAFE_OP ? process_data_check(&ethercat->process_data, ethercat->drive) : AL_FINE;
    if (verdict.code) trip(ethercat, AL_PRE_OP, verdict, false);
}

static void serve_process_data(Ethercat *ethercat, uint32_t events, bool pulsed) {
    Drive *drive = ethercat->drive;
    if (ethercat->state == AL_OP) {
        const AlVerdict verdict = process_data_watchdog(&ethercat->process_data, drive, events & AL_EVENT_WATCHDOG);
        if (verdict.code) trip(ethercat, AL_SAFE_OP, verdict, true);
    }
    /* Outputs that came just before an error are gone with their sync manager. */
    if (ethercat->code) events &= ~((uint32_t)AL_EVENT_SM0 << SM_OUTPUTS);
    process_data_poll(&ethercat->process_data, &ethercat->sync, drive, events, pulsed);
    if (ethercat->state == AL_OP) {
        const AlVerdict verdict = sync_supervise(&ethercat->sync, drive);
        if (verdict.code) trip(ethercat, AL_SAFE_OP, verdict, true);
    }
}

void ethercat_init(Ethercat *ethercat, Drive *drive) {
    fill_bytes(ethercat, 0, sizeof *ethercat);
    ethercat->drive = drive;
    ethercat->state = AL_INIT;
    sync_init(&ethercat->sync, drive);
    mailbox_close(&ethercat->mailbox, drive);
    process_data_stop(drive);
    chip_set(drive, ESC_AL_EVENT_MASK, 4, SERVED_EVENTS);
    settle(ethercat, AL_INIT, AL_CODE_NONE, false);
}

void ethercat_poll(Ethercat *ethercat) {
    Drive *drive = ethercat->drive;
    ethercat->events = (uint16_t)chip_get(drive, ESC_AL_EVENT, 2);
    const uint32_t events = ethercat->events & SERVED_EVENTS;
    /* These reads acknowledge the events. */
    if (events & AL_EVENT_WATCHDOG) chip_get(drive, ESC_WATCHDOG_STATUS, 1);
    for (unsigned use = 0; (events & AL_EVENT_SM_ACTIVATION) && use < SM_USES; use++)
        chip_get(drive, sm_register(use, SM_ACTIVATION), 1);

    /* What came in the old state is served in it, before a request or a new set-up changes the state. */
    const bool pulsed = sync_poll(&ethercat->sync, drive, events);
    if (ethercat->state >= AL_SAFE_OP) serve_process_data(ethercat, events, pulsed);
    if (ethercat->state != AL_INIT) {
        if (sm_has_event(events, SM_MAILBOX_OUT)) sync_refresh(&ethercat->sync, drive);
        mailbox_poll(&ethercat->mailbox, drive, events);
    }
    if (events & AL_EVENT_CONTROL) serve_request(ethercat);
    if (events & AL_EVENT_SM_ACTIVATION) recheck_sync_managers(ethercat);
    if (ethercat->op_pending) finish_pending_op(ethercat);
}
