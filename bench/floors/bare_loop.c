/* The floor for simulating a servo axis: a bare FOC cascade and a dq motor at 16 kHz, with no bus, profile or
 * protection. cc -O2 bare_loop.c -lm && ./a.out    prints CPU nanoseconds per axis and 62.5 us step, over 100 axes. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <time.h>

enum { AXES = 100, STEPS = 48000, POLE_PAIRS = 5 };
static const float DT = 62.5e-6f, BUS_V = 310, RAD_PER_COUNT = 6.2831853f / 4294967296.f;
static const float OHM = 2.15f, HENRY = 3.35e-3f, FLUX = 0.046f, INERTIA = 1e-4f;

typedef struct {
    int64_t position, target; /* 2^32 counts a turn */
    float id, iq, speed, ia, ib, duty[3];
    float d_sum, q_sum, speed_sum, iq_target, notch[2];
} Axis;

static inline float larger(float a, float b) {
    return a > b ? a : b;
}
static inline float smaller(float a, float b) {
    return a < b ? a : b;
}
static inline float clamp(float x, float limit) {
    return larger(-limit, smaller(x, limit));
}

static inline void sin_cos(int64_t position, float *sine, float *cosine) {
    float x = (float)(int32_t)((uint32_t)position * POLE_PAIRS) * RAD_PER_COUNT / 4, xx = x * x;
    float s = x * (1 - xx * (1 / 6.f - xx * (1 / 120.f - xx * (1 / 5040.f))));
    float c = 1 - xx * (0.5f - xx * (1 / 24.f - xx * (1 / 720.f)));
    float s2 = 2 * s * c, c2 = c * c - s * s;
    *sine = 2 * s2 * c2;
    *cosine = c2 * c2 - s2 * s2;
}

static void outer_loops(Axis *a) {
    a->target += (int64_t)(10 * 4294967296.0 * 125e-6); /* 600 rpm */
    float error = 60 * (float)(a->target - a->position) * RAD_PER_COUNT - a->speed;
    a->speed_sum = clamp(a->speed_sum + 1e-3f * error, 7);
    float in = 0.06f * error + a->speed_sum, out = 0.9f * in + a->notch[0];
    a->notch[0] = 1.6f * (out - in) + a->notch[1];
    a->notch[1] = 0.9f * in - 0.8f * out;
    a->iq_target = clamp(out, 7.8f);
}

__attribute__((noinline)) static void control(Axis *a, int step) {
    float s, c;
    sin_cos(a->position, &s, &c);
    if (step % 2 == 0) outer_loops(a);
    float beta = (a->ia + 2 * a->ib) * 0.57735f;
    float d_error = -(a->ia * c + beta * s), q_error = a->iq_target - (beta * c - a->ia * s);
    a->d_sum = clamp(a->d_sum + 0.8f * d_error, 170);
    a->q_sum = clamp(a->q_sum + 0.8f * q_error, 170);
    float vd = 20 * d_error + a->d_sum, vq = 20 * q_error + a->q_sum, square = vd * vd + vq * vq;
    float scale = square > 179 * 179 ? 179 / sqrtf(square) : 1;
    float u = scale * (vd * c - vq * s), vb = scale * (vd * s + vq * c);
    float v = -0.5f * u + 0.866f * vb, w = -0.5f * u - 0.866f * vb;
    float middle = 0.5f * (larger(u, larger(v, w)) + smaller(u, smaller(v, w)));
    a->duty[0] = 0.5f + (u - middle) * (1 / BUS_V);
    a->duty[1] = 0.5f + (v - middle) * (1 / BUS_V);
    a->duty[2] = 0.5f + (w - middle) * (1 / BUS_V);
}

__attribute__((noinline)) static void motor(Axis *a) {
    float s, c;
    sin_cos(a->position, &s, &c);
    float va = BUS_V / 3 * (2 * a->duty[0] - a->duty[1] - a->duty[2]),
          vb = BUS_V * 0.57735f * (a->duty[1] - a->duty[2]);
    float omega = POLE_PAIRS * a->speed;
    float id = a->id + DT / HENRY * (va * c + vb * s - OHM * a->id + omega * HENRY * a->iq);
    a->iq += DT / HENRY * (vb * c - va * s - OHM * a->iq - omega * (HENRY * a->id + FLUX));
    a->id = id;
    a->speed += DT / INERTIA * (1.5f * POLE_PAIRS * FLUX * a->iq - 1e-4f * a->speed);
    a->position += (int64_t)(a->speed * (DT / RAD_PER_COUNT));
    sin_cos(a->position, &s, &c);
    a->ia = a->id * c - a->iq * s;
    a->ib = -0.5f * a->ia + 0.866f * (a->id * s + a->iq * c);
}

int main(void) {
    static Axis axes[AXES];
    clock_t start = clock();
    for (int step = 0; step < STEPS; step++) {
        for (int i = 0; i < AXES; i++)
            motor(&axes[i]);
        for (int i = 0; i < AXES; i++)
            control(&axes[i], step);
    }
    printf("%.1f\n", 1e9 * (double)(clock() - start) / CLOCKS_PER_SEC / STEPS / AXES);
    return fabsf(axes[0].speed * 9.549f - 600) > 1; /* the loop must really have reached its speed */
}
