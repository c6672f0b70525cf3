#include "drive/control/halls.h"

#include "drive/control/bounds.h"

enum { SECTORS = 6 };
#define SECTOR_ANGLE (UINT32_MAX / SECTORS)
#define MAX_EDGE_TRAVEL_TURNS 0.03F /* electrical, in a tick */

static const uint8_t sector_of[] = {[5] = 0, [1] = 1, [3] = 2, [2] = 3, [6] = 4, [4] = 5};

void halls_configure(Halls *halls, const ControlSettings *settings) {
    halls->trim = angle_of_turns(finite_value(settings->hall_offset_deg) / 360);
    if (halls->pole_pairs != settings->motor.pole_pairs) halls->fixed = false;
    halls->pole_pairs = settings->motor.pole_pairs;
}

static void find_offset(Halls *halls, uint8_t state, Angle encoder_angle, int32_t travel) {
    const unsigned sector = sector_of[state];
    const unsigned moved =
        halls_are_valid(halls->last_state) ? (sector + SECTORS - sector_of[halls->last_state]) % SECTORS : 0;
    Angle angle = sector * SECTOR_ANGLE;
    halls->fixed = moved == 1 || moved == SECTORS - 1;
    if (moved == SECTORS - 1) angle += SECTOR_ANGLE;
    /* On average an edge came half a tick ago. */
    angle += halls->fixed ? (Angle)(travel / 2) * halls->pole_pairs : SECTOR_ANGLE / 2;
    halls->offset = angle - encoder_angle;
}

Angle halls_track(Halls *halls, uint8_t state, const Encoder *encoder, Position travel) {
    const Angle encoder_angle = (Angle)encoder->position * halls->pole_pairs;
    /* An edge tells nothing unless the encoder saw the shaft pass it. */
    const bool jumped = magnitude(position_to_rev(travel)) * (float)halls->pole_pairs > MAX_EDGE_TRAVEL_TURNS;
    if (jumped || encoder->bad_replies > 0) halls->last_state = 0;
    if (!halls->fixed && halls_are_valid(state)) find_offset(halls, state, encoder_angle, (int32_t)travel);
    halls->last_state = state;
    return encoder_angle + halls->offset + halls->trim;
}
