#include "drive/bus/canopen/error_control.h"

#include "drive/bus/canopen/cob.h"
#include "drive/bus/canopen/nmt.h"
#include "drive/bus/canopen/parameters.h"

enum { GUARD_TOGGLE = 0x80 };

void watch_configure(Watch *watch, uint32_t limit_ms) {
    if (limit_ms != watch->limit_ms) *watch = (Watch){.limit_ms = limit_ms};
}

/* One tick more, so that a message that comes exactly at the limit is in time. */
void watch_feed(Watch *watch, uint32_t now_ticks) {
    watch->lost = false;
    if (watch->limit_ms != 0) timer_start(&watch->timer, now_ticks, watch->limit_ms * TICKS_PER_MS + 1);
}

bool watch_trips(Watch *watch, uint32_t now_ticks) {
    if (!timer_ends(&watch->timer, now_ticks)) return false;
    watch->lost = true;
    return true;
}

Consumer consumer_from(uint32_t entry) {
    const uint8_t node_id = (uint8_t)(entry >> 16);
    return node_id >= 1 && node_id <= CANOPEN_MAX_NODE_ID ? (Consumer){node_id, (uint16_t)entry} : (Consumer){0, 0};
}

/* A node uses one protocol or the other, and the heartbeat wins. */
bool error_control_guards(const Canopen *canopen) {
    return !canopen->traits->no_node_guarding && canopen->error_control.heartbeat_ticks == 0;
}

void error_control_configure(Canopen *canopen) {
    const Drive *drive = canopen->drive;
    ErrorControl *control = &canopen->error_control;
    const uint32_t ticks = parameter_ticks(drive, INDEX_HEARTBEAT_TIME, 0, canopen->traits->heartbeat_unit_us);
    if (ticks != control->heartbeat_ticks) {
        control->heartbeat_ticks = ticks;
        control->heartbeat_due = ticks != 0 && canopen->state != NMT_INITIALISING;
        timer_start(&control->heartbeat, drive->ticks, ticks);
    }
    const uint32_t life_ms = parameter(drive, INDEX_GUARD_TIME, 0, 0) * parameter(drive, INDEX_LIFE_TIME_FACTOR, 0, 0);
    watch_configure(&control->life, error_control_guards(canopen) ? life_ms : 0);

    for (unsigned n = 0; n < HEARTBEAT_CONSUMERS; n++) {
        const Consumer consumer = consumer_from(parameter(drive, INDEX_HEARTBEAT_CONSUMERS, n + 1, 0));
        if (consumer.node_id != control->producers[n]) control->consumers[n] = (Watch){0};
        control->producers[n] = consumer.node_id;
        watch_configure(&control->consumers[n], consumer.limit_ms);
    }
}

bool error_control_watches(const ErrorControl *control, uint32_t node_id) {
    for (unsigned n = 0; n < HEARTBEAT_CONSUMERS; n++)
        if (control->consumers[n].limit_ms != 0 && control->producers[n] == node_id) return true;
    return false;
}

/* A boot-up message is no heartbeat: a master that has restarted is not yet the one that was there. */
void error_control_hear_heartbeat(Canopen *canopen, const CanFrame *frame) {
    ErrorControl *control = &canopen->error_control;
    if (frame->size != 1 || frame->data[0] == NMT_INITIALISING) return;
    for (unsigned n = 0; n < HEARTBEAT_CONSUMERS; n++)
        if (control->producers[n] == frame->id - CAN_ID_HEARTBEAT)
            watch_feed(&control->consumers[n], canopen->drive->ticks);
}

void error_control_hear_guarding(Canopen *canopen) {
    canopen->error_control.guard_reply_due = true;
    watch_feed(&canopen->error_control.life, canopen->drive->ticks);
}

void error_control_check_times(Canopen *canopen) {
    ErrorControl *control = &canopen->error_control;
    const uint32_t now = canopen->drive->ticks;
    if (watch_trips(&control->life, now))
        nmt_connection_lost(canopen, TRAFFIC_GUARDING, CAN_ID_HEARTBEAT + canopen->node_id, control->life.limit_ms);
    for (unsigned n = 0; n < HEARTBEAT_CONSUMERS; n++)
        if (watch_trips(&control->consumers[n], now))
            nmt_connection_lost(canopen, TRAFFIC_HEARTBEAT, CAN_ID_HEARTBEAT + control->producers[n],
                                control->consumers[n].limit_ms);
    if (timer_ends(&control->heartbeat, now)) {
        control->heartbeat_due = true;
        timer_repeat(&control->heartbeat, now, control->heartbeat_ticks);
    }
}

static bool send_state(const Canopen *canopen, bool toggle) {
    const uint8_t state = canopen->state | (toggle ? GUARD_TOGGLE : 0);
    return cob_send(canopen->drive, CAN_ID_HEARTBEAT + canopen->node_id, &state, sizeof state);
}

void error_control_send(Canopen *canopen) {
    ErrorControl *control = &canopen->error_control;
    if (control->heartbeat_due && send_state(canopen, false)) control->heartbeat_due = false;
    if (control->guard_reply_due && send_state(canopen, control->guard_toggle)) {
        control->guard_reply_due = false;
        control->guard_toggle = !control->guard_toggle;
    }
}

bool error_control_lost(const ErrorControl *control) {
    bool lost = control->life.lost;
    for (unsigned n = 0; n < HEARTBEAT_CONSUMERS; n++)
        lost = lost || control->consumers[n].lost;
    return lost;
}
