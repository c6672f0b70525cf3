/* The points on which real drives read CiA 402 differently. All zero is by the book. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    float min_counts_per_unit, max_counts_per_unit; /* enabling outside this gearing is a fault; 0 for no limit */
} ProfileTraits;
