#include "tests/fuzz/bench_models.h"

#include "drive/base/bytes.h"
#include "host/import/import.h"
#include "models/models.h"
#include "tests/fuzz/require.h"

static size_t add(Model *models, size_t count, const Model *model) {
    static const FileTraits small_slots = {BENCH_FIRMWARE_BYTES};
    REQUIRE(count < BENCH_MAX_MODELS);
    models[count] = *model;
    if (model->files) models[count].files = &small_slots;
    return count + 1;
}

size_t bench_list_models(Model models[BENCH_MAX_MODELS], bool (*suits)(const Model *model)) {
    static const struct {
        const char *path;
        const Model *like;
    } devices[] = {
        {FUZZ_DEVICES "/odd.xml"},
        {FUZZ_DEVICES "/tiny.xml"},
        {FUZZ_DEVICES "/odd.eds"},
        {FUZZ_DEVICES "/clashing.xml", &model_cd300e},
        {FUZZ_DEVICES "/odd.eds", &model_zlac8015d},
    };
    static Imported *volatile kept[COUNT_OF(devices)]; /* or they would count as leaks */
    size_t count = 0;
    for (const Model *const *model = built_in_models; *model; model++)
        for (const Model *side = *model; side; side = side->on_canopen)
            if (!suits || suits(side)) count = add(models, count, side);
    for (size_t i = 0; i < COUNT_OF(devices); i++) {
        Failure failure = {0};
        kept[i] = import_model(devices[i].path, &(ImportOptions){.like = devices[i].like}, &failure);
        if (!kept[i]) rule_is_broken(__FILE__, __LINE__, failure.message);
        if (!suits || suits(&kept[i]->model)) count = add(models, count, &kept[i]->model);
    }
    return count;
}
