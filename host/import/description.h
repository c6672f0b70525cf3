/* What a vendor's file says about one device, whatever its format. A reader fills it in as the file has it, and the
 * binder then joins it to the core. */
#pragma once

#include "drive/dictionary/extras.h"
#include "drive/dictionary/indexes.h"
#include "drive/dictionary/pdo_map.h"
#include "drive/dictionary/signal.h"
#include "host/import/import.h"

enum { DESCRIPTION_MAX_ROWS = 60000, PROFILE_DRIVE = 402 };
enum { READ_WRITE = OBJECT_READ | OBJECT_WRITE, MAPPABLE = OBJECT_RX | OBJECT_TX };

/* A number's bits as they travel: two's complement, of which only the type's width counts, or IEEE 754. */
typedef struct {
    bool given;
    uint64_t bits;
} FileValue;

/* One sub-index. PDOs are rows too: their mapping objects, and the assignment or communication objects. */
typedef struct Row {
    Object object;
    struct Row *next;  /* in the same index, by sub-index */
    FileValue initial; /* of a number; the binder puts it into the object at the end */
    const void *data;  /* the default of a string or of other bytes; NULL for none */
    size_t data_bytes;
    uint16_t bytes;    /* the room that the file gives a type with no width */
    bool plus_node_id; /* the node id is to be added to `initial` */
    bool listed;       /* in the file's dictionary, and not just named by a PDO or supplied */
    bool bound;        /* a model's row has been merged into it */
} Row;

/* Texts are UTF-8, and live in `arena`. */
typedef struct {
    Arena *arena; /* it outlives the model */
    const char *path;
    const char *format; /* "ESI", "EDS" or "DCF" */
    const char *name, *vendor;
    FileValue identity[IDENTITY_FIELDS]; /* as in 1018h, over which those given win */
    uint16_t profile;                    /* as the file states it outside 1000h; 0 if it does not */
    bool marks_saved;                    /* the file says which objects a save keeps */
    uint8_t node_id;                     /* of a DCF; 0 for none */

    bool on_can;
    EthercatLayout ethercat; /* the rest is for a device that is not on CAN */
    EthercatExtras *extras;

    Row **rows;                     /* the first of each index */
    bool pages_used[UINT8_MAX + 1]; /* by an index's high byte, so that a walk can skip the many without rows */
    size_t row_count;
    Row overflow; /* takes the place of every row beyond the limit, which sets `too_large` */
    bool too_large;
    unsigned unread_values;   /* defaults and limits that were no numbers... */
    unsigned first_unread_at; /* ...and the line of the first */
    const char *notes;        /* sentences for the report */
} Description;

void description_init(Description *description, Arena *arena, const char *path);
/* NULL if there is none. */
Row *description_find(const Description *description, unsigned index, unsigned sub);
/* A blank row, which replaces any at the same address. */
Row *description_put(Description *description, unsigned index, unsigned sub, unsigned type, const char *name);
/* Adds the row unless it is there, and makes sub-index 0 a count if it is the first entry. */
Row *description_supply(Description *description, unsigned index, unsigned sub, unsigned type, const char *name);
/* In order of address: the first row after NULL, and NULL after the last. */
Row *description_next(const Description *description, const Row *row);
/* The default's low 32 bits; 0 if there is no such row. */
uint32_t description_value(const Description *description, unsigned index, unsigned sub);
/* Makes sure that a PDO can map this entry, supplying the object if need be. `type` may be 0, and `name` NULL. */
void description_allow_entry(Description *description, PdoEntry entry, PdoDirection direction, unsigned type,
                             const char *name);
/* A sentence, with its full stop. */
void description_note(Description *description, const char *format, ...) __attribute__((format(printf, 2, 3)));
void description_note_unread(Description *description, unsigned line);

/* Either end may be missing. Limits that make no sense for the type are dropped. */
void row_set_limits(Arena *arena, Row *row, FileValue min, FileValue max);

static inline void row_set(Row *row, uint64_t bits) {
    row->initial = (FileValue){true, bits};
}

static inline bool row_is_group(const Row *row) {
    return row && (row->object.flags & OBJECT_GROUP);
}
