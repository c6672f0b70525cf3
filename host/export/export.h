/* Writes a model's description in the formats that other tools read. */
#pragma once

#include "drive/model.h"

#include <stdio.h>

typedef enum { EXPORT_ANY_BUS, EXPORT_ETHERCAT, EXPORT_CANOPEN } ExportBus;

typedef struct {
    const char *name;    /* on the command line */
    const char *summary; /* one line */
    bool binary;         /* not for a terminal */
    /* False, with errno set, if writing fails or memory runs out. The caller flushes. */
    bool (*write)(const Model *model, FILE *out);
    ExportBus bus; /* the one that it describes */
} ExportFormat;

/* esi, sii, eds, json and markdown. Ends with a row whose name is NULL. */
extern const ExportFormat export_formats[];

/* NULL if there is no such format. */
const ExportFormat *export_find_format(const char *name);
/* The side of a model that a format describes; NULL if the model lacks that bus. */
const Model *export_subject(const ExportFormat *format, const Model *model);
