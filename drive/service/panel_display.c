#include "drive/base/bytes.h"
#include "drive/service/panel_parts.h"

enum { LAST = PANEL_DIGITS - 1, ALL_DIGITS = (1 << PANEL_DIGITS) - 1, LAST_DOT = 1 << PANEL_DIGITS };
enum { CURSOR_BLINK_MS = 300, FAULT_BLINK_MS = 650, WARNING_BLINK_MS = 700, WARNING_PAUSE_MS = 10000 };
enum { PAGE_OF_FIVE = 100000 };

static const char digit_characters[] = "0123456789AbCdEF";

uint8_t panel_segments(uint8_t character) {
    static const char shown[] = "0123456789AbCdEFGHJKLPSUnort-_^=";
    static const uint8_t segments[] = {0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F, 0x77,
                                       0x7C, 0x39, 0x5E, 0x79, 0x71, 0x3D, 0x76, 0x1E, 0x75, 0x38, 0x73,
                                       0x6D, 0x3E, 0x54, 0x5C, 0x50, 0x78, 0x40, 0x08, 0x01, 0x41};
    for (unsigned n = 0; n < COUNT_OF(segments); n++)
        if (shown[n] == (character & ~PANEL_DOT)) return segments[n] | (character & PANEL_DOT);
    return character & PANEL_DOT;
}

/* A full stop lights the dot of the digit before it. */
static void put_text(PanelDisplay *display, const char *text) {
    for (unsigned place = 0; *text; text++) {
        if (*text == '.')
            display->text[place - 1] |= PANEL_DOT;
        else
            display->text[place++] = (uint8_t)*text;
    }
}

/* Ends at the last digit, and has at least `digits`. Returns the place of its first. */
static unsigned put_number(PanelDisplay *display, uint32_t value, unsigned base, unsigned digits) {
    unsigned place = PANEL_DIGITS;
    for (; place > 0 && (value > 0 || PANEL_DIGITS - place < digits); value /= base)
        display->text[--place] = (uint8_t)digit_characters[value % base];
    return place;
}

/* Without room for the sign after `first_free`, the dot before that place stands for it. */
static void put_signed(PanelDisplay *display, uint32_t value, bool negative, unsigned digits, unsigned first_free) {
    const unsigned place = put_number(display, value, 10, digits);
    if (negative && place > first_free)
        display->text[place - 1] = '-';
    else if (negative)
        display->text[first_free - 1] |= PANEL_DOT;
}

static void blink(PanelDisplay *display, unsigned digits, uint16_t period_ms) {
    display->blinking = (uint8_t)digits;
    display->blink_ms = period_ms;
}

static void show_monitor(PanelDisplay *display, const Axis *axis, unsigned monitor) {
    enum { SPEED, LINK, TEMPERATURE, INPUTS, OUTPUTS };
    const float values[PANEL_MONITORS] = {60 * axis_velocity_sign(axis) * axis_feedback(axis)->velocity_rps,
                                          10 * axis->protect.link_v,
                                          10 * axis->protect.temperature_c,
                                          (float)inputs_active_pins(&axis->inputs),
                                          axis->outputs.pins,
                                          1000 * axis->protect.drive_load,
                                          1000 * axis->protect.motor_load};
    const bool pins = monitor == INPUTS || monitor == OUTPUTS;
    const int32_t value = round_to_i32(clamp(values[monitor], -9999, 9999));
    display->text[0] = (uint8_t)digit_characters[monitor];
    display->text[1] = pins ? 'H' : 'd';
    if (pins) {
        put_number(display, (uint32_t)value, 16, 4);
        return;
    }
    put_signed(display, (uint32_t)(value < 0 ? -value : value), value < 0, monitor == SPEED ? 1 : 2, 2);
    if (monitor != SPEED) display->text[LAST - 1] |= PANEL_DOT;
}

static void show_top(PanelDisplay *display, const Drive *drive) {
    const Axis *axis = drive->setup.axes;
    const FaultType *warning = faults_warning(axis);
    const uint32_t warned_ms = panel_ms_since(drive, drive->panel.warning_ticks);
    const bool warns = warning && warned_ms % (3 * WARNING_BLINK_MS + WARNING_PAUSE_MS) < 3 * WARNING_BLINK_MS;
    if (axis->faults.first || warns) {
        put_text(display, axis->faults.first ? "Er." : "AL.");
        put_number(display, (uint16_t)(axis->faults.first ? axis->faults.first : warning)->code, 16, 4);
        blink(display, ALL_DIGITS, axis->faults.first ? FAULT_BLINK_MS : WARNING_BLINK_MS);
    } else if (limits_any_switch(&axis->limits)) {
        put_text(display, axis->limits.on_switch[SIDE_POSITIVE] ? "----PL" : "------");
        if (axis->limits.on_switch[SIDE_NEGATIVE]) put_text(display, "nL");
    } else {
        show_monitor(display, axis, axis->machine.idle_display % PANEL_MONITORS);
    }
}

static void show_item(PanelDisplay *display, const Drive *drive, uint32_t item) {
    const Panel *panel = &drive->panel;
    const FaultHistory *history = &drive->storage.history;
    const uint32_t kind = panel_kind(item), field_number = ((kind - ITEM_TASK_POSITION) >> 24) + 1;
    if (!item) {
        put_text(display, " E.");
        display->text[0] = (uint8_t)digit_characters[panel->number];
        put_number(display, panel->number < history->count ? (uint16_t)history->records[panel->number].code : 0, 16, 4);
    } else if (kind == ITEM_JOG) {
        put_text(display, "   JoG");
    } else if (kind >= ITEM_TASK_POSITION && panel->screen == SCREEN_ITEM) {
        put_text(display, " PPPP");
        put_number(display, field_number, 10, 1);
    } else {
        const bool of_tasks = panel->screen == SCREEN_TASK;
        const bool writable = (panel_field(drive, item).object->flags & OBJECT_WRITE) && kind != ITEM_RUNS_LEFT;
        put_text(display, of_tasks ? " PP" : " Pr");
        display->text[3] = (uint8_t)digit_characters[of_tasks ? field_number : panel->group + 1U];
        if (writable) display->text[3] |= PANEL_DOT;
        put_number(display, of_tasks ? panel->task + 1U : panel->number, 10, 2);
        blink(display, 1U << (LAST - panel->cursor), CURSOR_BLINK_MS);
    }
}

/* Returns the places that it took. */
static unsigned put_page_mark(PanelDisplay *display, const PanelField *field, bool high_page) {
    if (field->hex) put_text(display, field->pages == 1 ? "H" : high_page ? "HH" : "HL");
    if (!field->hex && field->pages == 2) put_text(display, high_page ? "^" : "_");
    return field->pages - 1U;
}

static void show_value(PanelDisplay *display, Drive *drive, uint32_t item) {
    const PanelField field = panel_field(drive, item);
    const int64_t value = panel_value(drive, item, &field);
    const uint32_t size = (uint32_t)(value < 0 ? -value : value);
    const bool high_page = drive->panel.high_page;
    const unsigned marks = put_page_mark(display, &field, high_page);
    if (panel_kind(item) == ITEM_STIFFNESS) {
        put_text(display, "StF-");
        put_number(display, size, 10, 2);
    } else if (field.hex) {
        put_number(display, (uint16_t)(high_page ? size >> 16 : size), 16, 4);
    } else {
        put_signed(display, high_page ? size / PAGE_OF_FIVE : size % PAGE_OF_FIVE, value < 0,
                   !high_page && size >= PAGE_OF_FIVE ? 5 : 1, marks);
    }
}

static void show_edit(PanelDisplay *display, const Drive *drive, uint32_t item) {
    const Panel *panel = &drive->panel;
    const PanelField field = panel_field(drive, item);
    const uint8_t *digits = panel->digits + (panel->high_page ? field.page_digits : 0);
    put_page_mark(display, &field, panel->high_page);
    for (unsigned n = 0; n < field.page_digits; n++)
        display->text[LAST - n] = (uint8_t)digit_characters[digits[n]];
    if (field.is_signed && field.pages == 1) display->text[LAST - field.page_digits] = panel->negative ? '-' : '0';
    if (panel->negative && panel->high_page) display->text[0] = '=';
    blink(display, 1U << (LAST - panel->cursor), CURSOR_BLINK_MS);
}

PanelDisplay panel_display(Drive *drive, const PanelMenu *menu) {
    const Panel *panel = &drive->panel;
    const Axis *axis = drive->setup.axes;
    const uint32_t item = panel_item(panel, menu);
    PanelDisplay display = {.blink_ms = FAULT_BLINK_MS};
    put_text(&display, "      ");
    switch ((PanelScreen)panel->screen) {
    case SCREEN_LAMP_TEST: put_text(&display, "8.8.8.8.8.8."); break;
    case SCREEN_TOP: show_top(&display, drive); break;
    case SCREEN_MONITOR: show_monitor(&display, axis, panel->monitor); break;
    case SCREEN_CLEAR_WARNING: put_text(&display, " CLrUU"); break;
    case SCREEN_GROUP:
        put_text(&display, "  F");
        put_number(&display, panel->group + 1U, 16, 3);
        break;
    case SCREEN_ITEM:
    case SCREEN_TASK: show_item(&display, drive, item); break;
    case SCREEN_VALUE: show_value(&display, drive, item); break;
    case SCREEN_EDIT: show_edit(&display, drive, item); break;
    case SCREEN_JOG:
        show_monitor(&display, axis, 0);
        display.text[0] = 'J';
        break;
    }
    if (panel->notice) {
        put_text(&display, panel->notice);
        blink(&display, ALL_DIGITS, WARNING_BLINK_MS);
    }
    if (axis->power.state == STATE_OPERATION_ENABLED) {
        display.text[LAST] |= PANEL_DOT;
        display.blinking |= LAST_DOT;
    }
    return display;
}

ObjectValue panel_read(Drive *drive, const PanelMenu *menu, PanelWord word) {
    const PanelDisplay display = panel_display(drive, menu);
    uint8_t bytes[2 * sizeof(uint32_t)] = {0};
    if (word == PANEL_KEYS || word == PANEL_BLINKING) return (ObjectValue){word == PANEL_KEYS ? 0 : display.blinking};
    for (unsigned n = 0; n < PANEL_DIGITS; n++)
        bytes[n] = word >= PANEL_SEGMENTS ? panel_segments(display.text[n]) : display.text[n];
    return (ObjectValue){get_u32(bytes + (word == PANEL_TEXT || word == PANEL_SEGMENTS ? 0 : sizeof(uint32_t)))};
}
