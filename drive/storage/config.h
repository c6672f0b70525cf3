/* A saved value as one flash word. The parameter store and a configuration file's body are both lists of these, sorted
 * by address. Nothing here needs a running drive. */
#pragma once

#include "drive/model.h"
#include "drive/storage/file_format.h"

typedef struct {
    uint32_t address; /* index << 8 | sub-index */
    uint8_t type;     /* ObjectType */
    ObjectValue value;
} ConfigEntry;

ConfigEntry config_decode(const uint8_t word[FLASH_WORD_BYTES]);
void config_encode(ConfigEntry entry, uint8_t word[FLASH_WORD_BYTES]);

/* 100Ah as the model has it; empty if it has none. */
const char *config_factory_version(const Model *model);
/* The first saved row at or after an address. NULL if there is none. */
const Object *config_next_row(const Model *model, uint32_t address);
/* The length of a body that has every saved row. */
uint32_t config_body_bytes(const Model *model);
/* Whether a file may hold this entry, where the entries before it leave `lowest_address` as the first that is free. */
FileVerdict config_check(const Model *model, ConfigEntry entry, uint32_t lowest_address);
