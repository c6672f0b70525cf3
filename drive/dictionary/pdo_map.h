/* PDO mapping (1600h-17FFh, 1A00h-1BFFh) and assignment (1C12h, 1C13h). */
#pragma once

#include "drive/dictionary/dictionary.h"

/* Called by dictionary_write, before it stores the value, for rows bound to SIGNAL_PDO_MAPPING or
 * SIGNAL_PDO_ASSIGNMENT. */
Abort pdo_check_write(const Drive *drive, const Object *object, uint32_t value);
