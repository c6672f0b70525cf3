/* The interrupt's side of the port: the tick with its ADC and PWM, the lock, and the queue of events. */
#pragma once

#include "firmware/mps2/protocol.h"

/* The first samples, from which the host's changes count. */
void tick_start(const AxisSamples samples[BOARD_AXES]);
/* The ADC's results for the next tick. */
void tick_load_samples(const uint8_t *changes, size_t size);
/* Lets the timer interrupt once, after this many instructions. */
void tick_grant(uint32_t delay);
/* Waits for a tick that was granted, if there is one, and passes its duties to the host. */
void tick_finish(void);

/* Hardware.lock, unlock and report. */
void tick_lock(void *context);
void tick_unlock(void *context);
void tick_report(void *context, const Event *event);
void tick_send_events(void);

/* Fills in the times. */
LinkCounts tick_counts(void);
