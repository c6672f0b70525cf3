#include "drive/control/encoder.h"

#include "drive/base/inlining.h"

void encoder_start(Encoder *encoder, Position reading, bool single_turn) {
    encoder->position = single_turn ? (Position)(uint32_t)reading : reading;
    encoder->dropped_turns = position_sub(reading, encoder->position);
}

OUT_OF_LINE Position encoder_guess_travel(Encoder *encoder) {
    if (!encoder_is_blind(encoder)) encoder->bad_replies++;
    if (encoder_is_blind(encoder)) {
        encoder->tick_speed_rps = 0;
        return 0;
    }
    encoder->tick_speed_rps = encoder->speed_rps.value;
    return round_to_i32(encoder->tick_speed_rps / ENCODER_RPS_PER_TRAVEL);
}
