/* Digital inputs: their polarity, their filter, and what their functions set off. */
#pragma once

#include "drive/hardware.h"
#include "drive/service/functions.h"

typedef struct Axis Axis;

/* Objects are bound to these fields. */
typedef struct {
    uint8_t function; /* InputFunction */
    uint8_t trigger;  /* InputTrigger */
    bool inverted;
    uint16_t filter_ms; /* a level must last this long to count */
} InputSettings;

/* Where the axis was at an edge itself, before the filter delayed the news. */
typedef struct {
    Position position;
    int8_t direction; /* of the travel; 0 at rest */
    bool active;
} InputEdge;

typedef struct {
    InputSettings settings[MAX_INPUTS];
    uint8_t inverted_pins;              /* an object is bound to this, where one word holds every polarity */
    uint8_t simulated_mask, simulated;  /* and to these: pins whose level is replaced, and by what */
    uint8_t real, raw, filtered, wired; /* a bit for each pin */
    uint32_t steady_ticks[MAX_INPUTS];
    InputEdge edges[MAX_INPUTS];
    uint64_t assigned_functions, active_functions, wired_functions; /* a bit for each InputFunction */
} Inputs;

void inputs_start(Axis *axis, const AxisSamples *samples);
void inputs_tick(Axis *axis, const AxisSamples *samples);
/* Call after a change of the settings. */
void inputs_configure(Axis *axis);
/* Whether a function's input turned active, or inactive, since the last tick. No filter applies. */
bool inputs_captured(const Inputs *inputs, const AxisSamples *samples, InputFunction function, bool active,
                     uint16_t *age_ns);
/* The position a moment before this tick. */
Position inputs_position_at(const Axis *axis, uint16_t age_ns);
/* 60FDh: the limits and home in bits 0 to 2, and the pins' levels from bit 16. */
uint32_t inputs_word(const Inputs *inputs);

/* A bit for each pin that is active, whatever its function. */
unsigned inputs_active_pins(const Inputs *inputs);

static inline bool input_is_assigned(const Inputs *inputs, InputFunction function) {
    return inputs->assigned_functions >> function & 1U;
}

static inline bool input_is_active(const Inputs *inputs, InputFunction function) {
    return inputs->active_functions >> function & 1U;
}

static inline bool input_is_wired(const Inputs *inputs, InputFunction function) {
    return inputs->wired_functions >> function & 1U;
}

/* The number that two functions in a row make, 0 to 3. */
static inline unsigned inputs_number(const Inputs *inputs, InputFunction bit_0) {
    return inputs->active_functions >> bit_0 & 3U;
}
