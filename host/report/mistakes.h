#pragma once

#include "host/report/notice.h"

/* Words an EVENT_MISTAKE, and gives it its code. `axis` counts from 0. */
void word_mistake(Notice *notice, const Model *model, unsigned axis, const uint32_t *values);
