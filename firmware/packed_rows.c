/* pack_rows.py describes the format. */
#include "firmware/packed_rows.h"

#include "drive/base/bytes.h"

enum { ODDS_BITS = 12, CERTAIN = 1 << ODDS_BITS, LEARNING_SHIFT = 3, LEAST_SPAN = 1 << 24 };

static bool decide(RowUnpacker *unpacker, int16_t *kind) {
    const int odds = CERTAIN / 2 + *kind;
    const uint32_t bound = (unpacker->span >> ODDS_BITS) * (uint32_t)odds;
    const bool outcome = unpacker->code < bound;
    if (outcome) {
        unpacker->span = bound;
        *kind = (int16_t)(*kind + ((CERTAIN - odds) >> LEARNING_SHIFT));
    } else {
        unpacker->code -= bound;
        unpacker->span -= bound;
        *kind = (int16_t)(*kind - (odds >> LEARNING_SHIFT));
    }
    for (; unpacker->span < LEAST_SPAN; unpacker->span <<= 8)
        unpacker->code = unpacker->code << 8 | *unpacker->next++;
    return outcome;
}

static uint8_t read_step(RowUnpacker *unpacker) {
    unsigned bits = 1;
    while (bits <= UINT8_MAX)
        bits = 2 * bits + decide(unpacker, &unpacker->step[bits]);
    return (uint8_t)bits;
}

static void read_row(RowUnpacker *unpacker) {
    for (unsigned n = 0, guess = 0; n < PACKED_ROW_BYTES; n++) {
        int16_t *kinds = unpacker->guess[n][guess];
        for (guess = 0; guess < PACKED_GUESSES && !decide(unpacker, &kinds[guess]);)
            guess++;
        if (guess == PACKED_GUESSES) unpacker->steps[n] = read_step(unpacker);
        const uint8_t last = unpacker->last[n], stepped = (uint8_t)(last + unpacker->steps[n]);
        const uint8_t guesses[] = {last, stepped, 0, unpacker->non_zero[n], stepped};
        if (guess && last) unpacker->non_zero[n] = last;
        unpacker->last[n] = guesses[guess];
    }
}

void packed_rows_unpack(RowUnpacker *scratch, const uint8_t *packed, unsigned table, unsigned count, void *to) {
    fill_bytes(scratch, 0, sizeof *scratch);
    scratch->code = __builtin_bswap32(get_u32(packed));
    scratch->next = packed + sizeof scratch->code;
    scratch->span = UINT32_MAX;
    for (size_t done = 0; done < count;) {
        bool in_table[PACKED_TABLES];
        for (unsigned n = 0; n < PACKED_TABLES; n++)
            in_table[n] = decide(scratch, &scratch->in_table[n]);
        read_row(scratch);
        if (in_table[table]) copy_bytes((uint8_t *)to + PACKED_ROW_BYTES * done++, scratch->last, PACKED_ROW_BYTES);
    }
}
