/* Chooses the mode of operation, and hands the motion from one to the next without a jump. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct Axis Axis;

typedef struct {
    int8_t mode;
    uint8_t control; /* the ControlMode that it starts in */
    /* The demand and the planner already hold the motion to carry on from. */
    void (*enter)(Axis *axis);
    /* After each change of the commands, and every millisecond. `start` is an edge on bit 4. May be NULL. */
    void (*command)(Axis *axis, bool start);
    void (*tick)(Axis *axis);
    /* Bits 10, 12 and 13 of the statusword. May be NULL. */
    uint16_t (*status)(const Axis *axis);
} ModeOfOperation;

extern const ModeOfOperation profile_position_mode, profile_velocity_mode, profile_torque_mode, homing_mode,
    interpolated_position_mode, cyclic_position_mode, cyclic_velocity_mode, cyclic_torque_mode;

void modes_command(Axis *axis, bool start);
void modes_tick(Axis *axis);
uint16_t modes_status(const Axis *axis);

/* For the modes themselves. */
bool modes_halted(const Axis *axis);
/* A tick that demands the planner's motion. */
void modes_follow_planner(Axis *axis);
/* Demands a torque, unless that would push further into a limit switch. */
void modes_demand_torque(Axis *axis, float torque_nm);
