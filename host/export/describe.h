/* What every format needs to know about a model's table. */
#pragma once

#include "drive/dictionary/pdo_map.h"
#include "drive/model.h"

#include <jansson.h>
#include <stdio.h>

typedef struct {
    uint32_t vendor_id, product_code, revision, serial;
    const char *device_name;
} Identity;

typedef struct {
    char text[32];
} NumberText;

/* A mapping object at power-up. */
typedef struct {
    const Object *group;
    PdoDirection direction;
    bool assigned;
    unsigned entry_count;
} DefaultPdo;

Identity describe_identity(const Model *model);

/* U16, STRING and so on. */
const char *describe_type(const Object *object);
/* ro, wo or rw. */
const char *describe_access(const Object *object);
/* rx, tx or rx/tx; NULL if it cannot be mapped. */
const char *describe_mapping(const Object *object);
/* coast, stop or warning. */
const char *describe_severity(const FaultType *fault);
/* NULL for none. */
const char *describe_unit(const Object *object);
/* False for measured values, and for those that cannot be read. */
bool describe_has_default(const Object *object);
/* The table has 0, and the firmware puts in the drive's number: as its node id, or as its Modbus unit. */
bool describe_takes_drive_number(const Model *model, const Object *object);
/* As it reads on the first drive of a run. */
ObjectValue describe_default(const Model *model, const Object *object);
/* Its default is a COB-ID to which the node id is added. */
bool describe_follows_node_id(const Object *object);
int64_t describe_integer(const Object *object, ObjectValue value);
/* In decimal; a float has the fewest digits that give it back. */
NumberText describe_number(const Object *object, ObjectValue value);
/* Of a row with OBJECT_WIDE that is no string. */
json_t *describe_wide_default(const Object *object);
void describe_put_wide_default(const Object *object, FILE *out);

/* Steps through the mapping objects in order, from a zeroed `pdo`. False after the last. */
bool describe_next_pdo(const Model *model, DefaultPdo *pdo);
/* `position` counts from 0. */
PdoEntry describe_pdo_entry(const Model *model, const DefaultPdo *pdo, unsigned position);
