/* The firmware's events as sentences. */
#pragma once

#include "drive/model.h"

typedef enum { LEVEL_INFO, LEVEL_HINT, LEVEL_FAULT, LEVELS } Level;

typedef struct {
    const char *code; /* stable, for scripts */
    Level level;
    char message[512];
} Notice;

/* Appends to the message, as far as it fits. */
void notice_add(Notice *notice, const char *format, ...) __attribute__((format(printf, 2, 3)));
Notice notice_for_event(const Model *model, const Event *event);
