/* One number for all the gains: 32 levels, which hold for any load once its inertia is known. */
#pragma once

#include "drive/control/settings.h"

enum { STIFFNESS_LEVELS = 32 };

typedef struct {
    float position_per_s;
    float velocity_hz; /* the velocity loop's crossover on a rigid load */
    float integral_per_s;
    float torque_filter_hz; /* 0 for none */
} Stiffness;

/* A level beyond the last gives the last. */
Stiffness stiffness_at(unsigned level);
