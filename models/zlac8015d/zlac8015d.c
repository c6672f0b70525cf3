/* The ZLAC8015D as its CANopen guide, version 1.08, describes it: two hub motors behind one controlword. */
#include "models/models.h"
#include "models/zlac8015d/common.h"

#define VARIANT(manual, v4) (manual)
#define IDENTITY_ROWS GROUP(0x1018, 2, "Identity"), VENDOR_AND_PRODUCT
#include "models/zlac8015d/objects.h"

static const CanopenTraits canopen = {COMMON_CANOPEN};

const Model model_zlac8015d = {
    .name = "zlac8015d",
    .summary = "ZLAC8015D drive for two hub motors, by its manual (CANopen, Modbus)",
    COMMON_MODEL,
    .hooks.start = zlac_start,
};
