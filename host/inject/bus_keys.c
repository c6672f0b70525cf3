#include "host/inject/bus_keys.h"

#include "drive/base/bytes.h"
#include "host/base/parse.h"
#include "host/base/suggest.h"

#include <math.h>
#include <string.h>

enum { MAX_DELAY_S = 60 };

static const char *const side_names[] = {
    [LOSE_EITHER] = "both", [LOSE_REQUESTS] = "requests", [LOSE_REPLIES] = "replies"};

/* One KEY=VALUE on its way into `to`. `text` is NULL for none. */
typedef struct {
    const char *key, *text;
    size_t drive_count;
    Injection *to;
    Failure *failure;
} Setting;

static bool refuse(const Setting *setting, const char *wanted) {
    return FAIL_USAGE(setting->failure, "%s takes %s, or none; not '%.100s'", setting->key, wanted, setting->text);
}

static bool take_whole(const Setting *setting, int64_t least, int64_t most, int64_t *number) {
    if (!setting->text || (parse_integer(setting->text, number) && *number >= least && *number <= most)) return true;
    return FAIL_USAGE(setting->failure, "%s takes a whole number from %lld to %lld, or none; not '%.100s'",
                      setting->key, (long long)least, (long long)most, setting->text);
}

static bool take_delay(const Setting *setting, uint64_t unit_ns, uint64_t *delay_ns) {
    const double most = (double)MAX_DELAY_S * NS_PER_S / (double)unit_ns;
    double count = 0;
    if (setting->text && !(parse_real(setting->text, &count) && count >= 0 && count <= most))
        return FAIL_USAGE(setting->failure, "%s takes a number from 0 to %.0f, or none; not '%.100s'", setting->key,
                          most, setting->text);
    *delay_ns = (uint64_t)llround(count * (double)unit_ns);
    return true;
}

static bool set_drop(const Setting *setting) {
    double *drop = &setting->to->drop;
    *drop = 0;
    return !setting->text || (parse_real(setting->text, drop) && *drop >= 0 && *drop <= 1) ||
           refuse(setting, "a chance from 0 to 1, such as 0.01");
}

static bool set_drop_next(const Setting *setting) {
    int64_t count = 0;
    if (!take_whole(setting, 0, UINT32_MAX, &count)) return false;
    setting->to->drop_next = (uint32_t)count;
    return true;
}

static bool set_drop_side(const Setting *setting) {
    for (size_t side = 0; side < COUNT_OF(side_names); side++) {
        setting->to->drop_side = (LossSide)side;
        if (!setting->text || strcmp(setting->text, side_names[side]) == 0) return true;
    }
    return refuse(setting, "both, requests or replies");
}

static bool set_delay(const Setting *setting) {
    return take_delay(setting, NS_PER_US, &setting->to->delay_ns);
}

static bool set_break(const Setting *setting) {
    int64_t number = 0;
    if (!take_whole(setting, 0, (int64_t)setting->drive_count, &number)) return false;
    setting->to->break_after = setting->text ? (size_t)number : NO_BREAK;
    return true;
}

static bool set_drive(const Setting *setting) {
    int64_t number = 0;
    if (!take_whole(setting, 1, (int64_t)setting->drive_count, &number)) return false;
    setting->to->drive = (unsigned)number;
    return true;
}

static bool set_abort(const Setting *setting) {
    uint16_t index = 0;
    uint8_t sub = 0;
    if (setting->text && !parse_object_address(setting->text, &index, &sub))
        return refuse(setting, "an object in hexadecimal, such as 607A:00");
    setting->to->aborts = setting->text != NULL;
    setting->to->abort_address = (uint32_t)index << 8 | sub;
    return true;
}

static bool set_abort_code(const Setting *setting) {
    uint32_t *code = &setting->to->abort_code;
    *code = no_injection.abort_code;
    return !setting->text || (parse_hex(setting->text, code) && *code != 0 && *code <= INT32_MAX) ||
           refuse(setting, "an abort code in hexadecimal from 1 to 7FFFFFFF, such as 06090030");
}

static bool set_sdo_delay(const Setting *setting) {
    return take_delay(setting, NS_PER_MS, &setting->to->sdo_delay_ns);
}

static bool set_boot_delay(const Setting *setting) {
    return take_delay(setting, NS_PER_MS, &setting->to->boot_delay_ns);
}

static const struct {
    const char *name;
    bool (*set)(const Setting *setting);
} keys[] = {
    {"drop", set_drop},
    {"drop_next", set_drop_next},
    {"drop_side", set_drop_side},
    {"delay_us", set_delay},
    {"break_after", set_break},
    {"drive", set_drive},
    {"sdo_abort", set_abort},
    {"sdo_abort_code", set_abort_code},
    {"sdo_delay_ms", set_sdo_delay},
    {"boot_delay_ms", set_boot_delay},
};

static bool set_key(Setting setting, const char *pair) {
    char name[128];
    const char *text = parse_pair(pair, '=', name, sizeof name);
    if (!text) return FAIL_USAGE(setting.failure, "bus takes KEY=VALUE, such as drop=0.01, not '%.100s'", pair);
    setting.key = name;
    setting.text = strcmp(text, "none") == 0 ? NULL : text;
    Suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        if (strcmp(keys[i].name, name) == 0) return keys[i].set(&setting);
        suggestion_offer(&suggestion, keys[i].name);
    }
    return suggestion_fail(&suggestion, "bus key", setting.failure);
}

bool bus_keys_set(Rig *rig, const char *const *settings, size_t count, Failure *failure) {
    Injection changed = rig->injection;
    const Setting setting = {.drive_count = rig->setup.count, .to = &changed, .failure = failure};
    for (size_t i = 0; i < count; i++)
        if (!set_key(setting, settings[i])) return false;
    if (count) rig_inject(rig, &changed);
    return true;
}

static json_t *view_amount(double amount) {
    return amount > 0 ? json_real(amount) : json_null();
}

static json_t *view_whole(bool is_set, size_t number) {
    return is_set ? json_integer((json_int_t)number) : json_null();
}

json_t *bus_keys_view(const Rig *rig) {
    const Injection *now = &rig->injection;
    json_t *view = json_object();
    json_object_set_new(view, "drop", view_amount(now->drop));
    json_object_set_new(view, "drop_next", view_whole(now->drop_next != 0, now->drop_next));
    json_object_set_new(view, "drop_side", json_string(side_names[now->drop_side]));
    json_object_set_new(view, "delay_us", view_amount((double)now->delay_ns / NS_PER_US));
    json_object_set_new(view, "break_after", view_whole(now->break_after != NO_BREAK, now->break_after));
    json_object_set_new(view, "drive", view_whole(now->drive != 0, now->drive));
    json_object_set_new(view, "sdo_abort",
                        now->aborts ? json_sprintf("%04X:%02X", now->abort_address >> 8, now->abort_address & UINT8_MAX)
                                    : json_null());
    json_object_set_new(view, "sdo_abort_code", json_sprintf("%08X", now->abort_code));
    json_object_set_new(view, "sdo_delay_ms", view_amount((double)now->sdo_delay_ns / NS_PER_MS));
    json_object_set_new(view, "boot_delay_ms", view_amount((double)now->boot_delay_ns / NS_PER_MS));
    return view;
}
