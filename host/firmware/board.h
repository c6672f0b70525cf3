/* The host's end of the emulated board: it serves the firmware's requests from a station's simulated hardware. */
#pragma once

#include "host/firmware/qemu.h"
#include "host/report/log.h"
#include "sim/lan9252_spi.h"

/* Fill in the first three, and zero the rest. */
typedef struct {
    Station *station;
    Log *log;
    int elf;

    Qemu qemu;
    Lan9252Spi spi;
    LinkStart start;
    LinkSummary summary;
    AxisSamples samples[BOARD_AXES]; /* as the firmware knows them */
    ForcedAbort forced_abort;        /* likewise */
    LinkFrame answer;                /* to the last order that had one */
    bool halt_explained;
    char trouble[512]; /* why it last stopped; empty if that was a restart that it asked for */
} EmulatedBoard;

/* From a reset until the firmware waits for orders. The following calls return false if it stops before that, or is not
 * running. */
bool emulated_board_start(EmulatedBoard *board, const AxisSamples *samples);
/* With a delay, in instructions, the tick runs within the emulated_board_work that must follow. */
bool emulated_board_tick(EmulatedBoard *board, const AxisSamples *samples, uint16_t delay);
bool emulated_board_work(EmulatedBoard *board, unsigned work);
bool emulated_board_ask(EmulatedBoard *board, LinkKind kind, const void *data, size_t size);
void emulated_board_stop(EmulatedBoard *board);
