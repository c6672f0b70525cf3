#include "drive/bus/modbus/axis_view.h"

#include "drive/bus/modbus/modbus.h"
#include "drive/drive.h"

static void put_float(uint8_t *at, float value) {
    rtu_put_pair(at, (ObjectValue){.f = value}.u);
}

Outcome axis_view_read(Modbus *modbus, uint8_t *image) {
    Drive *drive = modbus->drive;
    for (unsigned axis = 0; axis < drive->setup.model->axis_count; axis++) {
        const AxisStatus status = drive_axis_status(drive, axis);
        uint8_t *view = REGISTER_AT(image, axis * VIEW_REGISTERS);
        rtu_put(REGISTER_AT(view, VIEW_STATE), status.power_state);
        rtu_put(REGISTER_AT(view, VIEW_MODE), (uint16_t)status.mode);
        rtu_put(REGISTER_AT(view, VIEW_CONTROLWORD), status.controlword);
        rtu_put(REGISTER_AT(view, VIEW_STATUSWORD), status.statusword);
        rtu_put_pair(REGISTER_AT(view, VIEW_POSITION), (uint32_t)status.position);
        put_float(REGISTER_AT(view, VIEW_VELOCITY), status.velocity_rps);
        put_float(REGISTER_AT(view, VIEW_TORQUE), status.torque_nm);
        put_float(REGISTER_AT(view, VIEW_UNITS_PER_REV), drive->setup.axes[axis].gear.units_per_rev);
        rtu_put_pair(REGISTER_AT(view, VIEW_FAULT), status.fault ? status.fault->code : 0);
        rtu_put_pair(REGISTER_AT(view, VIEW_WARNING), status.warning ? status.warning->code : 0);
        rtu_put(REGISTER_AT(view, VIEW_HOMED), status.homed);
    }
    return OUTCOME_DONE;
}
