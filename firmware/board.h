/* What a board port provides to the application and the boot loader. docs/porting.md explains each call. */
#pragma once

#include "drive/storage/boot.h"

enum { BOARD_AXES = 2 }; /* the most that a built-in model has */

/* Both programs. */

/* The boot loader uses only the flash calls. */
extern const Hardware board_flash;

typedef enum { HALT_RESTART, HALT_WATCHDOG, HALT_FAULT, HALT_STACK, HALT_NO_CHIP, HALT_CAUSES } HaltCause;

/* Any context, with the memory in any state. Turns the bridge off, lets the brake close, and resets the processor.
 * `address` is that of the instruction that was interrupted, or 0. */
_Noreturn void board_halt(HaltCause cause, uint32_t address);

/* The application. */

typedef struct {
    uint8_t node_id, modbus_unit;
    bool on_canopen, strict;
} BoardSwitches;

/* Sets everything up with the bridge off and no ticks yet. Gives the board's calls and a first sample of each axis. */
BoardSwitches board_start(Hardware *hardware, AxisSamples samples[BOARD_AXES]);
/* From now on, the timer's interrupt reads the sensors, calls application_tick and loads the PWM. */
void board_start_ticks(void);

typedef enum {
    WORK_DRIVE = 1 << 0,    /* every millisecond */
    WORK_SERIAL = 1 << 1,   /* likewise, and when bytes have come */
    WORK_FIELDBUS = 1 << 2, /* likewise, and at the chip's interrupt, or for CAN at each frame and every 500 us */
    WORK_SAVING = 1 << 3,   /* the supply is about to go: finish the saves */
} Work;

/* Sleeps until there is Work. */
unsigned board_wait(void);
void board_feed_watchdog(void);

/* The boot loader. */

void board_start_loader(void);
bool board_can_run(const ImageArea *area, const FirmwareImage *image);
void board_report_boot(BootVerdict verdict, const FirmwareImage *image);
/* Starts the watchdog, and then the image; or the factory's firmware, if the image is not `present`. */
_Noreturn void board_launch(const ImageArea *area, const FirmwareImage *image);
