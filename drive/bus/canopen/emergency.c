#include "drive/bus/canopen/emergency.h"

#include "drive/bus/canopen/canopen.h"
#include "drive/bus/canopen/cob.h"
#include "drive/bus/canopen/parameters.h"

enum { REGISTER_GENERIC = 0x01, REGISTER_COMMUNICATION = 0x10 };

void emergency_configure(Canopen *canopen) {
    canopen->emergency.cob_id = parameter_cob_id(canopen->drive, INDEX_EMERGENCY_ID, 0);
    canopen->emergency.inhibit_ticks = parameter_ticks(canopen->drive, INDEX_EMERGENCY_INHIBIT, 0, INHIBIT_UNIT_US);
}

/* False if none is left. */
static bool take_next(Canopen *canopen) {
    EmergencyProducer *producer = &canopen->emergency;
    for (Emergency emergency; drive_next_emergency(canopen->drive, &emergency);) {
        fill_bytes(producer->data, 0, sizeof producer->data);
        put_u16(producer->data, emergency.code);
        producer->data[2] = emergency.error_register;
        producer->data[3] = emergency.axis;
        if (!canopen->traits->emergency || canopen->traits->emergency(canopen->drive, &emergency, producer->data))
            return true;
    }
    return false;
}

/* While the node is stopped they wait, so that the master learns afterwards what happened. */
void emergency_send(Canopen *canopen) {
    EmergencyProducer *producer = &canopen->emergency;
    const uint32_t now = canopen->drive->ticks;
    while (!timer_runs(&producer->inhibit, now) && canopen->state != NMT_STOPPED) {
        producer->waiting = producer->waiting || take_next(canopen);
        if (!producer->waiting) return;
        if (!(producer->cob_id & COB_INVALID)) {
            if (!cob_send(canopen->drive, producer->cob_id, producer->data, sizeof producer->data)) return;
            timer_start(&producer->inhibit, now, producer->inhibit_ticks);
        }
        producer->waiting = false;
    }
}

static void announce(Drive *drive, EmergencyCode code, uint8_t register_bits) {
    drive_lock(drive);
    drive->bus.error_register = register_bits;
    drive_queue_emergency(drive, (Emergency){.code = (uint16_t)code, .error_register = faults_error_register(drive)});
    drive_unlock(drive);
}

void emergency_raise(Canopen *canopen, EmergencyCode code) {
    if (!canopen->traits->no_protocol_emergencies)
        announce(canopen->drive, code, REGISTER_GENERIC | REGISTER_COMMUNICATION);
}

void emergency_clear(Canopen *canopen) {
    if (canopen->drive->bus.error_register) announce(canopen->drive, EMERGENCY_GONE, 0);
}
