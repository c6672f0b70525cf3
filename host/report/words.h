/* The names and reasons behind the firmware's numbers. Every function has an answer for any number. */
#pragma once

#include "host/export/describe.h"

const char *words_for_bus_state(unsigned al_state);
const char *words_for_nmt_state(unsigned nmt_state);
const char *words_for_power_state(unsigned power_state);
const char *words_for_mode(int mode);
const char *words_for_abort(uint32_t abort);
const char *words_for_al_code(unsigned code);
const char *words_for_homing_result(unsigned result);
const char *words_for_fault(const Model *model, uint32_t code);

typedef struct {
    const char *quantity; /* NULL if the cause comes with no measurement */
    const char *unit;     /* with its leading space */
    float scale;          /* from the firmware's unit to this one */
} Measure;

Measure words_for_cause(unsigned cause);

typedef struct {
    char text[128];
} ObjectLabel;

/* Such as "6099:01 (Speed during search for switch)"; only the address if the model has no such object. */
ObjectLabel words_for_object(const Model *model, uint16_t index, uint8_t sub);
/* The same for index << 8 | sub-index. */
ObjectLabel words_for_address(const Model *model, uint32_t address);
/* An object's bytes as they came over the bus, in the base that people use for it. */
NumberText words_for_data(const Object *object, const uint8_t *data);
