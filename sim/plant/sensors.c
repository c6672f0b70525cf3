#include "sim/plant/sensors.h"

static uint32_t turn_of(const ShaftEncoder *encoder, Position shaft) {
    return (uint32_t)((uint64_t)shaft_encoder_view(encoder, shaft) >> 32);
}

void shaft_encoder_check_backup(ShaftEncoder *encoder, Position shaft) {
    if (!encoder->absolute || encoder->running || encoder->battery_v >= ENCODER_BATTERY_FLAT_V) return;
    encoder->turn_offset = turn_of(encoder, shaft);
    encoder->alarm = true;
}

void shaft_encoder_start(ShaftEncoder *encoder, Position shaft) {
    shaft_encoder_check_backup(encoder, shaft);
    encoder->angle_offset = 0;
    if (!encoder->absolute && encoder->counts > 0) {
        const Position view = shaft_encoder_view(encoder, shaft);
        encoder->angle_offset = (uint32_t)view - shaft_encoder_into_count(encoder, view);
    }
    /* Only 16 bits of the turns are kept. From here on the board's interface extends them. */
    const int32_t turns = encoder->absolute ? (int16_t)(turn_of(encoder, shaft) - encoder->turn_offset) : 0;
    encoder->turn_offset = turn_of(encoder, shaft) - (uint32_t)turns;
    encoder->reading = 0;
    encoder->running = true;
}

void shaft_encoder_obey(ShaftEncoder *encoder, Position shaft, unsigned command) {
    if (encoder->unplugged) return;
    if (command & ENCODER_CLEAR_ALARM) encoder->alarm = false;
    if (command & ENCODER_CLEAR_TURNS) encoder->turn_offset = turn_of(encoder, shaft);
}
