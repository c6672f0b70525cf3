#include "drive/control/encoder.h"

#define SPEED_FILTER_HZ 1000.0F
#define RPS_PER_TRAVEL (TICK_HZ * 0x1p-32F)

/* 1,000 rev/s. More than this in one tick is a jump of the reading, and says nothing of the speed. */
#define MAX_TRAVEL (POSITION_TURN / 16)

void encoder_start(Encoder *encoder, Position reading, bool single_turn) {
    encoder->position = single_turn ? (Position)(uint32_t)reading : reading;
    encoder->dropped_turns = position_sub(reading, encoder->position);
    low_pass_tune(&encoder->speed_rps, 1, SPEED_FILTER_HZ);
}

static Position guess_travel(Encoder *encoder) {
    if (!encoder_is_blind(encoder)) encoder->bad_replies++;
    if (encoder_is_blind(encoder)) {
        encoder->tick_speed_rps = 0;
        return 0;
    }
    encoder->tick_speed_rps = encoder->speed_rps.value;
    return (int32_t)(encoder->tick_speed_rps / RPS_PER_TRAVEL);
}

static Position measure_travel(Encoder *encoder, Position reading) {
    const Position travel = position_sub(position_sub(reading, encoder->dropped_turns), encoder->position);
    /* The first good reply after bad ones also makes up for the error of the guesses, which is no speed. */
    if (encoder->bad_replies == 0 && travel >= -MAX_TRAVEL && travel < MAX_TRAVEL)
        encoder->tick_speed_rps = (float)(int32_t)travel * RPS_PER_TRAVEL;
    encoder->bad_replies = 0;
    return travel;
}

Position encoder_track(Encoder *encoder, const AxisSamples *samples) {
    const Position travel =
        samples->alarms & ENCODER_BAD_REPLY ? guess_travel(encoder) : measure_travel(encoder, samples->encoder);
    encoder->position = position_add(encoder->position, travel);
    low_pass_step(&encoder->speed_rps, encoder->tick_speed_rps);
    return travel;
}
