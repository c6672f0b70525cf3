/* The fault history as a record in flash. Private to this folder. */
#pragma once

#include "drive/storage/storage.h"

/* False, with an empty history, if the record is damaged. */
bool history_load(const RecordArea *area, FaultHistory *history);
/* False if the flash fails. */
bool history_write(const RecordArea *area, const FaultHistory *history);
