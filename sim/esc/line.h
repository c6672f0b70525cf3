/* A line of simulated EtherCAT slave controllers, and the cable through them. Positions count from 0.
 *
 * For each frame: esc_line_pass, send the frame back, bring the firmware up to the frame's time, and let that of each
 * chip from esc_line_take_woken run, after esc_advance. */
#pragma once

#include "sim/esc/esc.h"

enum { ESC_LINE_MAX_CHIPS = 65535 };

typedef struct EscLine EscLine;

/* One chip for each set-up, all powered up at time 0. NULL if memory runs out or a set-up exceeds a limit. */
EscLine *esc_line_create(const EscSetup *setups, size_t count);
void esc_line_destroy(EscLine *line);
/* Valid as long as the line. */
Esc *esc_line_chip(EscLine *line, size_t position);

/* Without power a chip ends the line before itself. It comes back reset, and only its EEPROM is kept. */
void esc_line_power(EscLine *line, size_t position, bool on, uint64_t time_ns);

/* Pulls the cable that leads to the chip at this position, and plugs any other back. A position beyond the last pulls
 * none. */
void esc_line_break(EscLine *line, size_t position);

/* Lockstep. `step` is called before a datagram that would write outputs already written in this cycle. It moves the
 * simulation on, in which it may call anything here but esc_line_pass, and returns the new time. A new cycle then
 * begins, and the datagram is served. */
typedef uint64_t EscStep(void *context);
void esc_line_on_repeated_outputs(EscLine *line, EscStep *step, void *context);
/* For when time has moved for another reason. */
void esc_line_new_cycle(EscLine *line);

typedef struct {
    bool answered;        /* false: not EtherCAT, malformed, or the first chip is off; nothing comes back */
    bool mailbox_request; /* a mailbox was filled with a request that is no duplicate by its counter */
    bool mailbox_awaited; /* the master looked for a reply that esc_delay_mailbox holds back */
} EscPassage;

/* Passes an Ethernet frame, without its checksum, along the line and back, in place. A time before that of the last
 * frame counts as the same time. */
EscPassage esc_line_pass(EscLine *line, uint8_t *frame, size_t size, uint64_t time_ns);
/* For a frame that is lost before the first chip. In lockstep it still marks the master's cycle. */
void esc_line_miss(EscLine *line, const uint8_t *frame, size_t size);

/* Takes the position of one chip to whose firmware frames have brought something new; false when none is left. */
bool esc_line_take_woken(EscLine *line, size_t *position);

uint64_t esc_line_malformed_frames(const EscLine *line);
