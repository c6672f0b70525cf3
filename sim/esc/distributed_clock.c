/* The registers of the distributed clock: receive times, system time and the comparison that steers it. */
#include "sim/esc/chip.h"

enum { SPEED_COUNTER_AT_RESET = 0x1000, FILTER_DEPTHS_AT_RESET = 0x0C04, FILTER_DEPTH_MASK = 0x0F };
enum { START_SPREAD_NS = 50000000 }; /* no two chips leave reset together */
static const double CRYSTAL_TOLERANCE = 50e-6;
static const uint32_t DIFFERENCE_SIGN = UINT32_C(1) << 31;

/* The finaliser of SplitMix64. */
static uint64_t scramble(uint64_t z) {
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBU;
    return z ^ (z >> 31);
}

void dc_reset(Esc *esc, uint64_t time_ns) {
    const uint64_t bits = scramble(scramble(esc->seed) + esc->position + 1);
    /* The first chip is the masters' reference. Its crystal is true, or else its SYNC0 would slide across the frames
     * of a lockstep master, which cannot shift them to follow. */
    const double share = esc->position == 0 ? 0 : (double)(bits >> 32) * 0x1p-31 - 1;
    esc->clock = (LocalClock){
        .anchor_ns = time_ns,
        .local_ns = (uint32_t)bits % START_SPREAD_NS,
        .crystal_error = share * CRYSTAL_TOLERANCE,
    };
    put_u16(&esc->memory[ESC_SPEED_COUNTER_START], SPEED_COUNTER_AT_RESET);
    put_u16(&esc->memory[ESC_FILTER_DEPTHS], FILTER_DEPTHS_AT_RESET);
}

static uint64_t local_time_after_hops(const Esc *esc, uint64_t hops) {
    return local_clock_read(&esc->clock, esc->segment->time_ns + hops * HOP_NS);
}

uint64_t dc_system_time(const Esc *esc, Side side) {
    const uint64_t local_ns =
        side == FROM_BUS ? local_time_after_hops(esc, esc->position) : local_clock_read(&esc->clock, esc->pdi_time_ns);
    return local_ns + get_u64(&esc->memory[ESC_TIME_OFFSET]);
}

static void latch_receive_times(Esc *esc) {
    const uint64_t last = esc->segment->reach - 1;
    const uint64_t outward_ns = local_time_after_hops(esc, esc->position);
    put_u32(&esc->memory[ESC_PORT_TIMES], (uint32_t)outward_ns);
    put_u64(&esc->memory[ESC_RECEIVE_TIME], outward_ns);
    if (esc->position < last)
        put_u32(&esc->memory[ESC_PORT_TIMES + 4], (uint32_t)local_time_after_hops(esc, 2 * last - esc->position));
}

static void show_difference(Esc *esc, double mean_ns) {
    esc->mean_difference_ns = mean_ns;
    uint32_t magnitude_ns = (uint32_t)((mean_ns < 0 ? -mean_ns : mean_ns) + 0.5);
    if (magnitude_ns >= DIFFERENCE_SIGN) magnitude_ns = DIFFERENCE_SIGN - 1;
    put_u32(&esc->memory[ESC_TIME_DIFFERENCE], magnitude_ns | (mean_ns < 0 && magnitude_ns ? DIFFERENCE_SIGN : 0));
}

/* Only the low 32 bits take part, however many the master wrote. */
static void compare_with_received_time(Esc *esc) {
    const uint32_t own_ns = (uint32_t)dc_system_time(esc, FROM_BUS) - get_u32(&esc->memory[ESC_TIME_DELAY]);
    const int32_t ahead_ns = (int32_t)(own_ns - get_u32(&esc->memory[ESC_SYSTEM_TIME]));
    const unsigned samples = 1U << (esc->memory[ESC_FILTER_DEPTHS] & FILTER_DEPTH_MASK);
    show_difference(esc, esc->mean_difference_ns + (ahead_ns - esc->mean_difference_ns) / samples);
    local_clock_steer(&esc->clock, esc->segment->time_ns, ahead_ns);
}

void dc_after_write(Esc *esc, Span span) {
    if (touches(span, ESC_PORT_TIMES, 1)) latch_receive_times(esc);
    if (span.start <= ESC_SYSTEM_TIME && span.end >= ESC_SYSTEM_TIME + 4) compare_with_received_time(esc);
    if (touches(span, ESC_SPEED_COUNTER_START, 2)) {
        local_clock_release(&esc->clock, esc->segment->time_ns);
        show_difference(esc, 0);
    }
}
