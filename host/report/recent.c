#include "host/report/recent.h"

void recent_add(Recent *recent, const LogEntry *entry) {
    const Level level = entry->notice.level;
    recent->rings[level][recent->counts[level]++ % RECENT_PER_LEVEL] = (RecentEntry){recent->total++, *entry};
}

static const RecentEntry *from_level(const Recent *recent, unsigned level, uint64_t number) {
    const RecentEntry *ring = recent->rings[level];
    const uint64_t count = recent->counts[level];
    uint64_t low = count > RECENT_PER_LEVEL ? count - RECENT_PER_LEVEL : 0;
    for (uint64_t high = count; low < high;) {
        const uint64_t middle = low + (high - low) / 2;
        if (ring[middle % RECENT_PER_LEVEL].number < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low < count ? &ring[low % RECENT_PER_LEVEL] : NULL;
}

const RecentEntry *recent_from(const Recent *recent, uint64_t number) {
    const RecentEntry *oldest = NULL;
    for (unsigned level = 0; level < LEVELS; level++) {
        const RecentEntry *found = from_level(recent, level, number);
        if (found && (!oldest || found->number < oldest->number)) oldest = found;
    }
    return oldest;
}

json_t *recent_json(const Recent *recent, uint64_t since) {
    json_t *events = json_array();
    for (const RecentEntry *kept = recent_from(recent, since); kept; kept = recent_from(recent, kept->number + 1))
        json_array_append_new(events, entry_json(&kept->entry));
    const uint64_t dropped = since < recent->total ? recent->total - since - json_array_size(events) : 0;
    return json_pack("{s:o, s:I, s:I}", "events", events, "next", (json_int_t)recent->total, "dropped",
                     (json_int_t)dropped);
}
