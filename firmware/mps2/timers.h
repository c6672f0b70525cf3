/* The board's time: the tick's timer, the watchdog, and a timer that counts instructions.
 *
 * QEMU runs with -icount shift=8, so an instruction takes 256 ns, and the timers count at 25 MHz. */
#pragma once

#include <stdint.h>

enum { TICK_INTERRUPT = 9 };

/* They all stand still while the board waits for the host, as they would under a debugger. */
void timers_stop(void);
void timers_go(void);

/* Also starts it. It runs out in an NMI. */
void timers_feed_watchdog(void);

/* One interrupt, after about this many instructions. */
void timers_arm_tick(uint32_t instructions);
void timers_acknowledge_tick(void);

/* A reading for timers_instructions_since. */
uint32_t timers_now(void);
uint32_t timers_instructions_since(uint32_t reading);
