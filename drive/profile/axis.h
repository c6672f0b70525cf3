/* One CiA 402 axis. */
#pragma once

#include "drive/profile/states.h"

typedef struct Axis {
    PowerState state;
} Axis;
