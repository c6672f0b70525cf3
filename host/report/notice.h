/* The firmware's events as sentences. */
#pragma once

#include "drive/model.h"

typedef enum { LEVEL_INFO, LEVEL_HINT, LEVEL_FAULT } Level;

typedef struct {
    const char *code; /* stable, for scripts */
    Level level;
    char message[384];
} Notice;

Notice notice_for_event(const Model *model, const Event *event);
