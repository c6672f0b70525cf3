#include "drive/service/inputs.h"

#include "drive/profile/axis.h"

static bool has_pin(unsigned pins, unsigned pin) {
    return pins >> pin & 1U;
}

static bool active_when_conducting(const Inputs *inputs, unsigned pin) {
    const InputSettings *settings = &inputs->settings[pin];
    const bool inverted = settings->inverted || has_pin(inputs->inverted_pins, pin);
    return inverted == (settings->trigger == TRIGGER_LOW || settings->trigger == TRIGGER_FALLING);
}

static bool acts_on_level(const InputSettings *settings) {
    return settings->trigger == TRIGGER_LOW || settings->trigger == TRIGGER_HIGH;
}

FLATTENED static bool pin_is_active(const Inputs *inputs, unsigned pin) {
    return has_pin(inputs->filtered, pin) == active_when_conducting(inputs, pin);
}

void inputs_configure(Axis *axis) {
    Inputs *inputs = &axis->inputs;
    inputs->assigned_functions = inputs->active_functions = inputs->wired_functions = 0;
    for (unsigned pin = 0; pin < MAX_INPUTS; pin++) {
        const uint64_t function = (uint64_t)1 << inputs->settings[pin].function;
        inputs->assigned_functions |= function;
        if (pin_is_active(inputs, pin)) inputs->active_functions |= function;
        if (has_pin(inputs->wired, pin)) inputs->wired_functions |= function;
    }
    limits_follow_switches(axis);
}

/* The functions that act once. The others are levels, which their users read. */
static void act(Axis *axis, unsigned pin) {
    const InputSettings *settings = &axis->inputs.settings[pin];
    InputEdge *edge = &axis->inputs.edges[pin];
    edge->active = pin_is_active(&axis->inputs, pin);
    switch (settings->function) {
    case INPUT_LIMIT_NEGATIVE:
    case INPUT_LIMIT_POSITIVE:
    case INPUT_HOME: homing_switch_changed(axis, (InputFunction)settings->function, edge); break;
    case INPUT_ENABLE:
        if (edge->active || acts_on_level(settings)) power_set_local(axis, edge->active);
        break;
    case INPUT_FAULT_RESET:
        if (edge->active) power_reset_fault(axis);
        break;
    case INPUT_START_HOMING:
        if (edge->active) homing_start_by_input(axis);
        break;
    case INPUT_CLEAR_POSITION:
        if (edge->active) axis_set_origin(axis, axis_feedback(axis)->position, 0);
        break;
    case INPUT_TRIGGER_SCOPE: axis->scope.forced |= edge->active; break;
    default: break;
    }
}

void inputs_start(Axis *axis, const AxisSamples *samples) {
    Inputs *inputs = &axis->inputs;
    inputs->real = inputs->raw = inputs->filtered = samples->inputs;
    inputs->wired = samples->inputs_wired;
    inputs_configure(axis);
    for (unsigned pin = 0; pin < MAX_INPUTS; pin++)
        if (pin_is_active(inputs, pin) && acts_on_level(&inputs->settings[pin])) act(axis, pin);
}

Position inputs_position_at(const Axis *axis, uint16_t age_ns) {
    const Feedback *feedback = axis_feedback(axis);
    return position_sub(feedback->position,
                        position_from_rev(position_to_rev(feedback->travel) * ((float)age_ns / TICK_NS)));
}

static void note_edge(Axis *axis, unsigned pin, const AxisSamples *samples) {
    const bool rose = has_pin(axis->inputs.raw, pin);
    const bool captured = has_pin(rose ? samples->rising_edges : samples->falling_edges, pin);
    const uint16_t age_ns = rose ? samples->rising_age_ns[pin] : samples->falling_age_ns[pin];
    InputEdge *edge = &axis->inputs.edges[pin];
    edge->position = inputs_position_at(axis, captured ? age_ns : 0);
    edge->direction = (int8_t)(axis_at_standstill(axis) ? 0 : sign_of(axis_feedback(axis)->velocity_rps));
    axis->inputs.steady_ticks[pin] = 0;
}

OUT_OF_LINE static void follow_levels(Axis *axis, const AxisSamples *samples, uint8_t levels) {
    Inputs *inputs = &axis->inputs;
    if (samples->inputs_wired != inputs->wired) {
        inputs->wired = samples->inputs_wired;
        inputs_configure(axis);
    }
    const unsigned changed = levels ^ inputs->raw, unsettled = levels ^ inputs->filtered;
    inputs->raw = levels;
    for (unsigned pin = 0; pin < MAX_INPUTS; pin++) {
        if (!has_pin(unsettled, pin)) continue;
        if (has_pin(changed, pin)) note_edge(axis, pin, samples);
        if (inputs->steady_ticks[pin]++ < (uint32_t)inputs->settings[pin].filter_ms * TICKS_PER_MS) continue;
        inputs->filtered ^= (uint8_t)(1U << pin);
        inputs_configure(axis);
        act(axis, pin);
    }
}

void inputs_tick(Axis *axis, const AxisSamples *samples) {
    Inputs *inputs = &axis->inputs;
    const uint8_t levels = samples->inputs ^ ((samples->inputs ^ inputs->simulated) & inputs->simulated_mask);
    inputs->real = samples->inputs;
    if (levels != inputs->raw || levels != inputs->filtered || samples->inputs_wired != inputs->wired)
        follow_levels(axis, samples, levels);
}

bool inputs_captured(const Inputs *inputs, const AxisSamples *samples, InputFunction function, bool active,
                     uint16_t *age_ns) {
    for (unsigned pin = 0; (samples->rising_edges | samples->falling_edges) != 0 && pin < MAX_INPUTS; pin++) {
        const bool rising = active == active_when_conducting(inputs, pin);
        if (inputs->settings[pin].function != function) continue;
        if (!has_pin(rising ? samples->rising_edges : samples->falling_edges, pin)) continue;
        *age_ns = rising ? samples->rising_age_ns[pin] : samples->falling_age_ns[pin];
        return true;
    }
    return false;
}

unsigned inputs_active_pins(const Inputs *inputs) {
    unsigned pins = 0;
    for (unsigned pin = 0; pin < MAX_INPUTS; pin++)
        if (pin_is_active(inputs, pin)) pins |= 1U << pin;
    return pins;
}

uint32_t inputs_word(const Inputs *inputs) {
    enum { FIRST_PIN_BIT = 16 };
    return (uint32_t)input_is_active(inputs, INPUT_LIMIT_NEGATIVE) |
           (uint32_t)input_is_active(inputs, INPUT_LIMIT_POSITIVE) << 1 |
           (uint32_t)input_is_active(inputs, INPUT_HOME) << 2 | (uint32_t)inputs->filtered << FIRST_PIN_BIT;
}
