/* The user's mechanics, in the plant keys' units. */
#include "host/base/parse.h"
#include "lib/handle.h"

#include <float.h>

static float narrow(double value) {
    return value > FLT_MAX ? FLT_MAX : value < -FLT_MAX ? -FLT_MAX : (float)value;
}

static void call_user(void *context, const PlantMotion *plant, PlantLoad *load) {
    const double period_s = (double)TICK_NS / NS_PER_S, turns_per_count = 0x1p-32, seconds_per_minute = 60;
    const Mechanics *mechanics = context;
    const drive402_motion motion = {.time_s = (double)plant->ticks * period_s,
                                    .period_s = period_s,
                                    .position_rev = (double)plant->position * turns_per_count,
                                    .speed_rpm = plant->speed_rps * seconds_per_minute,
                                    .motor_torque_nm = plant->motor_torque_nm};
    drive402_load wanted = {load->torque_nm, load->inertia_kgm2};
    mechanics->rig->in_callback = true;
    handle_leave(mechanics->rig);
    mechanics->callback(mechanics->context, &motion, &wanted);
    handle_enter(mechanics->rig);
    mechanics->rig->in_callback = false;
    *load = (PlantLoad){.torque_nm = narrow(wanted.torque_nm), .inertia_kgm2 = narrow(wanted.inertia_kgm2)};
}

bool drive402_set_mechanics(drive402_rig *rig, unsigned drive, unsigned axis, drive402_mechanics *mechanics,
                            void *context) {
    Plant *plant = handle_plant(rig, drive, axis);
    if (!plant) return false;
    Mechanics *place = &rig->mechanics[drive - 1][axis - 1];
    *place = (Mechanics){rig, mechanics, context};
    plant_set_mechanics(plant, mechanics ? call_user : NULL, place);
    return true;
}
