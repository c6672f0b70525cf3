/* Finds a hub motor's rotor angle. Until a Hall sensor changes, it is the middle of their sector, which is at most 30
 * degrees out and gives at least 87 % of the torque. That first edge fixes it, and from there the encoder carries it.
 */
#pragma once

#include "drive/control/encoder.h"
#include "drive/control/phasor.h"
#include "drive/control/settings.h"

typedef struct {
    Angle trim; /* the offset that is set */
    uint16_t pole_pairs;
    bool fixed;
    uint8_t last_state;
    Angle offset; /* the rotor's angle less the encoder's, both electrical */
} Halls;

void halls_configure(Halls *halls, const ControlSettings *settings);
/* Returns the rotor's electrical angle. `travel` is the shaft's since the last tick. */
Angle halls_track(Halls *halls, uint8_t state, const Encoder *encoder, Position travel);

/* Sound sensors are never all on or all off. */
static inline bool halls_are_valid(uint8_t state) {
    return state >= 1 && state <= 6;
}
