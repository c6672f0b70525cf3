/* The communication objects: reading them for the stack, and CiA 301's rules for changing them. */
#pragma once

#include "drive/bus/canopen/pdo.h"

/* The object's value, or `otherwise` if the model lacks it or only stores it. */
uint32_t parameter(const Drive *drive, uint16_t index, unsigned sub, uint32_t otherwise);
/* The COB-ID in force, which is the predefined one if the model has no object for it. */
uint32_t parameter_cob_id(const Drive *drive, uint16_t index, unsigned sub);
/* A time that counts in `unit_us`, or in milliseconds if that is 0. */
uint32_t parameter_ticks(const Drive *drive, uint16_t index, unsigned sub, uint16_t unit_us);
/* Reads the parameters and mapping of the PDO at a communication index. True if they have changed. */
bool parameter_update_pdo(const Drive *drive, uint16_t index, PdoSetup *setup);
/* For BusLink.check_setting. */
Abort parameter_check(const Drive *drive, const Object *object, ObjectValue *value);

enum { INHIBIT_UNIT_US = 100 };
