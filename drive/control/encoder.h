/* Follows the shaft from the encoder's replies, and rides through a few bad ones. Signs are the shaft's. */
#pragma once

#include "drive/control/filter.h"
#include "drive/hardware.h"

enum { ENCODER_BAD_REPLY = ALARM_ENCODER_LOST | ALARM_ENCODER_NOISE, ENCODER_RIDE_THROUGH_TICKS = 8 };

typedef struct {
    Position position;
    Position dropped_turns; /* what the encoder reads beyond `position` */
    float tick_speed_rps;   /* over the last tick alone */
    LowPass speed_rps;      /* for commutation, which must not depend on how the user filters the feedback */
    uint8_t bad_replies;    /* in a row */
} Encoder;

void encoder_start(Encoder *encoder, Position reading, bool single_turn);
/* Returns the travel since the last tick. */
Position encoder_track(Encoder *encoder, const AxisSamples *samples);

/* The rotor's angle is no longer known well enough to commutate. */
static inline bool encoder_is_blind(const Encoder *encoder) {
    return encoder->bad_replies > ENCODER_RIDE_THROUGH_TICKS;
}
