#include "drive/tuning/tone.h"

float tone_turns(Phasor sum) {
    /* From the middle of the right quadrant, each round leaves a third of the cube of the error. */
    float turns = sign_of(sum.sine) * (sum.cosine < 0 ? 0.375F : 0.125F);
    for (int round = 0; round < 3; round++) {
        const Phasor guess = phasor_at(angle_of_turns(turns));
        const float along = sum.cosine * guess.cosine + sum.sine * guess.sine;
        if (!(along > 0)) return 0;
        turns += (sum.sine * guess.cosine - sum.cosine * guess.sine) / (TWO_PI * along);
    }
    return turns;
}

float logarithm(float x) {
    enum { FRACTION_BITS = 23, BIAS = 127 };
    const float ln_2 = 0.693147181F;
    union {
        float real;
        uint32_t bits;
    } number = {x};
    const int32_t exponent = (int32_t)(number.bits >> FRACTION_BITS) - BIAS;
    number.bits -= (uint32_t)exponent << FRACTION_BITS;
    const float y = (number.real - SQRT_2) / (number.real + SQRT_2), y2 = y * y;
    return ((float)exponent + 0.5F) * ln_2 + 2 * y * (1 + y2 * (1 / 3.0F + y2 * (1 / 5.0F + y2 / 7)));
}
