/* The plant by name: one table of keys, so that a caller can list, check, set and print them without knowing any. */
#pragma once

#include "sim/plant/plant.h"

#include <stddef.h>

typedef enum { PLANT_NONE, PLANT_NUMBER, PLANT_FLAG, PLANT_WORD } PlantKind;

/* Print a value by its own kind, not its key's: a number may be none, and the words true and false are flags. */
typedef struct {
    PlantKind kind;
    double number; /* always finite, and a float's value is rounded to its shortest decimal: print it with %.15g */
    bool flag;
    const char *word; /* static */
} PlantValue;

typedef struct {
    const char *name;
    const char *unit; /* "" for none */
    const char *help; /* one line */
    PlantKind kind;
    bool read_only;
    bool none_allowed;
    double minimum, maximum; /* of a number */
    uint8_t field;           /* private, as is `place`: how and where the value is kept */
    uint16_t place;
    uint8_t needs; /* private: what a plant must have for this key */
} PlantKey;

enum { PLANT_ERROR_BYTES = 512 };

/* The keys that this plant has (its kit decides which), from 0. NULL after the last. */
const PlantKey *plant_key_at(const Plant *plant, size_t index);
/* NULL if this plant has no such key. */
const PlantKey *plant_key_find(const Plant *plant, const char *name);
/* Whether a PLANT_NUMBER key takes only whole numbers. */
bool plant_key_is_whole(const PlantKey *key);
/* The words that a PLANT_WORD key takes, from 0. NULL after the last. */
const char *plant_key_word(const PlantKey *key, size_t index);

PlantValue plant_get(const Plant *plant, const PlantKey *key);

/* Checks a text, and changes nothing. No key's check depends on another key, so parse a whole batch and then set it.
 * On failure `error` is a sentence that names the key, the text and what would do. */
bool plant_parse(const PlantKey *key, const char *text, PlantValue *value, char error[PLANT_ERROR_BYTES]);
/* `value` must come from plant_parse for this key. */
void plant_set(Plant *plant, const PlantKey *key, PlantValue value);

/* Find, parse and set in one. */
bool plant_set_text(Plant *plant, const char *name, const char *text, char error[PLANT_ERROR_BYTES]);
