/* The values of wide rows as people write them: a string as it is, a number as a number, and other bytes as pairs of
 * hexadecimal digits. */
#pragma once

#include "drive/dictionary/extras.h"
#include "host/base/arena.h"
#include "host/base/failure.h"

#include <jansson.h>

/* `size` bytes of data, padded to `room`, for a value that reads as `length` bytes. */
const WideValue *wide_default(Arena *arena, size_t room, const void *data, size_t size, size_t length);
/* For --set. */
bool wide_set_default(Arena *arena, Object *object, const char *text, Failure *failure);
/* `data` has room for object_size bytes. */
bool wide_parse(const Object *object, const char *text, uint8_t *data, uint32_t *size, Failure *failure);
/* For any row but a string. A number beyond 63 bits is given as text. */
json_t *wide_json(const Object *object, const uint8_t *data, uint32_t size);
