/* The front panel: six digits and five keys. A model gives it a menu, and calls it from its hooks; a board shows
 * panel_segments and passes on the keys. All calls belong to the background. See docs/panel.md. */
#pragma once

#include "drive/dictionary/object.h"

typedef struct Drive Drive;

/* The object that shows the digits and takes the keys. */
enum { PANEL_INDEX = 0x5F42 };

enum { PANEL_DIGITS = 6, PANEL_DOT = 0x80, PANEL_MONITORS = 7, PANEL_EDIT_DIGITS = 10 };

/* The numbers are those of the object. */
typedef enum {
    KEY_MODE = 1 << 0,
    KEY_UP = 1 << 1,
    KEY_DOWN = 1 << 2,
    KEY_SHIFT = 1 << 3,
    KEY_SET = 1 << 4,
    KEY_LONG = 1 << 5,
} PanelKey;

/* A menu's item is an integer object's address, or 0 for a number that is left out, plus one of these. */
typedef enum {
    ITEM_DECIMAL = 0 << 24,
    ITEM_HEX = 1 << 24,
    ITEM_STIFFNESS = 2 << 24, /* the keys change it at once, a step at a time */
    ITEM_SAVE = 3 << 24,      /* 1 stands for the signature of CiA 301 */
    ITEM_JOG = 4 << 24,
    /* The first row of one of the task table's arrays, and which field of it. These nine are in the panel's order. */
    ITEM_TASK_POSITION = 5 << 24,
    ITEM_TASK_SPEED = 6 << 24,
    ITEM_TASK_DELAY = 7 << 24,
    ITEM_TASK_RAMPS = 8 << 24,
    ITEM_TASK_CONTROL = 9 << 24,
    ITEM_TASK_LOOPS = 10 << 24,
    ITEM_ACCELERATION = 11 << 24,
    ITEM_DECELERATION = 12 << 24,
    ITEM_RUNS_LEFT = 13 << 24,
} PanelItemKind;

typedef struct {
    const uint32_t *items; /* from number 1; NULL for the fault history */
    uint8_t count;
} PanelGroup;

typedef struct {
    uint32_t save_item; /* number 0 of every group */
    const PanelGroup *groups;
    uint8_t group_count;
    uint8_t shortcuts[2][2]; /* the group, from 0, and the number that Up and Down lead to together with Set */
} PanelMenu;

typedef struct {
    uint8_t text[PANEL_DIGITS]; /* ASCII, plus PANEL_DOT */
    uint8_t blinking;           /* a bit for each digit from the left, and then one for the last dot */
    uint16_t blink_ms;          /* the period */
} PanelDisplay;

/* Private. All zero is the state at power-up. */
typedef struct {
    uint8_t screen, group, number, task, monitor, cursor;
    bool high_page, negative, warned;
    uint8_t digits[PANEL_EDIT_DIGITS]; /* of the value being edited, lowest first */
    const char *notice;
    uint32_t key_ticks, warning_ticks, faults_seen;
} Panel;

/* Without the lock. A key that is held repeats. */
void panel_press(Drive *drive, const PanelMenu *menu, unsigned keys);
void panel_poll(Drive *drive);
/* Under the lock. */
PanelDisplay panel_display(Drive *drive, const PanelMenu *menu);
/* Bits 0 to 6 are the segments a to g, and bit 7 is the dot. */
uint8_t panel_segments(uint8_t character);

/* For the read hook: the element of the row says which. */
typedef enum { PANEL_KEYS, PANEL_TEXT, PANEL_TEXT_END, PANEL_SEGMENTS, PANEL_SEGMENTS_END, PANEL_BLINKING } PanelWord;
ObjectValue panel_read(Drive *drive, const PanelMenu *menu, PanelWord word);
