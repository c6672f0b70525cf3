/* What test_planner_ruckig.py loads: one whole move, watched at every tick. */
#include "tests/drive/motion/watch.h"

bool probe_move(const Motion *start, Position target, const PlannerLimits *limits, long most_ticks, Watch *watch);

/* True if it ends at rest, exactly on the target. */
bool probe_move(const Motion *start, Position target, const PlannerLimits *limits, long most_ticks, Watch *watch) {
    Planner planner = {0};
    planner_reset(&planner, start);
    *watch = watch_move(&planner, target, limits, 0, most_ticks);
    return rests_on(&planner, target);
}
