/* From a vendor's ESI, EDS or DCF file to a model. docs/import.md says what is taken from the file and what is assumed.
 */
#pragma once

#include "drive/model.h"
#include "host/base/arena.h"
#include "host/base/source.h"

/* Joins one of the file's objects to a signal of the core. */
typedef struct {
    uint16_t index;
    uint8_t sub;
    const char *signal; /* as in signal_list.h, in either case, such as "actual_torque" */
    float scale;        /* one count of the object, in the signal's unit; 0 is taken as 1 */
    uint8_t axis;       /* counts from 0 */
    uint8_t element;    /* of a signal that is an array */
} ImportBinding;

/* The position units in a turn of the motor, where neither the file nor the user says. */
enum { IMPORT_UNITS_PER_REV = 1 << 17 };

/* All zero for the defaults. */
typedef struct {
    const char *device;     /* a type, a name, a product code or "#N"; NULL for the first drive in the file */
    const Model *like;      /* whose behaviour stands behind the file; NULL for a drive by the book */
    uint32_t units_per_rev; /* position units in a turn of the motor; 0 to go by the file */
    bool strict;            /* supply only the standard objects that no drive can do without */
    const char *motor; /* the plant key's value, which may call for another power stage; NULL for the model's own */
    const ImportBinding *bindings;
    size_t binding_count;
} ImportOptions;

typedef struct {
    Model model;        /* the file decides its bus. Its name is the device's type */
    const char *report; /* one paragraph, without a line feed: what was loaded, what is live and what was assumed */
    uint8_t node_id;    /* that a DCF gives; 0 for none */
    Arena arena;        /* holds all that the two point to */
} Imported;

/* The format is told by the content. NULL after a failure. The result keeps no pointer into the options. */
Imported *import_model(const char *path, const ImportOptions *options, Failure *failure);
/* Takes NULL. */
void import_free(Imported *imported);
