#include "host/run/pace.h"

#include "host/base/parse.h"

enum { CAUGHT_UP_NS = 2 * NS_PER_MS, BEARABLE_LAG_NS = 20 * NS_PER_MS, ATTEMPT_NS = 100 * NS_PER_MS };

bool pace_is_in_doubt(const Pace *pace, uint64_t lag_ns) {
    return pace->behind || lag_ns > BEARABLE_LAG_NS;
}

uint64_t pace_excess_ns(Pace *pace, uint64_t lag_ns, uint64_t work_ns) {
    if (lag_ns < CAUGHT_UP_NS) {
        *pace = (Pace){0};
        return 0;
    }
    const bool attempt_is_over = pace->behind && work_ns - pace->first_work_ns >= ATTEMPT_NS;
    if (attempt_is_over && lag_ns >= pace->first_lag_ns) pace->too_slow = true;
    if (attempt_is_over || !pace->behind) *pace = (Pace){true, pace->too_slow, lag_ns, work_ns};
    return pace->too_slow && lag_ns > BEARABLE_LAG_NS ? lag_ns - BEARABLE_LAG_NS / 2 : 0;
}
