/* The current sensors, and the motor's encoder and Hall sensors. */
#pragma once

#include "sim/plant/numbers.h"

enum { CURRENT_SENSOR_HALF_CODES = 2048 }; /* 12 bits */

typedef struct {
    float offset_a; /* of phase U's */
    float code_a, codes_per_a;
    uint64_t random;
} CurrentSensors;

#define ENCODER_BATTERY_LOW_V 3.1F
#define ENCODER_BATTERY_FLAT_V 2.5F

typedef struct {
    uint32_t counts; /* 0 for no encoder */
    bool absolute, unplugged, reversed;
    float corrupted_share, battery_v;

    bool running;          /* it has been read since the power came on */
    bool alarm;            /* ALARM_ENCODER_INTERNAL */
    uint32_t turn_offset;  /* the shaft's turn at which it counts 0 */
    uint32_t angle_offset; /* where in that turn; only an incremental one has any */
    Position reading;
    uint64_t random;
} ShaftEncoder;

/* The low two bytes of `random` give triangular noise of up to one code either way. */
static inline float current_sensor_read_a(const CurrentSensors *sensors, float current_a, uint32_t random) {
    const float noise = (float)((int32_t)(random & 0xFFU) - (int32_t)(random >> 8 & 0xFFU)) * (1 / 256.0F);
    const float level = current_a * sensors->codes_per_a + (noise + (CURRENT_SENSOR_HALF_CODES + 0.5F));
    const int32_t code = (int32_t)plant_bounded(level, 0, 2 * CURRENT_SENSOR_HALF_CODES - 1);
    return (float)(code - CURRENT_SENSOR_HALF_CODES) * sensors->code_a;
}

static inline void current_sensors_sample(CurrentSensors *sensors, float first_a, float second_a,
                                          AxisSamples *samples) {
    const uint32_t random = plant_random(&sensors->random);
    samples->phase_current_a[0] = current_sensor_read_a(sensors, first_a + sensors->offset_a, random);
    samples->phase_current_a[1] = current_sensor_read_a(sensors, second_a, random >> 16);
}

/* Three sensors a third of an electrical turn apart, each on for half of it. */
static inline uint8_t hall_sensors_read(Position shaft, uint32_t pole_pairs) {
    const uint32_t angle = (uint32_t)shaft * pole_pairs;
    unsigned halls = 0;
    for (unsigned sensor = 0; sensor < 3; sensor++)
        if (angle - sensor * 0x55555555U < 0x80000000U) halls |= 1U << sensor;
    return (uint8_t)halls;
}

/* The shaft's position as the encoder's disc has it. */
static inline Position shaft_encoder_view(const ShaftEncoder *encoder, Position shaft) {
    return (Position)((encoder->reversed ? 0 - (uint64_t)shaft : (uint64_t)shaft) - encoder->angle_offset);
}

/* How far a position is past the last whole count. The product's low half is that, with a count as 2^32. */
static inline uint32_t shaft_encoder_into_count(const ShaftEncoder *encoder, Position view) {
    return (uint32_t)view * encoder->counts / encoder->counts;
}

/* An absolute encoder that has neither power nor battery loses its turns. Call it when either may have changed. */
void shaft_encoder_check_backup(ShaftEncoder *encoder, Position shaft);
/* When the power has come on. */
void shaft_encoder_start(ShaftEncoder *encoder, Position shaft);
void shaft_encoder_obey(ShaftEncoder *encoder, Position shaft, unsigned command);

/* Updates `reading` unless the reply fails, and returns Alarm bits. */
static inline unsigned shaft_encoder_read(ShaftEncoder *encoder, Position shaft) {
    if (encoder->counts == 0) return 0;
    if (encoder->unplugged) return ALARM_ENCODER_LOST;
    unsigned alarms = encoder->alarm ? ALARM_ENCODER_INTERNAL : 0;
    if (encoder->absolute && encoder->battery_v < ENCODER_BATTERY_LOW_V) alarms |= ALARM_ENCODER_BATTERY_LOW;
    if (encoder->corrupted_share > 0 &&
        (float)(plant_random(&encoder->random) >> 8) * 0x1p-24F < encoder->corrupted_share)
        return alarms | ALARM_ENCODER_NOISE;
    const Position view = shaft_encoder_view(encoder, shaft);
    const uint32_t into_count = shaft_encoder_into_count(encoder, view);
    encoder->reading = (Position)((uint64_t)view - into_count - ((uint64_t)encoder->turn_offset << 32));
    return alarms;
}
