#include "sim/plant/sensors.h"

static uint32_t turn_of(Position shaft) {
    return (uint32_t)((uint64_t)shaft >> 32);
}

void shaft_encoder_check_backup(ShaftEncoder *encoder, Position shaft) {
    if (!encoder->absolute || encoder->running || encoder->battery_v >= ENCODER_BATTERY_FLAT_V) return;
    encoder->turn_offset = turn_of(shaft);
    encoder->alarm = true;
}

void shaft_encoder_start(ShaftEncoder *encoder, Position shaft) {
    shaft_encoder_check_backup(encoder, shaft);
    /* Only 16 bits of the turns are kept. From here on the board's interface extends them. */
    const int32_t turns = encoder->absolute ? (int16_t)(turn_of(shaft) - encoder->turn_offset) : 0;
    encoder->turn_offset = turn_of(shaft) - (uint32_t)turns;
    encoder->reading = 0;
    encoder->running = true;
}

void shaft_encoder_obey(ShaftEncoder *encoder, Position shaft, unsigned command) {
    if (encoder->unplugged) return;
    if (command & ENCODER_CLEAR_ALARM) encoder->alarm = false;
    if (command & ENCODER_CLEAR_TURNS) encoder->turn_offset = turn_of(shaft);
}
