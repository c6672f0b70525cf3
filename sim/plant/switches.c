#include "sim/plant/switches.h"

#include "drive/service/functions.h"

static const ShaftSpan everywhere = {INT64_MIN, INT64_MAX};
static const ShaftSpan nowhere = {INT64_MAX, INT64_MIN};

/* The start of the period, which is also when a changed key takes effect. */
enum { OLDEST_AGE_NS = TICK_NS - 1 };

static InputWire wire_for(InputFunction function) {
    switch (function) {
    case INPUT_LIMIT_NEGATIVE: return WIRE_LIMIT_NEGATIVE;
    case INPUT_LIMIT_POSITIVE: return WIRE_LIMIT_POSITIVE;
    case INPUT_HOME: return WIRE_HOME;
    case INPUT_PROBE_1: return WIRE_PROBE_1;
    case INPUT_PROBE_2: return WIRE_PROBE_2;
    default: return WIRE_OFF;
    }
}

static InputWire wire_of(const SwitchBank *bank, unsigned input) {
    if (bank->wires[input] != WIRE_AUTO) return bank->wires[input];
    const InputWire wire = wire_for(bank->default_functions[input]);
    return wire != WIRE_OFF ? wire : wire_for(bank->functions[input]);
}

static ShaftSpan between(ShaftSpan ends) {
    if (ends.from == PLANT_NOWHERE || ends.to == PLANT_NOWHERE) return nowhere;
    return ends.from <= ends.to ? ends : (ShaftSpan){ends.to, ends.from};
}

/* Where the input conducts. */
static ShaftSpan span_of(const SwitchBank *bank, unsigned input) {
    switch (wire_of(bank, input)) {
    case WIRE_ON: return everywhere;
    case WIRE_LIMIT_NEGATIVE: return between((ShaftSpan){INT64_MIN + 1, bank->limit_negative});
    case WIRE_LIMIT_POSITIVE: return between((ShaftSpan){bank->limit_positive, INT64_MAX});
    case WIRE_HOME: return between(bank->home);
    case WIRE_PROBE_1: return between(bank->probes[0]);
    case WIRE_PROBE_2: return between(bank->probes[1]);
    default: return nowhere;
    }
}

static bool holds(ShaftSpan span, Position shaft) {
    return span.from <= shaft && shaft <= span.to;
}

/* The stretch around the shaft in which an input with this span keeps its level. */
static ShaftSpan steady_stretch(ShaftSpan span, Position shaft) {
    if (shaft < span.from) return (ShaftSpan){INT64_MIN, span.from - 1};
    if (shaft > span.to) return (ShaftSpan){span.to + 1, INT64_MAX};
    return span;
}

void switch_bank_settle(SwitchBank *bank, Position shaft) {
    bank->levels = bank->wired = 0;
    bank->quiet = everywhere;
    for (unsigned input = 0; input < bank->input_count; input++) {
        const ShaftSpan span = span_of(bank, input);
        const ShaftSpan steady = steady_stretch(span, shaft);
        if (holds(span, shaft)) bank->levels |= (uint8_t)(1U << input);
        if (span.from <= span.to || bank->wires[input] == WIRE_OFF) bank->wired |= (uint8_t)(1U << input);
        if (steady.from > bank->quiet.from) bank->quiet.from = steady.from;
        if (steady.to < bank->quiet.to) bank->quiet.to = steady.to;
    }
}

static void record_edge(AxisSamples *samples, unsigned input, bool rising, uint16_t age_ns) {
    *(rising ? &samples->rising_edges : &samples->falling_edges) |= (uint8_t)(1U << input);
    (rising ? samples->rising_age_ns : samples->falling_age_ns)[input] = age_ns;
}

static float short_distance(Position from, Position to) {
    return (float)(int32_t)((uint64_t)to - (uint64_t)from);
}

/* The speed is constant within a period. */
static uint16_t age_ns_at(Position edge, Position start, Position end) {
    const float age_ns = TICK_NS * short_distance(edge, end) / short_distance(start, end);
    return (uint16_t)plant_bounded(age_ns + 0.5F, 0, OLDEST_AGE_NS);
}

void switch_bank_capture(SwitchBank *bank, Position start, Position end, AxisSamples *samples) {
    const bool forward = end > start;
    for (unsigned input = 0; input < bank->input_count; input++) {
        const ShaftSpan span = span_of(bank, input);
        const bool at_start = holds(span, start);
        const bool was_on = bank->levels >> input & 1;
        if (at_start != was_on) record_edge(samples, input, at_start, OLDEST_AGE_NS);

        const bool touched = forward ? start <= span.to && end >= span.from : start >= span.from && end <= span.to;
        if (!touched) continue;
        if (!at_start) record_edge(samples, input, true, age_ns_at(forward ? span.from : span.to, start, end));
        if (!holds(span, end)) record_edge(samples, input, false, age_ns_at(forward ? span.to : span.from, start, end));
    }
    switch_bank_settle(bank, end);
}
