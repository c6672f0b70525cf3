/* As linked, the object tables are a quarter of a firmware, and a model with two buses has two. So pack_rows.py packs
 * them to a tenth, and the one that is needed is unpacked into RAM at the start. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { PACKED_ROW_BYTES = 26, PACKED_TABLES = 2, PACKED_GUESSES = 4 };

/* Private, and too large for a stack. */
typedef struct {
    const uint8_t *next;
    uint32_t code, span;
    /* The odds of each kind of decision, less one half. */
    int16_t in_table[PACKED_TABLES], guess[PACKED_ROW_BYTES][PACKED_GUESSES + 1][PACKED_GUESSES], step[256];
    uint8_t last[PACKED_ROW_BYTES], steps[PACKED_ROW_BYTES], non_zero[PACKED_ROW_BYTES];
} RowUnpacker;

/* `table` counts from 0 in the order of the link, and has `count` rows. */
void packed_rows_unpack(RowUnpacker *scratch, const uint8_t *packed, unsigned table, unsigned count, void *to);
