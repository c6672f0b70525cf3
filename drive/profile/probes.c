#include "drive/profile/probes.h"

#include "drive/drive.h"

enum {
    SETUP_ENABLED = 1 << 0,
    SETUP_CONTINUOUS = 1 << 1,
    SETUP_INDEX = 1 << 2,
    SETUP_CHOSEN_SOURCE = 1 << 3,
    SETUP_RISING = 1 << 4, /* and the next bit for falling */
    EDGES = 2,
    BITS_PER_PROBE = 8,
};

void probes_command(Axis *axis) {
    Probes *probes = &axis->probes;
    for (unsigned probe = 0; probe < PROBES; probe++) {
        const uint8_t setup = (uint8_t)(probes->function >> (BITS_PER_PROBE * probe));
        const bool was_enabled = probes->setups[probe] & SETUP_ENABLED, enabled = setup & SETUP_ENABLED;
        if (setup == probes->setups[probe] || (was_enabled && enabled && axis->traits->probe_setup_latched)) continue;
        probes->setups[probe] = setup;
        for (unsigned edge = 0; edge < EDGES; edge++) {
            ProbeLatch *latch = &probes->latches[EDGES * probe + edge];
            if (enabled && !was_enabled) latch->count = 0;
            if (!enabled || !(setup & SETUP_RISING << edge)) latch->valid = false;
        }
    }
}

static void latch_edge(Axis *axis, unsigned probe, unsigned edge, Position position, uint32_t age_ns) {
    const Drive *drive = axis->drive;
    const uint8_t setup = axis->probes.setups[probe];
    ProbeLatch *latch = &axis->probes.latches[EDGES * probe + edge];
    if (!(setup & SETUP_RISING << edge) || (latch->valid && !(setup & SETUP_CONTINUOUS))) return;
    latch->valid = true;
    latch->position = (int32_t)gear_to_units(&axis->gear, position);
    latch->time_ns = (uint32_t)drive->bus.time_ns + (drive->ticks - drive->bus.time_ticks) * TICK_NS - age_ns;
    latch->count++;
}

/* The index of an absolute encoder has no width, so both edges fall on it. */
static void watch_index(Axis *axis, unsigned probe) {
    const Feedback *feedback = axis_feedback(axis);
    const Position turn_now = feedback->position & -POSITION_TURN;
    const Position turn_before = position_sub(feedback->position, feedback->travel) & -POSITION_TURN;
    if (turn_now == turn_before) return;
    const Position index = feedback->travel > 0 ? turn_now : turn_before;
    const float share = position_to_rev(position_sub(feedback->position, index)) / position_to_rev(feedback->travel);
    for (unsigned edge = 0; edge < EDGES; edge++)
        latch_edge(axis, probe, edge, index, (uint32_t)round_to_i32(share * TICK_NS));
}

static void watch_input(Axis *axis, unsigned probe, InputFunction function, const AxisSamples *samples) {
    for (unsigned edge = 0; edge < EDGES; edge++) {
        uint16_t age_ns;
        if (inputs_captured(&axis->inputs, samples, function, edge == 0, &age_ns))
            latch_edge(axis, probe, edge, inputs_position_at(axis, age_ns), age_ns);
    }
}

OUT_OF_LINE void probes_tick(Axis *axis, const AxisSamples *samples) {
    for (unsigned probe = 0; probe < PROBES; probe++) {
        const uint8_t setup = axis->probes.setups[probe];
        if (!(setup & SETUP_ENABLED)) continue;
        unsigned source = (setup & SETUP_CHOSEN_SOURCE) ? axis->probes.sources[probe] : probe;
        if (setup & SETUP_INDEX) source = PROBE_SOURCE_INDEX;
        if (source == PROBE_SOURCE_INDEX)
            watch_index(axis, probe);
        else
            watch_input(axis, probe, source == PROBE_SOURCE_INPUT_1 ? INPUT_PROBE_1 : INPUT_PROBE_2, samples);
    }
}

uint16_t probes_status(const Probes *probes) {
    unsigned status = 0;
    for (unsigned probe = 0; probe < PROBES; probe++) {
        const ProbeLatch *latches = &probes->latches[EDGES * probe];
        const unsigned bits =
            (probes->setups[probe] & SETUP_ENABLED) | (latches[0].valid ? 2U : 0) | (latches[1].valid ? 4U : 0);
        status |= bits << (BITS_PER_PROBE * probe);
    }
    return (uint16_t)status;
}
