/* Numbers and addresses as users type them. Each takes the whole text or nothing. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { NS_PER_US = 1000, NS_PER_MS = 1000000, NS_PER_S = 1000000000 };

/* Decimal, 0x1F or 1Fh, with an optional sign. A leading zero does not mean octal. */
bool parse_integer(const char *text, int64_t *value);
/* Finite. */
bool parse_real(const char *text, double *value);
/* 8611, 0x8611 or 8611h. */
bool parse_hex(const char *text, uint32_t *value);
/* 6041, 0x6041, 6041h or 6099:01. */
bool parse_object_address(const char *text, uint16_t *index, uint8_t *sub);
/* A number that is not negative, and then s, ms, us or ns; seconds if there is no unit. */
bool parse_duration(const char *text, uint64_t *duration_ns);
/* Copies what stands before the first `separator`, and returns what follows it. NULL if there is none, or no room. */
const char *parse_pair(const char *text, char separator, char *first, size_t size);
