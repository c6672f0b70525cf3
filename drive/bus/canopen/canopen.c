#include "drive/bus/canopen/canopen.h"

#include "drive/bus/canopen/cob.h"
#include "drive/bus/canopen/nmt.h"
#include "drive/bus/canopen/parameters.h"

enum { NMT_BYTES = 2, NMT_TO_ALL = 0 };

void canopen_init(Canopen *canopen, Drive *drive, uint8_t node_id) {
    canopen->drive = drive;
    canopen->board_node_id = node_id;
    drive->bus.check_setting = parameter_check;
    nmt_initialise(canopen);
}

static Traffic classify_remote(const Canopen *canopen, const CanFrame *frame) {
    if (cob_matches(CAN_ID_HEARTBEAT + canopen->node_id, frame))
        return error_control_guards(canopen) ? TRAFFIC_GUARDING : TRAFFIC_NONE;
    for (unsigned n = 0; n < canopen->pdo_count && canopen->state == NMT_OPERATIONAL; n++)
        if (cob_matches(canopen->tpdos[n].setup.cob_id, frame)) return TRAFFIC_TPDO_REQUEST;
    return TRAFFIC_NONE;
}

Traffic canopen_classify(const Canopen *canopen, const CanFrame *frame) {
    if (frame->remote) return classify_remote(canopen, frame);
    if (cob_matches(CAN_ID_NMT, frame)) {
        const bool to_another =
            frame->size >= NMT_BYTES && frame->data[1] != NMT_TO_ALL && frame->data[1] != canopen->node_id;
        return to_another ? TRAFFIC_NONE : TRAFFIC_NMT;
    }
    if (cob_matches(canopen->sync.cob_id, frame)) return TRAFFIC_SYNC;
    if (cob_matches(CAN_ID_SDO_REQUEST + canopen->node_id, frame)) return TRAFFIC_SDO;
    for (unsigned n = 0; n < canopen->pdo_count; n++)
        if (cob_matches(canopen->rpdos[n].setup.cob_id, frame)) return TRAFFIC_RPDO;
    const bool watched = !frame->extended && frame->id > CAN_ID_HEARTBEAT &&
                         error_control_watches(&canopen->error_control, frame->id - CAN_ID_HEARTBEAT);
    return watched ? TRAFFIC_HEARTBEAT : TRAFFIC_NONE;
}

static bool has_length(const Canopen *canopen, Traffic traffic, const CanFrame *frame, uint8_t bytes) {
    if (frame->size == bytes) return true;
    drive_report(canopen->drive, (Event){EVENT_CAN_LENGTH, .values = {traffic, frame->id, frame->size, bytes}});
    return false;
}

/* Inputs are sampled before the outputs act, so that they show the cycle that has ended. */
static void serve_sync(Canopen *canopen, const CanFrame *frame) {
    SyncConsumer *sync = &canopen->sync;
    const uint8_t bytes = sync->counted ? 1 : 0;
    if (canopen->state == NMT_STOPPED) return;
    if (!sync->wrong_length && !has_length(canopen, TRAFFIC_SYNC, frame, bytes))
        emergency_raise(canopen, EMERGENCY_SYNC_LENGTH);
    sync->wrong_length = frame->size != bytes;
    if (sync->wrong_length || canopen->state != NMT_OPERATIONAL) return;
    tpdo_sync(canopen, sync->counted ? frame->data[0] : 0);
    rpdo_sync(canopen);
}

static void serve_sdo(Canopen *canopen, const CanFrame *frame) {
    if (canopen->state == NMT_STOPPED || !has_length(canopen, TRAFFIC_SDO, frame, CAN_DATA_BYTES)) return;
    if (canopen->traits->addressed) canopen->traits->addressed(canopen->drive);
    sdo_server_receive(canopen, frame->data);
}

static void serve(Canopen *canopen, const CanFrame *frame) {
    const Traffic traffic = canopen_classify(canopen, frame);
    if (traffic != TRAFFIC_NONE) nmt_note_master(canopen);
    switch (traffic) {
    case TRAFFIC_NONE: break;
    case TRAFFIC_NMT:
        if (has_length(canopen, TRAFFIC_NMT, frame, NMT_BYTES)) nmt_command(canopen, frame->data[0]);
        break;
    case TRAFFIC_SYNC: serve_sync(canopen, frame); break;
    case TRAFFIC_SDO: serve_sdo(canopen, frame); break;
    case TRAFFIC_RPDO: rpdo_receive(canopen, frame); break;
    case TRAFFIC_TPDO_REQUEST: tpdo_request(canopen, frame); break;
    case TRAFFIC_GUARDING: error_control_hear_guarding(canopen); break;
    case TRAFFIC_HEARTBEAT: error_control_hear_heartbeat(canopen, frame); break;
    }
}

/* False while an SDO reply is left over. It goes first, so that a client has it before what its request caused. */
static bool send_what_is_due(Canopen *canopen) {
    nmt_follow_settings(canopen);
    if (canopen->state == NMT_INITIALISING) return true;
    const bool replied = sdo_server_send(canopen);
    nmt_review_errors(canopen);
    emergency_send(canopen);
    tpdo_send(canopen);
    error_control_send(canopen);
    return replied;
}

/* Frames are served before times are judged, so that a late poll does not blame the master. */
void canopen_poll(Canopen *canopen) {
    Drive *drive = canopen->drive;
    const Hardware *hardware = &drive->setup.hardware;
    CanFrame frame;
    nmt_finish_booting(canopen);
    nmt_follow_settings(canopen);
    bool replied = sdo_server_send(canopen);
    while (replied && !drive->restart_requested && hardware->can_receive(hardware->context, &frame)) {
        if (canopen->state != NMT_INITIALISING) serve(canopen, &frame);
        replied = send_what_is_due(canopen);
    }
    if (canopen->state == NMT_INITIALISING) return;
    error_control_check_times(canopen);
    rpdo_check_times(canopen);
    sdo_server_check_time(canopen);
    send_what_is_due(canopen);
}

bool canopen_reply_waits(const Canopen *canopen) {
    return canopen->sdo.reply_waits;
}
