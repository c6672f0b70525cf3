/* A fuzzer's input, read as a list of choices. Numbers are little-endian, and past its end all are 0. */
#pragma once

#include "drive/model.h"

#include <stddef.h>

typedef struct {
    const uint8_t *next;
    size_t left;
} Script;

uint8_t script_u8(Script *script);
uint16_t script_u16(Script *script);
uint32_t script_u32(Script *script);
void script_bytes(Script *script, uint8_t *data, size_t size);

/* Two bytes: an index of the model, or else the number of any row. */
const Object *script_row(Script *script, const Model *model);
/* One byte for the kind of value, such as an end of the row's range or a PDO entry, and then what that kind needs. */
ObjectValue script_value(Script *script, const Model *model, const Object *row);
