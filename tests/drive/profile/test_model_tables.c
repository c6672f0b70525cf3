/* What the core takes on trust from the table of every built-in model. */
#include "drive/base/bytes.h"
#include "drive/bus/canopen/traits.h"
#include "drive/dictionary/dictionary.h"
#include "drive/dictionary/pdo_map.h"
#include "drive/dictionary/signal.h"
#include "drive/drive.h"
#include "models/models.h"
#include "tests/support/check.h"

typedef bool RowRule(const Model *model, const Object *row);

static void check_rows(RowRule *rule) {
    unsigned checked = 0, broken = 0;
    for (const Model *const *entry = built_in_models; *entry; entry++)
        for (const Model *model = *entry; model; model = model == *entry ? model->on_canopen : NULL)
            for (const Object *row = model->objects; row < model->objects + model->object_count; row++, checked++) {
                if (rule(model, row)) continue;
                print_error("%s %04X:%02X %s\n", model->name, row->index, row->sub, row->name);
                broken++;
            }
    assert_true(checked > 0);
    assert_int_equal(broken, 0);
}

static bool follows_the_row_before(const Model *model, const Object *row) {
    return row == model->objects || object_address(row - 1) < object_address(row);
}

static bool default_is_valid(const Model *model, const Object *row) {
    const bool takes_board_id = model->canopen && model->canopen->node_id_address == object_address(row);
    return takes_board_id || object_is_measured(row) || object_check_value(row, row->initial) == ABORT_NONE;
}

static size_t elements_of(Signal signal) {
    static const size_t array_sizes[SIGNALS] = {
#define SETTING(name, field, effect)
#define SETTINGS(name, array, member, effect) [SIGNAL_##name] = COUNT_OF(((Axis *)0)->array),
#define READING(name, expression)
#include "drive/dictionary/signal_list.h"
    };
    if (array_sizes[signal] != 0) return array_sizes[signal];
    if (signal == SIGNAL_EXPERIMENT || signal == SIGNAL_ADOPT_FINDINGS) return EXPERIMENT_COMMUTATION + 1;
    if (signal == SIGNAL_ONLINE_RUNNING_CURRENT || signal == SIGNAL_ONLINE_CONFIDENCE) return DIRECTIONS;
    if (signal == SIGNAL_SCOPE_WORD) return SCOPE_WORDS;
    if (signal == SIGNAL_RECORD_WORD) return RECORD_WORDS;
    if (signal >= SIGNAL_PROBE_POSITION && signal <= SIGNAL_PROBE_COUNT) return PROBE_EDGES;
    if (signal >= SIGNAL_HISTORY_CODE && signal <= SIGNAL_HISTORY_VELOCITY) return HISTORY_SLOT(HISTORY_DEPTH);
    if (signal >= SIGNAL_SYNC_TYPE && signal <= SIGNAL_SYNC_ERROR) return COUNT_OF(((Drive *)0)->bus.sync);
    return signal_is_setting(signal) || signal_is_reading(signal) ? 1 : SIZE_MAX;
}

static bool points_inside_the_core(const Model *model, const Object *row) {
    return model->axis_count <= MAX_AXES && row->axis < model->axis_count && row->signal < SIGNALS &&
           row->element < elements_of((Signal)row->signal);
}

/* A count that can change says how many rows are in use; a fixed one is the last sub-index. */
static bool agrees_with_its_group(const Model *model, const Object *row) {
    const Object *head = dictionary_find(model, row->index, 0);
    const bool last = row + 1 == model->objects + model->object_count || row[1].index != row->index;
    if (!head || !(head->flags & OBJECT_GROUP)) return row->sub == 0;
    if (row != head && (row->flags & OBJECT_GROUP)) return false;
    if (!last) return true;
    return head->signal == SIGNAL_CONSTANT ? head->initial.u == row->sub : head->initial.u <= row->sub;
}

static bool maps_a_mappable_object(const Model *model, const Object *row) {
    const bool receives = pdo_is_mapping(row->index, PDO_RECEIVE);
    if (!receives && !pdo_is_mapping(row->index, PDO_TRANSMIT)) return true;
    if (row->sub == 0 || row->sub > dictionary_find(model, row->index, 0)->initial.u) return true;
    const PdoEntry entry = pdo_entry(row->initial.u);
    const Object *mapped = dictionary_find(model, entry.index, entry.sub);
    return mapped && (mapped->flags & (receives ? OBJECT_RX : OBJECT_TX)) && entry.bits == 8 * object_size(mapped);
}

TEST(rows_are_sorted_and_unique) {
    check_rows(follows_the_row_before);
}

TEST(each_default_passes_its_own_checks) {
    check_rows(default_is_valid);
}

TEST(each_element_and_axis_is_in_range) {
    check_rows(points_inside_the_core);
}

TEST(each_group_counts_its_rows) {
    check_rows(agrees_with_its_group);
}

TEST(default_pdos_map_what_may_be_mapped) {
    check_rows(maps_a_mappable_object);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_are_sorted_and_unique),          cmocka_unit_test(each_default_passes_its_own_checks),
        cmocka_unit_test(each_element_and_axis_is_in_range),   cmocka_unit_test(each_group_counts_its_rows),
        cmocka_unit_test(default_pdos_map_what_may_be_mapped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
