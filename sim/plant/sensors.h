/* The current sensors and the motor's encoder. */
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
    uint32_t counts;
    bool absolute, unplugged;
    float corrupted_share, battery_v;

    bool running;         /* it has been read since the power came on */
    bool alarm;           /* ALARM_ENCODER_INTERNAL */
    uint32_t turn_offset; /* the shaft's turn at which it counts 0 */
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

static inline void current_sensors_sample(CurrentSensors *sensors, SpaceVector current_a, AxisSamples *samples) {
    const uint32_t random = plant_random(&sensors->random);
    samples->phase_current_a[0] = current_sensor_read_a(sensors, current_a.alpha + sensors->offset_a, random);
    samples->phase_current_a[1] = current_sensor_read_a(sensors, space_vector_phase_v(current_a), random >> 16);
}

/* An absolute encoder that has neither power nor battery loses its turns. Call it when either may have changed. */
void shaft_encoder_check_backup(ShaftEncoder *encoder, Position shaft);
/* When the power has come on. */
void shaft_encoder_start(ShaftEncoder *encoder, Position shaft);
void shaft_encoder_obey(ShaftEncoder *encoder, Position shaft, unsigned command);

/* Updates `reading` unless the reply fails, and returns Alarm bits. */
static inline unsigned shaft_encoder_read(ShaftEncoder *encoder, Position shaft) {
    if (encoder->unplugged) return ALARM_ENCODER_LOST;
    unsigned alarms = encoder->alarm ? ALARM_ENCODER_INTERNAL : 0;
    if (encoder->absolute && encoder->battery_v < ENCODER_BATTERY_LOW_V) alarms |= ALARM_ENCODER_BATTERY_LOW;
    if (encoder->corrupted_share > 0 &&
        (float)(plant_random(&encoder->random) >> 8) * 0x1p-24F < encoder->corrupted_share)
        return alarms | ALARM_ENCODER_NOISE;
    /* The product's low half is how far the shaft is into its count, where a whole count is 2^32. */
    const uint32_t into_count = (uint32_t)shaft * encoder->counts / encoder->counts;
    encoder->reading = (Position)((uint64_t)shaft - into_count - ((uint64_t)encoder->turn_offset << 32));
    return alarms;
}
