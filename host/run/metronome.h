/* The real clock's timer. It beats just after each simulated millisecond, when the firmware refreshes its inputs.
 * Waking costs many times what a drive's millisecond does, so it dozes, with longer beats, while nobody is there. */
#pragma once

#include "host/base/failure.h"

#include <stdint.h>

typedef struct {
    int timer; /* poll this for POLLIN; -1 in lockstep */
    unsigned lonely_beats;
} Metronome;

/* `start_ns` is CLOCK_MONOTONIC at the rig's time 0. */
bool metronome_open(Metronome *metronome, uint64_t start_ns, Failure *failure);
void metronome_close(Metronome *metronome);
/* When the timer is readable. False if it has not fired after all. */
bool metronome_take_beat(const Metronome *metronome);
/* After each waking; `lonely` if it was for the beat alone, and a longer beat could not be noticed. */
void metronome_note(Metronome *metronome, bool lonely, uint64_t start_ns);
bool metronome_dozes(const Metronome *metronome);
