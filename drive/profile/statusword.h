#pragma once

#include <stdint.h>

typedef struct Axis Axis;

/* As the model shows it. */
uint16_t statusword_of(const Axis *axis);
