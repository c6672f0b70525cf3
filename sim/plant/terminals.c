#include "sim/plant/terminals.h"

enum { ANALOGUE_HALF_CODES = 2048 }; /* 12 bits */

static uint32_t turn_of(Position position) {
    return (uint32_t)((uint64_t)position >> 32);
}

/* Wraps, as the counter does. */
static uint32_t count_at(Position position, uint32_t counts) {
    return turn_of(position) * counts + (uint32_t)((uint64_t)(uint32_t)position * counts >> 32);
}

static bool has_load_encoder(const Terminals *terminals) {
    return terminals->load_encoder_counts > 0 && !terminals->load_encoder_unplugged;
}

void terminals_move_load(Terminals *terminals, Position start, Position end) {
    if (!has_load_encoder(terminals)) return;
    const uint32_t counts = terminals->load_encoder_counts, counted = count_at(end, counts) - count_at(start, counts);
    terminals->load_count += terminals->load_encoder_reversed ? 0 - counted : counted;
    terminals->index_passed |= turn_of(start) != turn_of(end);
}

static void sample_load_encoder(Terminals *terminals, Position start, Position end, AxisSamples *samples) {
    terminals_move_load(terminals, start, end);
    samples->load_encoder_present = has_load_encoder(terminals);
    samples->load_encoder_index = terminals->index_passed;
    terminals->index_passed = false;
    samples->load_encoder = terminals->load_count;
}

static void send_pulses(Terminals *terminals) {
    if (terminals->pulses_left == 0) return;
    terminals->pulse_phase += __builtin_fabsf(terminals->pulse_hz) / TICK_HZ;
    uint32_t pulses = (uint32_t)terminals->pulse_phase;
    terminals->pulse_phase -= (float)pulses;
    if (terminals->pulses_left > 0) {
        if (pulses > terminals->pulses_left) pulses = (uint32_t)terminals->pulses_left;
        terminals->pulses_left -= pulses;
    }
    terminals->pulse_count += terminals->pulse_hz < 0 ? 0 - pulses : pulses;
}

void terminals_sample(Terminals *terminals, Position start, Position end, AxisSamples *samples) {
    sample_load_encoder(terminals, start, end, samples);
    send_pulses(terminals);
    samples->pulse_count = terminals->pulse_count;
    const float level = terminals->analogue_v * (ANALOGUE_HALF_CODES / ANALOGUE_RANGE_V) + (ANALOGUE_HALF_CODES + 0.5F);
    const int32_t code = (int32_t)plant_bounded(level, 0, 2 * ANALOGUE_HALF_CODES - 1);
    samples->analogue_v = (float)(code - ANALOGUE_HALF_CODES) * (ANALOGUE_RANGE_V / ANALOGUE_HALF_CODES);
}
