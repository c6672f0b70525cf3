#pragma once

#include "drive/profile/mistakes.h"
#include "host/report/notice.h"

/* Words an EVENT_MISTAKE, and gives it its code. `axis` counts from 0. */
void word_mistake(Notice *notice, const Model *model, unsigned axis, const uint32_t *values);

/* The firmware's patience ends with the master: reports what it was still waiting to see mended. */
void report_pending_mistakes(Axis *axis);
/* For a fault that is being raised. A model that trips on a limit switch does so before it can hold a command back. */
void blame_for_trip(const Axis *axis, uint32_t cause);
