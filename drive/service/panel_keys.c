#include "drive/base/bytes.h"
#include "drive/dictionary/dictionary.h"
#include "drive/service/panel_parts.h"

#include <stddef.h>

enum { LAMP_TEST_MS = 2000, NOTICE_MS = 1400, IDLE_MS = 30000, JOG_KEY_MS = 250 };

uint32_t panel_item(const Panel *panel, const PanelMenu *menu) {
    const uint32_t *items = menu->groups[panel->group].items;
    return !items ? 0 : panel->number == 0 ? menu->save_item : items[panel->number - 1];
}

PanelField panel_field(const Drive *drive, uint32_t item) {
    static const uint8_t task_fields[][2] = {{0, 32},  {0, 16}, {0, 32},  {16, 8}, {0, 16},
                                             {16, 16}, {0, 16}, {16, 16}, {0, 16}};
    const uint32_t kind = panel_kind(item);
    const bool of_task = kind >= ITEM_TASK_POSITION;
    PanelField field = {dictionary_row(drive, (item & ITEM_ADDRESS_MASK) + (of_task ? drive->panel.task : 0U))};
    const uint8_t *place = of_task ? task_fields[(kind - ITEM_TASK_POSITION) >> 24] : NULL;
    field.shift = place ? place[0] : 0;
    field.bits = place ? place[1] : (uint8_t)object_bits(field.object);
    field.is_signed = kind == ITEM_TASK_SPEED || object_is_signed(field.object);
    field.hex = kind == ITEM_HEX || kind == ITEM_TASK_RAMPS || kind == ITEM_TASK_CONTROL;
    field.page_digits = field.hex ? 4 : field.bits == 8 ? 3 : 5;
    field.pages = field.bits == 32 ? 2 : 1;
    return field;
}

static uint32_t mask_of(const PanelField *field) {
    return UINT32_MAX >> (32 - field->bits);
}

int64_t panel_value(Drive *drive, uint32_t item, const PanelField *field) {
    if (panel_kind(item) == ITEM_RUNS_LEFT) return drive->setup.axes->machine.tasks.runs_left[drive->panel.task];
    if (!(field->object->flags & OBJECT_READ) || panel_kind(item) == ITEM_SAVE) return 0;
    const uint32_t bits = (uint32_t)dictionary_get(drive, field->object) >> field->shift & mask_of(field);
    return field->is_signed && bits >> (field->bits - 1) ? (int64_t)bits - mask_of(field) - 1 : bits;
}

static int64_t read_value(Drive *drive, uint32_t item, const PanelField *field) {
    drive_lock(drive);
    const int64_t value = panel_value(drive, item, field);
    drive_unlock(drive);
    return value;
}

/* With every check of an SDO. */
static bool write_value(Drive *drive, uint32_t item, const PanelField *field, int64_t value) {
    enum { SAVE_SIGNATURE = 0x65766173 };
    const int64_t lowest = field->is_signed ? -(int64_t)(mask_of(field) / 2) - 1 : 0;
    if (value < lowest || value > lowest + mask_of(field)) return false;
    if (panel_kind(item) == ITEM_SAVE && value == 1) value = SAVE_SIGNATURE;
    const uint32_t others = dictionary_stored(drive, field->object).u & ~(mask_of(field) << field->shift);
    uint8_t data[sizeof(uint32_t)];
    put_u32(data, others | ((uint32_t)value & mask_of(field)) << field->shift);
    return dictionary_write(drive, field->object, data, object_size(field->object)) == ABORT_NONE;
}

static void go_to(Panel *panel, PanelScreen screen) {
    panel->screen = (uint8_t)screen;
    panel->cursor = 0;
    panel->high_page = false;
}

static int step_of(unsigned keys) {
    return keys == KEY_UP ? 1 : keys == KEY_DOWN ? -1 : 0;
}

static uint8_t cycled(unsigned value, int step, unsigned count) {
    return (uint8_t)((value + count + (unsigned)step) % count);
}

/* Ones go round, and tens stop at the ends. */
static uint8_t stepped(const Panel *panel, unsigned value, int step, unsigned count) {
    const int moved = (int)value + 10 * step;
    if (panel->cursor == 0) return cycled(value, step, count);
    return (uint8_t)(moved < 0 ? 0 : moved < (int)count ? moved : (int)count - 1);
}

static void jog(Drive *drive, JogState state) {
    drive_lock(drive);
    jog_ask(drive->setup.axes, state, JOG_KEY_MS);
    axis_command(drive->setup.axes);
    drive_unlock(drive);
}

static void reset(Drive *drive) {
    drive_lock(drive);
    power_reset_fault(drive->setup.axes);
    axis_command(drive->setup.axes);
    drive_unlock(drive);
}

static void press_at_top(Drive *drive, const PanelMenu *menu, unsigned keys) {
    Panel *panel = &drive->panel;
    const Axis *axis = drive->setup.axes;
    if (keys == KEY_MODE) {
        go_to(panel, SCREEN_GROUP);
    } else if (keys == KEY_SHIFT) {
        go_to(panel, SCREEN_MONITOR);
        panel->monitor = axis->machine.idle_display % PANEL_MONITORS;
    } else if (keys == (KEY_SET | KEY_LONG)) {
        reset(drive);
    } else if (keys == KEY_SET && faults_warning(axis) && !axis->faults.first) {
        go_to(panel, SCREEN_CLEAR_WARNING);
    } else if (keys == (KEY_SET | KEY_UP) || keys == (KEY_SET | KEY_DOWN)) {
        const uint8_t *shortcut = menu->shortcuts[(keys & KEY_DOWN) != 0];
        go_to(panel, SCREEN_ITEM);
        panel->group = shortcut[0];
        panel->number = shortcut[1];
    }
}

static void open_value(Drive *drive, uint32_t item) {
    const Object *object = panel_field(drive, item).object;
    uint8_t data[sizeof(uint32_t)];
    if (!type_bits(object->type) || object_size(object) > sizeof data)
        drive->panel.notice = " d Err"; /* a vendor's file may have anything at the menu's address */
    else if (dictionary_read(drive, object, data) == ABORT_LOCAL_CONTROL)
        drive->panel.notice = "  LoCK";
    else
        go_to(&drive->panel, SCREEN_VALUE);
}

static void open_item(Drive *drive, uint32_t item) {
    Panel *panel = &drive->panel;
    const Axis *axis = drive->setup.axes;
    panel->task = 0;
    if (panel_kind(item) >= ITEM_TASK_POSITION) {
        go_to(panel, SCREEN_TASK);
    } else if (panel_kind(item) != ITEM_JOG) {
        open_value(drive, item);
    } else if (power_drives_motor(&axis->power) || axis->faults.first) {
        panel->notice = " d Err"; /* a hand at the panel must not take a running axis from its master */
    } else {
        jog(drive, JOG_HOLD);
        go_to(panel, SCREEN_JOG);
    }
}

static void press_in_list(Drive *drive, const PanelMenu *menu, unsigned keys) {
    Panel *panel = &drive->panel;
    const PanelGroup *group = &menu->groups[panel->group];
    const uint32_t item = panel_item(panel, menu), kind = panel_kind(item);
    const bool of_tasks = panel->screen == SCREEN_TASK;
    const int step = step_of(keys);
    if (keys == KEY_MODE) {
        go_to(panel, of_tasks ? SCREEN_ITEM : SCREEN_GROUP);
    } else if (keys == KEY_SHIFT) {
        panel->cursor ^= 1U;
    } else if (keys == KEY_SET && item) {
        (of_tasks ? open_value : open_item)(drive, item);
    } else if (of_tasks) {
        const bool of_ramps = kind == ITEM_ACCELERATION || kind == ITEM_DECELERATION;
        panel->task = stepped(panel, panel->task, step, of_ramps ? TASK_RAMPS : TASKS);
    } else {
        panel->number = stepped(panel, panel->number, step, group->items ? group->count + 1U : HISTORY_DEPTH);
        while (group->items && !panel_item(panel, menu))
            panel->number = cycled(panel->number, step, group->count + 1U);
    }
}

static void press_on_value(Drive *drive, uint32_t item, unsigned keys) {
    Panel *panel = &drive->panel;
    const PanelField field = panel_field(drive, item);
    const int64_t value = read_value(drive, item, &field);
    if (keys == KEY_MODE) {
        go_to(panel, panel_kind(item) >= ITEM_TASK_POSITION ? SCREEN_TASK : SCREEN_ITEM);
    } else if (panel_kind(item) == ITEM_STIFFNESS) {
        if (step_of(keys)) write_value(drive, item, &field, value + step_of(keys));
    } else if (step_of(keys)) {
        panel->high_page = !panel->high_page && field.pages == 2;
    } else if (keys == KEY_SET && (!(field.object->flags & OBJECT_WRITE) || panel_kind(item) == ITEM_RUNS_LEFT)) {
        panel->notice = "    ro";
    } else if (keys == KEY_SET) {
        const unsigned base = field.hex ? 16 : 10;
        uint32_t rest = (uint32_t)(value < 0 ? -value : value);
        go_to(panel, SCREEN_EDIT);
        panel->negative = value < 0;
        for (unsigned n = 0; n < PANEL_EDIT_DIGITS; n++, rest /= base)
            panel->digits[n] = (uint8_t)(rest % base);
    }
}

static void press_in_edit(Drive *drive, uint32_t item, unsigned keys) {
    Panel *panel = &drive->panel;
    const PanelField field = panel_field(drive, item);
    const unsigned base = field.hex ? 16 : 10;
    const bool has_sign = field.is_signed && (field.pages == 1 || panel->high_page);
    if (keys == KEY_SHIFT) {
        panel->cursor = cycled(panel->cursor, 1, field.page_digits + (has_sign ? 1U : 0U));
    } else if (keys == (KEY_SHIFT | KEY_LONG)) {
        panel->high_page = !panel->high_page && field.pages == 2;
        panel->cursor = 0;
    } else if (step_of(keys) && panel->cursor == field.page_digits) {
        panel->negative = !panel->negative;
    } else if (step_of(keys)) {
        uint8_t *digit = &panel->digits[panel->cursor + (panel->high_page ? field.page_digits : 0)];
        *digit = cycled(*digit, step_of(keys), base);
    } else if (keys == KEY_SET || keys == KEY_MODE) {
        int64_t value = 0;
        for (unsigned n = PANEL_EDIT_DIGITS; n-- > 0;)
            value = value * base + panel->digits[n];
        go_to(panel, SCREEN_VALUE);
        if (keys == KEY_SET && !write_value(drive, item, &field, panel->negative ? -value : value))
            panel->notice = " d Err";
    }
}

void panel_press(Drive *drive, const PanelMenu *menu, unsigned keys) {
    Panel *panel = &drive->panel;
    if (keys == 0) return;
    panel->key_ticks = drive->ticks;
    panel->notice = NULL;
    if (panel->screen == SCREEN_LAMP_TEST) go_to(panel, SCREEN_TOP);
    const int step = step_of(keys);
    switch ((PanelScreen)panel->screen) {
    case SCREEN_LAMP_TEST:
    case SCREEN_TOP: press_at_top(drive, menu, keys); break;
    case SCREEN_MONITOR:
        panel->monitor = cycled(panel->monitor, step, PANEL_MONITORS);
        if (keys == KEY_MODE) go_to(panel, SCREEN_TOP);
        break;
    case SCREEN_CLEAR_WARNING:
        if (keys == KEY_SET) reset(drive);
        go_to(panel, SCREEN_TOP);
        break;
    case SCREEN_GROUP:
        panel->group = cycled(panel->group, step, menu->group_count);
        panel->number = 0;
        if (keys == KEY_SET || keys == KEY_MODE) go_to(panel, keys == KEY_SET ? SCREEN_ITEM : SCREEN_TOP);
        break;
    case SCREEN_ITEM:
    case SCREEN_TASK: press_in_list(drive, menu, keys); break;
    case SCREEN_VALUE: press_on_value(drive, panel_item(panel, menu), keys); break;
    case SCREEN_EDIT: press_in_edit(drive, panel_item(panel, menu), keys); break;
    case SCREEN_JOG:
        if (drive->setup.axes->machine.jog.state == JOG_OFF) keys = KEY_MODE; /* a master has taken the axis */
        jog(drive, keys == KEY_MODE ? JOG_OFF : step > 0 ? JOG_FORWARD : step < 0 ? JOG_BACKWARD : JOG_HOLD);
        if (keys == KEY_MODE) go_to(panel, SCREEN_ITEM);
        break;
    }
}

void panel_poll(Drive *drive) {
    Panel *panel = &drive->panel;
    const Faults *faults = &drive->setup.axes->faults;
    const bool warned = (faults->warnings | faults->injected_warnings) != 0;
    if (warned && !panel->warned) panel->warning_ticks = drive->ticks;
    panel->warned = warned;
    const bool new_fault = drive->storage.history.total != panel->faults_seen && faults->first;
    panel->faults_seen = drive->storage.history.total;
    if (panel->screen == SCREEN_TOP) return;

    const uint32_t idle_ms = panel_ms_since(drive, panel->key_ticks);
    if (idle_ms > NOTICE_MS || new_fault) panel->notice = NULL;
    if (!new_fault && idle_ms < (panel->screen == SCREEN_LAMP_TEST ? LAMP_TEST_MS : IDLE_MS)) return;
    if (panel->screen == SCREEN_JOG) jog(drive, JOG_OFF);
    go_to(panel, SCREEN_TOP);
}
