/* Profile torque mode. */
#include "drive/base/bytes.h"
#include "drive/profile/axis.h"

static float target_nm(const Axis *axis) {
    if (modes_halted(axis)) return 0;
    return clamp(axis_torque_sign(axis) * axis->settings.target_torque_nm, axis->demand.torque_min_nm,
                 axis->demand.torque_max_nm);
}

static void enter(Axis *axis) {
    axis->profile_torque_nm = axis->demand.torque_nm;
}

static void tick(Axis *axis) {
    const float step_nm = axis->settings.torque_slope_nm_per_s * TICK_S;
    const float from_nm = axis->profile_torque_nm;
    axis->profile_torque_nm =
        step_nm > 0 ? clamp(target_nm(axis), from_nm - step_nm, from_nm + step_nm) : target_nm(axis);
    modes_demand_torque(axis, axis->profile_torque_nm);
}

static uint16_t status(const Axis *axis) {
    const bool reached = modes_halted(axis) ? axis_at_standstill(axis) : axis->profile_torque_nm == target_nm(axis);
    return reached ? STATUS_TARGET_REACHED : 0;
}

const ModeOfOperation profile_torque_mode = {MODE_PROFILE_TORQUE, CONTROL_TORQUE, enter, NULL, tick, status};
