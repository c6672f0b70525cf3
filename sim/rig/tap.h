/* All that enters a rig and all that leaves it, in the order that it happens. The same in gives the same out. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    TAP_ETHERCAT, /* an Ethernet frame */
    TAP_CAN,      /* a CanFrame */
    TAP_MODBUS,   /* an RTU frame */
    TAP_REQUEST,  /* a line of the control protocol */
    TAP_STEP,     /* a uint64_t of nanoseconds */
} TapKind;

typedef struct {
    TapKind kind;
    const void *data;
    size_t size;
    bool from_drives;
    const char *remark; /* NULL for none */
    uint64_t time_ns;   /* simulated, as the master would see it: with any delay that was injected */
} Tapped;

typedef void Tap(void *context, const Tapped *tapped);
