/* A ZLAC8015D V4 as published captures of one unit show it, with the settings that it was found with. */
#include "models/models.h"
#include "models/zlac8015d/common.h"

#define VARIANT(manual, v4) (v4)
#define UNKNOWN_IDENTITY(sub, name)                                                                                    \
    { 0x1018, sub, TYPE_U32, RO | ASSUMED, name, {0}, SIGNAL_CONSTANT }
#define IDENTITY_ROWS                                                                                                  \
    GROUP(0x1018, 5, "Identity"), VENDOR_AND_PRODUCT, UNKNOWN_IDENTITY(3, "Revision"),                                 \
        UNKNOWN_IDENTITY(4, "Serial number"), UNKNOWN_IDENTITY(5, "Reserved")
#include "models/zlac8015d/objects.h"

static const CanopenTraits canopen = {COMMON_CANOPEN, .heartbeat_unit_us = 500, .type_255_timer_only = true,
                                      .sends_empty_tpdos = true};

static void start(Drive *drive) {
    zlac_start(drive);
    state_of(drive)->is_v4 = true;
    /* Any write of the controlword clears this, even one of 0. Until then the statusword shows no state. */
    drive->setup.axes[LEFT].power.bus_overruled = true;
    /* Bit 10 never fell in the captures, which went up to 5 rpm. */
    for (unsigned wheel = 0; wheel < WHEELS; wheel++)
        drive->setup.axes[wheel].settings.velocity_window_rps = 12 * RPM_RPS;
}

const Model model_zlac8015d_v4 = {
    .name = "zlac8015d-v4",
    .summary = "ZLAC8015D V4, by captures of a real unit (CANopen, Modbus)",
    COMMON_MODEL,
    .hooks.start = start,
};
