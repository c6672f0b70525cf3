/* What the parts of the ESI reader share. */
#pragma once

#include "host/import/description.h"
#include "host/import/xml_tree.h"

enum { ESI_MAX_PARTS = 256 };

/* The device itself, or a module in one of its slots. */
typedef struct {
    const xmlNode *node;
    uint32_t ident;
    bool plugged;                                /* false for a module that the slot would also take */
    unsigned index_shift, pdo_shift;             /* for DependOnSlot */
    unsigned group_index_shift, group_pdo_shift; /* for DependOnSlotGroup */
} EsiPart;

typedef struct {
    Description *description;
    Failure *failure;
    bool failed; /* the first failure stands, and reading goes on harmlessly */
    const xmlNode *device;
    bool is_dump; /* from `ethercat xml`, which calls every PDO fixed and knows nothing of the mailbox's services */
    EsiPart parts[ESI_MAX_PARTS];
    unsigned part_count;
} EsiReader;

void esi_fail(EsiReader *reader, const xmlNode *node, const char *format, ...) __attribute__((format(printf, 3, 4)));
/* `otherwise` for a missing or empty node. Fails for what is no number, or above `most`. */
uint32_t esi_number(EsiReader *reader, const xmlNode *node, uint32_t most, uint32_t otherwise);
/* The Index child, which must be there, moved as the part's slot says. */
uint16_t esi_index(EsiReader *reader, const EsiPart *part, const xmlNode *parent);
/* The Name child, in English if it is there in several languages. */
const char *esi_name(const EsiReader *reader, const xmlNode *parent);

/* Lists the device's parts. */
void esi_find_parts(EsiReader *reader);
void esi_read_objects(EsiReader *reader, const EsiPart *part);
/* After the objects. Adds the mapping and assignment objects, and those that the PDOs name. */
void esi_read_pdos(EsiReader *reader);
/* The sync managers, the mailbox and the clock modes. */
void esi_read_layout(EsiReader *reader);
/* After the PDOs: makes room for them in the chip. */
void esi_place_buffers(EsiReader *reader);
