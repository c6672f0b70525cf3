#include "drive/profile/homing_methods.h"

#include "drive/base/bytes.h"
#include "drive/service/functions.h"

/* Methods 17 to 30 are 1 to 14 without the index. */
enum { FIRST_WITHOUT_INDEX = 17, LAST_WITHOUT_INDEX = 30, WITHOUT_INDEX_OFFSET = 16 };

static const struct {
    int8_t number;
    HomingMethod method;
} methods[] = {
    /* clang-format off */
    /*     mark                   input                 search side final turns */
    {1,   {MARK_INDEX_AFTER_EDGE, INPUT_LIMIT_NEGATIVE, -1,    -1,  +1}},
    {2,   {MARK_INDEX_AFTER_EDGE, INPUT_LIMIT_POSITIVE, +1,    +1,  -1}},
    {3,   {MARK_INDEX_AFTER_EDGE, INPUT_HOME,           +1,    +1,  -1}},
    {4,   {MARK_INDEX_AFTER_EDGE, INPUT_HOME,           +1,    +1,  +1}},
    {5,   {MARK_INDEX_AFTER_EDGE, INPUT_HOME,           -1,    -1,  +1}},
    {6,   {MARK_INDEX_AFTER_EDGE, INPUT_HOME,           -1,    -1,  -1}},
    {7,   {MARK_INDEX_AFTER_EDGE, INPUT_HOME,           +1,    +1,  -1,   true}},
    {8,   {MARK_INDEX_AFTER_EDGE, INPUT_HOME,           +1,    +1,  +1,   true}},
    {9,   {MARK_INDEX_AFTER_EDGE, INPUT_HOME,           +1,    -1,  -1,   true}},
    {10,  {MARK_INDEX_AFTER_EDGE, INPUT_HOME,           +1,    -1,  +1,   true}},
    {11,  {MARK_INDEX_AFTER_EDGE, INPUT_HOME,           -1,    -1,  +1,   true}},
    {12,  {MARK_INDEX_AFTER_EDGE, INPUT_HOME,           -1,    -1,  -1,   true}},
    {13,  {MARK_INDEX_AFTER_EDGE, INPUT_HOME,           -1,    +1,  +1,   true}},
    {14,  {MARK_INDEX_AFTER_EDGE, INPUT_HOME,           -1,    +1,  -1,   true}},
    {33,  {MARK_INDEX,            .final = -1}},
    {34,  {MARK_INDEX,            .final = +1}},
    {35,  {MARK_HERE}},
    {37,  {MARK_HERE}},
    {-17, {MARK_HARD_STOP,        .final = -1}},
    {-18, {MARK_HARD_STOP,        .final = +1}},
    /* clang-format on */
};

bool homing_method(int number, HomingMethod *method) {
    const bool without_index = number >= FIRST_WITHOUT_INDEX && number <= LAST_WITHOUT_INDEX;
    if (without_index) number -= WITHOUT_INDEX_OFFSET;
    for (size_t n = 0; n < COUNT_OF(methods); n++) {
        if (methods[n].number != number) continue;
        *method = methods[n].method;
        if (without_index) method->mark = MARK_SWITCH_EDGE;
        return true;
    }
    return false;
}
