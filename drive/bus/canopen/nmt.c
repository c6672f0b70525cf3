#include "drive/bus/canopen/nmt.h"

#include "drive/bus/canopen/cob.h"
#include "drive/bus/canopen/parameters.h"
#include "drive/dictionary/extras.h"

/* The values of 1029h:01. */
enum { ON_ERROR_LEAVE_OPERATIONAL, ON_ERROR_STAY, ON_ERROR_STOP };

static bool takes_commands(NmtState state) {
    return state == NMT_PRE_OPERATIONAL || state == NMT_OPERATIONAL;
}

static bool connection_is_lost(const Canopen *canopen) {
    bool lost = error_control_lost(&canopen->error_control);
    for (unsigned n = 0; n < canopen->pdo_count; n++)
        lost = lost || canopen->rpdos[n].deadline.lost;
    return lost;
}

/* CiA 402 counts Stopped and a reset as an aborted connection, for 6007h. They are routine while no motor is driven. */
static void enter(Canopen *canopen, NmtState state, uint8_t command) {
    Drive *drive = canopen->drive;
    if (state == canopen->state) return;
    drive_report(drive, (Event){EVENT_NMT_STATE, .values = {canopen->state, state, canopen->node_id, command}});
    canopen->state = (uint8_t)state;
    if (takes_commands(state)) {
        drive_set_bus_state(drive, canopen->attended ? BUS_OPERATIONAL : BUS_CONFIGURING, connection_is_lost(canopen));
    } else {
        drive_lock(drive);
        const bool driven = power_drives_any_motor(drive);
        drive_unlock(drive);
        drive_set_bus_state(drive, BUS_DOWN, driven);
        sdo_server_reset(&canopen->sdo);
    }
    rpdo_configure(canopen, true);
    tpdo_configure(canopen, true);
}

static const Object *node_id_object(const Canopen *canopen) {
    return dictionary_find_address(canopen->drive->setup.model, canopen->traits->node_id_address);
}

static uint8_t chosen_node_id(const Canopen *canopen) {
    const Object *object = node_id_object(canopen);
    const uint32_t id = object ? dictionary_stored(canopen->drive, object).u : 0;
    return id >= 1 && id <= CANOPEN_MAX_NODE_ID ? (uint8_t)id : canopen->board_node_id;
}

static void show_board_node_id(Canopen *canopen) {
    Drive *drive = canopen->drive;
    const Object *object = node_id_object(canopen);
    if (!object || object_range(object).min.u == 0 || dictionary_stored(drive, object).u != 0) return;
    drive_lock(drive);
    dictionary_assign(drive, object, (ObjectValue){canopen->board_node_id});
    drive_unlock(drive);
}

void nmt_follow_settings(Canopen *canopen) {
    Drive *drive = canopen->drive;
    if (!drive->bus.settings_changed) return;
    show_board_node_id(canopen);
    drive->bus.settings_changed = false;
    canopen->sync.cob_id = parameter_cob_id(drive, INDEX_SYNC_ID, 0) & ~COB_INVALID; /* the bit means nothing here */
    canopen->sync.period_us = parameter(drive, INDEX_SYNC_PERIOD, 0, 0);
    canopen->sync.counted = parameter(drive, INDEX_SYNC_OVERFLOW, 0, 0) != 0;
    error_control_configure(canopen);
    emergency_configure(canopen);
    rpdo_configure(canopen, false);
    tpdo_configure(canopen, false);
}

static void place_pdos(Canopen *canopen) {
    const uint16_t count = canopen->traits->pdo_count;
    canopen->pdo_count = CANOPEN_PDOS;
    canopen->rpdos = canopen->own_rpdos;
    canopen->tpdos = canopen->own_tpdos;
    if (count <= CANOPEN_PDOS) return;
    canopen->pdo_count = count;
    canopen->rpdos = (void *)extras_at(canopen->drive, 0);
    canopen->tpdos = (void *)(canopen->rpdos + count);
    fill_bytes(canopen->rpdos, 0, count * (sizeof(ReceivePdo) + sizeof(TransmitPdo)));
}

void nmt_initialise(Canopen *canopen) {
    Drive *drive = canopen->drive;
    const uint8_t board_node_id = canopen->board_node_id;
    fill_bytes(canopen, 0, sizeof *canopen);
    canopen->drive = drive;
    canopen->traits = drive->setup.model->canopen;
    canopen->board_node_id = board_node_id;
    place_pdos(canopen);
    canopen->node_id = drive->bus.node_id = chosen_node_id(canopen);
    drive->bus.error_register = 0;
    drive->bus.settings_changed = true;
    timer_start(&canopen->boot, drive->ticks, (uint32_t)canopen->traits->boot_ms * TICKS_PER_MS);
    nmt_follow_settings(canopen);
}

void nmt_finish_booting(Canopen *canopen) {
    const uint8_t boot_up = NMT_INITIALISING;
    Drive *drive = canopen->drive;
    if (canopen->state != NMT_INITIALISING || drive->restart_requested || timer_runs(&canopen->boot, drive->ticks))
        return;
    if (!cob_send(drive, CAN_ID_HEARTBEAT + canopen->node_id, &boot_up, sizeof boot_up)) return;
    timer_start(&canopen->error_control.heartbeat, drive->ticks, canopen->error_control.heartbeat_ticks);
    enter(canopen, NMT_PRE_OPERATIONAL, 0);
}

void nmt_note_master(Canopen *canopen) {
    if (!canopen->attended) drive_set_bus_state(canopen->drive, BUS_OPERATIONAL, false);
    canopen->attended = true;
}

void nmt_command(Canopen *canopen, uint8_t command) {
    switch (command) {
    case NMT_START: enter(canopen, NMT_OPERATIONAL, command); break;
    case NMT_STOP: enter(canopen, NMT_STOPPED, command); break;
    case NMT_ENTER_PRE_OPERATIONAL: enter(canopen, NMT_PRE_OPERATIONAL, command); break;
    case NMT_RESET_NODE:
        /* The restart frees the motor, so a fault would only fill the history. */
        drive_set_bus_state(canopen->drive, BUS_DOWN, false);
        enter(canopen, NMT_INITIALISING, command);
        canopen->drive->restart_requested = true;
        break;
    case NMT_RESET_COMMUNICATION:
        enter(canopen, NMT_INITIALISING, command);
        storage_reload(canopen->drive, INDEX_FIRST_COMMUNICATION, INDEX_LAST_COMMUNICATION);
        nmt_initialise(canopen);
        nmt_finish_booting(canopen);
        break;
    default: break;
    }
}

void nmt_connection_lost(Canopen *canopen, Traffic traffic, uint32_t can_id, uint32_t limit_ms) {
    Drive *drive = canopen->drive;
    drive_report(drive, (Event){EVENT_CAN_TIMEOUT, .values = {traffic, can_id, limit_ms}});
    emergency_raise(canopen, traffic == TRAFFIC_RPDO ? EMERGENCY_RPDO_TIMEOUT : EMERGENCY_ERROR_CONTROL);
    drive_set_bus_state(drive, BUS_DOWN, true);
    /* SDOs still command the drive, but a fault for the loss cannot be reset while that lasts. */
    if (takes_commands(canopen->state)) drive_set_bus_state(drive, BUS_OPERATIONAL, true);
    if (traffic == TRAFFIC_RPDO) return;

    emergency_send(canopen); /* while the state still allows it */
    const uint32_t behaviour = parameter(drive, INDEX_ERROR_BEHAVIOUR, 1, ON_ERROR_LEAVE_OPERATIONAL);
    if (behaviour == ON_ERROR_STOP) enter(canopen, NMT_STOPPED, 0);
    if (behaviour == ON_ERROR_LEAVE_OPERATIONAL && canopen->state == NMT_OPERATIONAL)
        enter(canopen, NMT_PRE_OPERATIONAL, 0);
}

void nmt_review_errors(Canopen *canopen) {
    Drive *drive = canopen->drive;
    if ((!drive->bus.lost && !drive->bus.error_register) || connection_is_lost(canopen)) return;
    if (drive->bus.lost && takes_commands(canopen->state)) drive_set_bus_state(drive, BUS_OPERATIONAL, false);
    for (unsigned n = 0; n < canopen->pdo_count; n++)
        if (canopen->rpdos[n].wrong_length) return;
    if (!canopen->sync.wrong_length) emergency_clear(canopen);
}
