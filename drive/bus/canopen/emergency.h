/* Emergency messages, and the errors of communication itself. */
#pragma once

#include "drive/bus/canopen/protocol.h"
#include "drive/bus/canopen/timer.h"

typedef struct Canopen Canopen;

typedef struct {
    uint32_t cob_id, inhibit_ticks;
    Timer inhibit;
    bool waiting; /* `data` found the board's queue full */
    uint8_t data[CAN_DATA_BYTES];
} EmergencyProducer;

void emergency_configure(Canopen *canopen);
void emergency_send(Canopen *canopen);
/* Announces an error of communication, and shows it in 1001h. */
void emergency_raise(Canopen *canopen, EmergencyCode code);
/* No error of communication stands any longer. */
void emergency_clear(Canopen *canopen);
