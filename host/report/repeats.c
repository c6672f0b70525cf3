#include "host/report/repeats.h"

#include "drive/base/bytes.h"

#include <string.h>

static bool alike(const Repeat *earlier, const Subject *subject) {
    const Subject *old = &earlier->subject;
    return earlier->count && old->axis == subject->axis && old->numbers[0] == subject->numbers[0] &&
           old->numbers[1] == subject->numbers[1] && strcmp(old->code, subject->code) == 0;
}

bool repeats_allow(Repeats *repeats, Subject subject, uint64_t time_ns, Allowance allowance, Notice *notice) {
    size_t slot = 0;
    while (slot + 1 < COUNT_OF(repeats->slots) && !alike(&repeats->slots[slot], &subject))
        slot++;
    const Repeat *earlier = &repeats->slots[slot];
    const bool continues = alike(earlier, &subject) && time_ns - earlier->last_ns < allowance.pause_ns;
    const uint32_t place = continues ? earlier->count + (earlier->count < UINT32_MAX) : 1;
    memmove(repeats->slots + 1, repeats->slots, slot * sizeof(Repeat));
    repeats->slots[0] = (Repeat){subject, place, time_ns};
    if (place == allowance.lines && place > 1) notice_add(notice, " [repeating: not shown until it pauses]");
    return place <= allowance.lines;
}
