/* Numbers, types and names as vendors' files spell them. */
#pragma once

#include "host/import/description.h"

/* Decimal, or hexadecimal as #x1F, 0x1F, 1Fh or, where it has a letter, 1F. The sign may stand before or after the
 * prefix. With `octal`, a leading zero means that, as in CiA 306. */
bool read_integer(const char *text, bool octal, uint64_t *bits);
/* Of an object of this type. A real may be given by its bits in hexadecimal. Not `given` if it is no such number. */
FileValue read_value(const char *text, unsigned type, bool octal);

/* The unsigned type of this width, or else TYPE_OCTETS. */
unsigned type_of_bits(unsigned bits);
/* The type of this width and sign; 0 if there is none. */
unsigned integer_type(unsigned bits, bool is_signed);
/* As in an ESI, such as UDINT or STRING(8); 0 if it is not a base type. */
unsigned type_named(const char *name);

/* A copy without the spaces around it, with spaces for control characters, and cut between two letters at a limit. */
const char *tidy_text(Arena *arena, const char *text);
/* Whether two names are the same but for case, spaces and punctuation. */
bool same_words(const char *one, const char *other);
