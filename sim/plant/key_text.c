/* The half of keys.h that reads text. It is apart so that a board which is sent values links no stdio. */
#include "sim/plant/keys.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { QUOTED_BYTES = 60 };

static void append(char error[PLANT_ERROR_BYTES], const char *text) {
    const size_t used = strlen(error);
    (void)snprintf(error + used, PLANT_ERROR_BYTES - used, "%s", text);
}

/* A long text is cut, but not inside a UTF-8 character. */
static void append_quoted(char error[PLANT_ERROR_BYTES], const char *text) {
    int length = 0;
    while (length < QUOTED_BYTES && text[length])
        length++;
    while (length > 0 && ((unsigned char)text[length] & 0xC0U) == 0x80U)
        length--;
    const size_t used = strlen(error);
    (void)snprintf(error + used, PLANT_ERROR_BYTES - used, "'%.*s%s'", length, text, text[length] ? "..." : "");
}

static bool parse_number(const PlantKey *key, const char *text, PlantValue *value) {
    if (key->none_allowed && strcasecmp(text, "none") == 0) {
        *value = (PlantValue){PLANT_NONE};
        return true;
    }
    char *end = NULL;
    const double number = strtod(text, &end);
    if (end == text || *end || isspace((unsigned char)*text)) return false;
    if (isnan(number) || number < key->minimum || number > key->maximum) return false;
    if (plant_key_is_whole(key) && number != floor(number)) return false;
    *value = (PlantValue){PLANT_NUMBER, number};
    return true;
}

static bool parse_flag(const char *text, PlantValue *value) {
    const bool flag = strcasecmp(text, "true") == 0;
    if (!flag && strcasecmp(text, "false") != 0) return false;
    *value = (PlantValue){PLANT_FLAG, .flag = flag};
    return true;
}

static bool parse_word(const PlantKey *key, const char *text, PlantValue *value) {
    for (size_t i = 0; plant_key_word(key, i); i++) {
        if (strcasecmp(plant_key_word(key, i), text) != 0) continue;
        *value = (PlantValue){PLANT_WORD, .word = plant_key_word(key, i)};
        return true;
    }
    return false;
}

static void explain(const PlantKey *key, const char *text, char error[PLANT_ERROR_BYTES]) {
    if (key->kind == PLANT_NUMBER)
        (void)snprintf(error, PLANT_ERROR_BYTES, "%s takes a %snumber from %.10g to %.10g%s", key->name,
                       plant_key_is_whole(key) ? "whole " : "", key->minimum, key->maximum,
                       key->none_allowed ? " or none" : "");
    else
        (void)snprintf(error, PLANT_ERROR_BYTES, "%s takes %s", key->name,
                       key->kind == PLANT_FLAG ? "true or false" : "");
    for (size_t i = 0; plant_key_word(key, i); i++) {
        if (i > 0) append(error, plant_key_word(key, i + 1) ? ", " : " or ");
        append(error, plant_key_word(key, i));
    }
    append(error, ", not ");
    append_quoted(error, text);
}

bool plant_parse(const PlantKey *key, const char *text, PlantValue *value, char error[PLANT_ERROR_BYTES]) {
    if (key->read_only) {
        (void)snprintf(error, PLANT_ERROR_BYTES, "%s is read-only", key->name);
        return false;
    }
    const bool parsed = key->kind == PLANT_NUMBER ? parse_number(key, text, value)
                        : key->kind == PLANT_FLAG ? parse_flag(text, value)
                                                  : parse_word(key, text, value);
    if (!parsed) explain(key, text, error);
    return parsed;
}

bool plant_set_text(Plant *plant, const char *name, const char *text, char error[PLANT_ERROR_BYTES]) {
    const PlantKey *key = plant_key_find(plant, name);
    if (!key) {
        (void)snprintf(error, PLANT_ERROR_BYTES, "the plant has no key ");
        append_quoted(error, name);
        return false;
    }
    PlantValue value;
    if (!plant_parse(key, text, &value, error)) return false;
    plant_set(plant, key, value);
    return true;
}
