/* PDO mapping (1600h-17FFh, 1A00h-1BFFh) and assignment (1C12h, 1C13h). */
#pragma once

#include "drive/dictionary/dictionary.h"

/* As the drive sees it: it receives outputs and transmits inputs. */
typedef enum { PDO_RECEIVE, PDO_TRANSMIT, PDO_DIRECTIONS } PdoDirection;

enum {
    PDO_RECEIVE_MAPPINGS = 0x1600,
    PDO_TRANSMIT_MAPPINGS = 0x1A00,
    PDO_MAPPINGS_EACH_WAY = 0x200,
    PDO_ASSIGNMENTS = 0x1C12, /* plus the direction */
};

/* What a list can compile, for all the assigned PDOs of one direction together. The model sets the limit on bytes. */
enum { PDO_MAX_OBJECTS = 64, PDO_MAX_BYTES = 256 };

/* The value of one row of a mapping object. */
typedef struct {
    uint16_t index;
    uint8_t sub, bits;
} PdoEntry;

static inline PdoEntry pdo_entry(uint32_t value) {
    return (PdoEntry){.index = (uint16_t)(value >> 16), .sub = (uint8_t)(value >> 8), .bits = (uint8_t)value};
}

static inline bool pdo_is_mapping(uint16_t index, PdoDirection direction) {
    const unsigned first = direction == PDO_RECEIVE ? PDO_RECEIVE_MAPPINGS : PDO_TRANSMIT_MAPPINGS;
    return index >= first && index < first + PDO_MAPPINGS_EACH_WAY;
}

static inline bool pdo_is_any_mapping(uint16_t index) {
    return pdo_is_mapping(index, PDO_RECEIVE) || pdo_is_mapping(index, PDO_TRANSMIT);
}

static inline PdoDirection pdo_direction_of(uint16_t mapping) {
    return pdo_is_mapping(mapping, PDO_RECEIVE) ? PDO_RECEIVE : PDO_TRANSMIT;
}

/* CANopen's communication parameters, which lie just below each direction's mappings. */
static inline bool pdo_is_parameter(uint16_t index) {
    return pdo_is_any_mapping((uint16_t)(index + PDO_MAPPINGS_EACH_WAY));
}

static inline bool pdo_is_assignment(uint16_t index) {
    return index >= PDO_ASSIGNMENTS && index < PDO_ASSIGNMENTS + PDO_DIRECTIONS;
}

/* Any mapping or assignment object. */
static inline bool pdo_is_set_up(uint16_t index) {
    return pdo_is_any_mapping(index) || pdo_is_assignment(index);
}

typedef struct {
    uint16_t row; /* in the model's table */
    uint8_t offset, size;
} PdoField;

/* One direction's process data, with every look-up done, so that a cycle only copies. A list that is too long for
 * that, or has a field that is not a plain number in whole bytes, is walked instead: each cycle reads the mapping anew.
 */
typedef struct {
    PdoField fields[PDO_MAX_OBJECTS];
    uint16_t field_count;
    uint16_t walked; /* 0, or the index of the mapping or assignment. Of its fields, only `row` then holds */
    uint16_t bytes;  /* padding included */
} PdoList;

/* Called by dictionary_write, before it stores the value, for rows bound to SIGNAL_PDO_MAPPING or
 * SIGNAL_PDO_ASSIGNMENT. */
Abort pdo_check_write(const Drive *drive, const Object *object, uint32_t value);
/* The same, without EtherCAT's rules on when a mapping may change. */
Abort pdo_check_value(const Drive *drive, const Object *object, uint32_t value);

/* Lists what is assigned now. After a refusal, `culprit` is the mapping entry or the PDO's index that caused it. */
Abort pdo_compile(const Drive *drive, PdoDirection direction, PdoList *list, uint32_t *culprit);
/* Lists one mapping object. */
Abort pdo_compile_mapping(const Drive *drive, uint16_t index, PdoList *list);

/* Under the lock. `data` has the list's `bytes`. */
void pdo_unpack(Drive *drive, const PdoList *list, const uint8_t *data);
void pdo_pack(Drive *drive, const PdoList *list, uint8_t *data);
