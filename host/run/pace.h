/* Tells a stall, which the drives catch up, from a machine that is too slow for them, on which they must fall behind.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Starts zeroed. */
typedef struct {
    bool behind, too_slow;
    uint64_t first_lag_ns, first_work_ns; /* when the present attempt to catch up began */
} Pace;

/* `lag_ns` is how far simulated time is behind the clock, and `work_ns` the processor time used so far. Returns how
 * much of the lag to give up. */
uint64_t pace_excess_ns(Pace *pace, uint64_t lag_ns, uint64_t work_ns);
/* False if pace_excess_ns would do nothing, which spares the caller a reading of the processor time. */
bool pace_is_in_doubt(const Pace *pace, uint64_t lag_ns);
