/* What the panel's keys and its display share. */
#pragma once

#include "drive/drive.h"

typedef enum {
    SCREEN_LAMP_TEST,
    SCREEN_TOP,
    SCREEN_MONITOR,
    SCREEN_CLEAR_WARNING,
    SCREEN_GROUP,
    SCREEN_ITEM,
    SCREEN_TASK,
    SCREEN_VALUE,
    SCREEN_EDIT,
    SCREEN_JOG,
} PanelScreen;

enum { ITEM_ADDRESS_MASK = 0xFFFFFF };

/* The number that an item stands for: an object, or some of its bits. */
typedef struct {
    const Object *object;
    uint8_t shift, bits;
    bool is_signed, hex;
    uint8_t page_digits, pages;
} PanelField;

/* 0 in the fault history. */
uint32_t panel_item(const Panel *panel, const PanelMenu *menu);
PanelField panel_field(const Drive *drive, uint32_t item);
/* Under the lock. */
int64_t panel_value(Drive *drive, uint32_t item, const PanelField *field);

static inline uint32_t panel_kind(uint32_t item) {
    return item & ~(uint32_t)ITEM_ADDRESS_MASK;
}

static inline uint32_t panel_ms_since(const Drive *drive, uint32_t ticks) {
    return (drive->ticks - ticks) / TICKS_PER_MS;
}
