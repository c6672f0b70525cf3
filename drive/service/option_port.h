/* The A, B and Z terminals, which either repeat the motor's encoder or take a second one on the load. See
 * docs/servo-options.md. */
#pragma once

#include "drive/hardware.h"

typedef struct Axis Axis;

/* The numbers are those of the objects. */
typedef enum { PORT_UNUSED, PORT_DIVIDER, PORT_LOAD_ENCODER } PortUse;
typedef enum { LINE_A = 1 << 0, LINE_B = 1 << 1, LINE_Z = 1 << 2 } DividerLine;

typedef struct {
    /* Objects are bound to these. The first two act only at power-up. */
    uint8_t use;         /* PortUse */
    int32_t load_counts; /* for each turn of the motor; negative if it counts backwards */
    uint32_t index_spacing;
    float blend_hz, max_deviation_rev;
    uint32_t divider_edges;
    uint16_t index_edges;

    uint32_t edge_count;
    uint8_t lines; /* DividerLine bits */

    uint64_t count_scale; /* 2^64 over the counts of a turn */
    uint32_t last_count;
    int32_t count_in_turn, turns;
    Position motor_travel; /* since power-up */
    Position difference;   /* the load's travel less the motor's */
    Position difference_at_rest, correction, position;
    int32_t since_index, index_slack; /* counts */
    bool index_seen, index_wrong;
} OptionPort;

void option_port_start(Axis *axis, const AxisSamples *samples);
void option_port_tick(Axis *axis, const AxisSamples *samples, AxisOutputs *outputs);
/* The rest are for PORT_LOAD_ENCODER. */
void option_port_supervise(Axis *axis, const AxisSamples *samples);
/* A change of the control's settings leaves the motor's own position in the feedback until the next tick. */
void option_port_restore_position(Axis *axis);

/* What the load has gained on the motor since the motor was last free. */
static inline float option_port_deviation_rev(const OptionPort *port) {
    return position_to_rev(position_sub(port->difference, port->difference_at_rest));
}
