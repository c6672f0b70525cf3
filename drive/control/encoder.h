/* Follows the shaft from the encoder's replies, and rides through a few bad ones. Signs are the shaft's. */
#pragma once

#include "drive/control/filter.h"
#include "drive/hardware.h"

enum { ENCODER_BAD_REPLY = ALARM_ENCODER_LOST | ALARM_ENCODER_NOISE, ENCODER_RIDE_THROUGH_TICKS = 8 };

#define ENCODER_RPS_PER_TRAVEL (TICK_HZ * 0x1p-32F)
/* 1,000 rev/s. More than this in one tick is a jump of the reading, and says nothing of the speed. */
#define ENCODER_MAX_TRAVEL (POSITION_TURN / 16)

typedef struct {
    Position position;
    Position dropped_turns; /* what the encoder reads beyond `position` */
    float tick_speed_rps;   /* over the last tick alone */
    LowPass speed_rps;      /* for commutation, which must not depend on how the user filters the feedback */
    uint8_t bad_replies;    /* in a row */
} Encoder;

void encoder_start(Encoder *encoder, Position reading, bool single_turn);
Position encoder_guess_travel(Encoder *encoder);

static inline Position encoder_measure_travel(Encoder *encoder, Position reading) {
    const Position travel = position_sub(position_sub(reading, encoder->dropped_turns), encoder->position);
    /* The first good reply after bad ones also makes up for the error of the guesses, which is no speed. */
    if (encoder->bad_replies == 0 && travel >= -ENCODER_MAX_TRAVEL && travel < ENCODER_MAX_TRAVEL)
        encoder->tick_speed_rps = (float)(int32_t)travel * ENCODER_RPS_PER_TRAVEL;
    encoder->bad_replies = 0;
    return travel;
}

/* Returns the travel since the last tick. The caller then steps `speed_rps`. */
static inline Position encoder_follow(Encoder *encoder, Position reading, unsigned alarms) {
    const Position travel =
        alarms & ENCODER_BAD_REPLY ? encoder_guess_travel(encoder) : encoder_measure_travel(encoder, reading);
    encoder->position = position_add(encoder->position, travel);
    return travel;
}

/* The rotor's angle is no longer known well enough to commutate. */
static inline bool encoder_is_blind(const Encoder *encoder) {
    return encoder->bad_replies > ENCODER_RIDE_THROUGH_TICKS;
}
