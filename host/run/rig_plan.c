#include "host/run/rig_plan.h"

#include "host/base/source.h"

void rig_plan_add_drives(RigPlan *plan, const DriveWish *wish) {
    plan->drives = arena_grow(&plan->arena, plan->drives, plan->wish_count, sizeof *plan->drives);
    plan->drives[plan->wish_count++] = *wish;
    plan->drive_count += wish->count;
}

void rig_plan_add_setting(RigPlan *plan, SettingList *list, Setting setting) {
    list->items = arena_grow(&plan->arena, list->items, list->count, sizeof *list->items);
    list->items[list->count++] = setting;
}

bool origin_blame(Origin origin, Failure *failure) {
    return origin.file && FAIL_AT(failure, origin.file, origin.line, "%s", failure->message);
}
