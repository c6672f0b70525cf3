/* Reading and writing objects, for every bus. All calls belong to the background. */
#pragma once

#include "drive/dictionary/object.h"

typedef struct Drive Drive;
typedef struct Model Model;

enum { SOFTWARE_VERSION_INDEX = 0x100A };

/* NULL if there is no such row. */
const Object *dictionary_find(const Model *model, uint16_t index, uint8_t sub);
/* The same by an address: index << 8 | sub-index. */
const Object *dictionary_find_address(const Model *model, uint32_t address);
/* As dictionary_find, and says which half of the address is unknown. */
Abort dictionary_lookup(const Model *model, uint16_t index, uint8_t sub, const Object **object);

/* As object_size, except that the software version is as long as the active firmware image's. */
uint32_t dictionary_size(const Drive *drive, const Object *object);
/* SDO access: dictionary_size bytes, little-endian, with every check. These take the lock. The caller reports refusals.
 */
Abort dictionary_read(Drive *drive, const Object *object, uint8_t *data);
Abort dictionary_write(Drive *drive, const Object *object, const uint8_t *data, uint32_t size);
/* For the host, and rows with OBJECT_SETTABLE: the same, even if the row is read-only. */
Abort dictionary_write_anyway(Drive *drive, const Object *object, const uint8_t *data, uint32_t size);

/* PDO access to numbers. The caller holds the lock over the whole PDO, and calls drive_outputs_received after the last
 * put. A value that the object refuses is ignored, and reported once. */
uint64_t dictionary_get(Drive *drive, const Object *object);
void dictionary_put(Drive *drive, const Object *object, uint32_t bits);

/* The value last written, which is what a save stores. */
ObjectValue dictionary_stored(const Drive *drive, const Object *object);
/* For a model's hooks: changes a value with no checks, and acts on it. The caller holds the lock. */
void dictionary_assign(Drive *drive, const Object *object, ObjectValue value);
/* For a model's hooks, which know that the row exists, if only as a hidden one. */
const Object *dictionary_row(const Drive *drive, uint32_t address);
ObjectValue dictionary_stored_at(const Drive *drive, uint32_t address);
/* For a hook that has changed the gearing or the motor: objects keep their numbers, which now mean something else. */
void dictionary_rescale(Drive *drive, unsigned axis_number);
/* For loading the store at power-up, before any value acts. Checks with object_check_value. */
Abort dictionary_preset(Drive *drive, const Object *object, ObjectValue value);
/* Returns the saved objects in a range of indexes to their initial values at once. Takes the lock. */
void dictionary_restore_defaults(Drive *drive, uint16_t first_index, uint16_t last_index);

/* Power-up: first every object gets its initial value, then the store is loaded, then the values act. */
void dictionary_init(Drive *drive);
void dictionary_apply_all(Drive *drive);
