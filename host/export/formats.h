/* The writers behind export_formats. */
#pragma once

#include "host/export/export.h"
#include <jansson.h>

bool export_eds(const Model *model, FILE *out);
bool export_esi(const Model *model, FILE *out);
bool export_json(const Model *model, FILE *out);
bool export_markdown(const Model *model, FILE *out);

/* What export_json writes, for the caller to release. NULL if memory runs out. */
json_t *export_json_tree(const Model *model);
/* Fills SII_BYTES. False, with errno set, if the model does not fit. */
bool export_sii_image(const Model *model, uint8_t *image);
