/* Interpolated position mode: linear, with a buffer of one record. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    /* Objects are bound to these. */
    int32_t record; /* in position units */
    bool buffer_enabled;

    bool active; /* the axis follows the records, rather than coming to rest */
} InterpolatedPosition;
