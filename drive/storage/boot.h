/* A boot loader's decision: which image to start. docs/files.md gives the rules. Nothing here needs a running drive. */
#pragma once

#include "drive/storage/image.h"

typedef enum {
    BOOT_TRYING,      /* a new image starts for the first time */
    BOOT_UNCONFIRMED, /* rejected: it had its trial, and did not confirm itself */
    BOOT_NOT_CODE,    /* rejected: this board cannot run it */
    BOOT_UNMARKED,    /* rejected: the flash would not note its trial */
    BOOT_VERDICTS,
} BootVerdict;

typedef struct {
    ImageArea area;
    bool (*can_run)(const ImageArea *area, const FirmwareImage *image);
    void (*report)(BootVerdict verdict, const FirmwareImage *image);
} BootSetup;

/* Sets the marks, so that image_newest then gives the same image. If it is not `present`, start the factory's. */
FirmwareImage boot_choose(const BootSetup *setup);
