#include "tests/fuzz/process_data.h"

#include "drive/bus/canopen/protocol.h"
#include "tests/fuzz/ethercat_master.h"

static void exchange_on_can(Rig *rig, unsigned node_id) {
    enum { FIRST_RPDO = 0x200, LAST_RPDO = 0x500, BETWEEN_RPDOS = 0x100 };
    rig_pass_can_frame(rig, &(CanFrame){.size = 2, .data = {NMT_START}}, rig->time_ns);
    for (uint32_t id = FIRST_RPDO; id <= LAST_RPDO; id += BETWEEN_RPDOS)
        rig_pass_can_frame(rig, &(CanFrame){id + node_id, .size = 8, .data = {CONTROL_ENABLE_VOLTAGE}}, rig->time_ns);
    rig_pass_can_frame(rig, &(CanFrame){CAN_ID_SYNC}, rig->time_ns);
}

void exchange_process_data(Rig *rig) {
    Station *station = rig->stations;
    Bench bench = {rig, station, &station->drive, station->setup.model};
    if (station->can) {
        exchange_on_can(rig, station->node_id);
        return;
    }
    master_request(&bench, AL_PRE_OP);
    master_request(&bench, AL_SAFE_OP);
    master_cycle(&bench, NULL);
    master_request(&bench, AL_OP);
    master_cycle(&bench, NULL);
}
