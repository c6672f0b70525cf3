/* What the CD300E does that its table cannot say. */
#pragma once

#include "drive/model.h"
#include "drive/service/panel.h"

extern const PanelMenu cd300e_menu;

ObjectValue cd300e_read(Drive *drive, const Object *object);
Abort cd300e_write(Drive *drive, const Object *object, ObjectValue value);
Abort cd300e_guard(const Drive *drive, const Object *object, bool writing);
void cd300e_apply(Drive *drive, const Object *object);
void cd300e_poll(Drive *drive);
uint16_t cd300e_statusword(const Drive *drive, unsigned axis, uint16_t standard);
