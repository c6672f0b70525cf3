/* What the master does to the axis in each round, and what it checks. */
#include "tests/soak/soak.h"

#include "sim/random.h"

#include <string.h>

enum { PP = 1, HOMING = 6, CSP = 8 };
enum { SHUTDOWN = 6, SWITCH_ON = 7, ENABLE = 0x0F, START = 0x10, AT_ONCE = 0x20, RELATIVE = 0x40, RESET = 0x80 };
enum { STATE = 0x6F, ENABLED = 0x27, FAULT = 0x08, REACHED = 0x400, HOMED = 0x1000 };

static double truth(Soak *soak, const char *key) {
    double value = 0;
    REQUIRE(soak, drive402_plant_get(soak->rig, 1, 1, key, &value));
    return value;
}

static void set_plant(Soak *soak, const char *key, double value) {
    REQUIRE(soak, drive402_plant_set(soak->rig, 1, 1, key, value));
}

static int64_t units(const Soak *soak, double rev) {
    return llround(rev * soak->recipe->units_per_rev);
}

static double cycle_s(const Soak *soak) {
    return soak->recipe->link->cycle_ms * 1e-3;
}

static void cycle(Soak *soak) {
    soak->recipe->link->cycle(soak);
    soak->cycles++;
}

static void run(Soak *soak, uint64_t duration_ns) {
    for (const uint64_t end_ns = soak_time_ns(soak) + duration_ns; soak_time_ns(soak) < end_ns;)
        cycle(soak);
}

static void command(Soak *soak, uint16_t controlword) {
    soak->controlword = controlword;
    for (unsigned n = 0; n < 4; n++)
        cycle(soak);
}

/* Returns how long it took. */
static uint64_t await(Soak *soak, uint16_t mask, uint16_t bits, uint64_t patience_ns) {
    const uint64_t start_ns = soak_time_ns(soak);
    for (; (soak->statusword & mask) != bits; cycle(soak))
        if (soak_time_ns(soak) - start_ns > patience_ns)
            soak_fail(soak, "the statusword is %04X, and %04X of %04X never came", soak->statusword, bits, mask);
    return soak_time_ns(soak) - start_ns;
}

/* Takes the log's events, and returns the time of the last with this code, or 0. */
static uint64_t take_events(Soak *soak, const char *code) {
    uint64_t time_ns = 0;
    for (const drive402_event *event; (event = drive402_next_event(soak->rig)); soak->events++)
        if (strcmp(event->code, code) == 0) time_ns = event->time_ns;
    return time_ns;
}

/* Until the shaft has stayed within the count's tolerance for 30 ms. */
static void await_rest(Soak *soak) {
    const uint64_t start_ns = soak_time_ns(soak);
    double before_rev = 0;
    do {
        REQUIRE(soak, soak_time_ns(soak) - start_ns < 20 * SECOND);
        before_rev = truth(soak, "position_rev");
        run(soak, 30 * MS);
    } while (fabs(truth(soak, "position_rev") - before_rev) > soak->recipe->count_rev / 4);
}

static void tie_count_to_shaft(Soak *soak) {
    soak->origin = soak->position;
    soak->origin_rev = truth(soak, "position_rev");
}

static void check_count(Soak *soak) {
    await_rest(soak);
    const double counted_rev = (double)(soak->position - soak->origin) / soak->recipe->units_per_rev;
    const double turned_rev = truth(soak, "position_rev") - soak->origin_rev;
    REQUIRE_NEAR(soak, counted_rev, turned_rev, soak->recipe->count_rev);
    soak->worst_count_rev = fmax(soak->worst_count_rev, fabs(counted_rev - turned_rev));
}

static void check_arrival(Soak *soak, int64_t commanded) {
    check_count(soak);
    REQUIRE(soak, (soak->statusword & STATE) == ENABLED);
    REQUIRE_NEAR(soak, soak->position, commanded, units(soak, soak->recipe->settle_rev));
    if (soak->recipe->has_demand) REQUIRE_NEAR(soak, soak->recipe->link->read(soak, 0x6062, 0), (uint32_t)commanded, 0);
}

static void set_mode(Soak *soak, int8_t mode) {
    soak->target = soak->position;
    command(soak, soak->controlword);
    soak_write(soak, (Write){0x6060, 0, 1, mode});
    command(soak, soak->controlword);
}

static void enable(Soak *soak) {
    static const uint16_t words[] = {0, RESET, 0, SHUTDOWN, SWITCH_ON, ENABLE};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        command(soak, words[i]);
    await(soak, STATE, ENABLED, 2 * SECOND);
}

static void start_move(Soak *soak, int64_t target, uint16_t bits, double speed_rps) {
    const Recipe *recipe = soak->recipe;
    soak_write(soak, (Write){0x6081, recipe->sub, 4, llround(speed_rps * recipe->speed_units_per_rps)});
    soak->target = target;
    command(soak, ENABLE | bits);
    command(soak, ENABLE | bits | START);
    command(soak, ENABLE | bits);
}

/* Returns how long the target took to be reached. */
static uint64_t move(Soak *soak, int64_t target, uint16_t bits, double speed_rps, uint64_t patience_ns) {
    start_move(soak, target, bits, speed_rps);
    return await(soak, REACHED, REACHED, patience_ns);
}

/* An absolute target is never reached through the wrap, so this goes towards 0. */
static int64_t absolute_target(const Soak *soak, double distance_rev) {
    return soak->position + units(soak, (int32_t)soak->position < 0 ? distance_rev : -distance_rev);
}

/* Starts the sum of the commands, which it returns. */
static int64_t move_absolutely(Soak *soak) {
    const int64_t target = absolute_target(soak, soak->recipe->speed_rps / 20);
    set_mode(soak, PP);
    move(soak, target, AT_ONCE, soak->recipe->speed_rps, 5 * SECOND);
    check_arrival(soak, target);
    return target;
}

/* Something in the first round that must take as long in every other. */
static void check_duration(Soak *soak, uint64_t *first_ns, uint64_t duration_ns, uint64_t tolerance_ns) {
    if (!soak->rounds) *first_ns = duration_ns;
    REQUIRE_NEAR(soak, duration_ns, *first_ns, tolerance_ns);
}

static void move_relatively(Soak *soak, unsigned count) {
    const double speed_rps = soak->recipe->speed_rps;
    int64_t sum = move_absolutely(soak);
    for (unsigned n = 0; n < count; n++) {
        const double share = n ? 0.02 + (double)(next_random(&soak->random) % 100000) * 3e-6 : 0.25;
        const int64_t distance = units(soak, (n % 3 == 2 ? -share : share) * speed_rps);
        const uint64_t duration_ns = move(soak, distance, RELATIVE, speed_rps, 5 * SECOND);
        if (!n) check_duration(soak, &soak->move_ns, duration_ns, (2 * soak->recipe->link->cycle_ms + 3) * MS);
        sum += distance;
        check_arrival(soak, sum);
    }
}

/* More than 2^24 ticks, which a float cannot count. */
static void creep(Soak *soak) {
    const double duration_s = 1200, speed_rps = 0.2;
    const int64_t distance = units(soak, speed_rps * duration_s), sum = move_absolutely(soak) + distance;
    const uint64_t duration_ns = move(soak, distance, RELATIVE, speed_rps, (uint64_t)(2 * duration_s) * SECOND);
    REQUIRE_NEAR(soak, duration_ns, duration_s * SECOND, 500 * MS);
    check_arrival(soak, sum);
}

/* A trapezoid in CSP. */
static void cruise(Soak *soak, double duration_s) {
    const double ramp_s = 0.2, step_s = cycle_s(soak);
    set_mode(soak, CSP);
    const int64_t start = soak->target;
    const long cycles = lround((duration_s + 2 * ramp_s) / step_s), last_at_speed = cycles - lround(ramp_s / step_s);
    double travel_rev = 0;
    for (long n = 0; n < cycles; n++) {
        const double from_end_s = (double)(n < cycles - n ? n : cycles - n) * step_s;
        travel_rev += fmin(from_end_s / ramp_s, 1) * soak->recipe->speed_rps * step_s;
        soak->target = start + units(soak, travel_rev);
        cycle(soak);
        if (n == last_at_speed) soak->recipe->link->check_clock(soak);
    }
    check_arrival(soak, soak->target);
}

static void home(Soak *soak) {
    const Recipe *recipe = soak->recipe;
    const double shaft_rev = truth(soak, "position_rev");
    const double switch_rev = recipe->homes_on_index ? floor(shaft_rev) - 0.3 : shaft_rev - 0.1;
    const uint64_t wraps = soak->position_wraps;
    set_plant(soak, "limit_negative_rev", switch_rev);
    soak_write(soak, (Write){0x6098, 0, 1, recipe->homing_method});
    set_mode(soak, HOMING);
    command(soak, ENABLE | START);
    await(soak, HOMED | REACHED, HOMED | REACHED, 10 * SECOND);
    REQUIRE(soak, drive402_request(soak->rig, "plant 1 limit_negative_rev=none"));
    command(soak, ENABLE);
    await_rest(soak);
    soak->position_wraps = wraps; /* the jump to home is none */
    soak->position = (int32_t)soak->position;
    REQUIRE_NEAR(soak, soak->position, HOME_UNITS, units(soak, recipe->settle_rev));
    tie_count_to_shaft(soak);
    if (recipe->homes_on_index) { /* which is at a whole turn, however many have passed */
        soak->origin = HOME_UNITS;
        soak->origin_rev = ceil(switch_rev);
    }
    REQUIRE_NEAR(soak, soak->origin_rev, switch_rev, recipe->homes_on_index ? 1 : 0.05);
    soak->homings++;
}

/* Under way, where the drive can follow a motor that coasts. */
static void prepare_to_trip(Soak *soak) {
    const double speed_rps = soak->recipe->speed_rps / 8;
    set_mode(soak, PP);
    if (soak->recipe->loses_steps) return;
    start_move(soak, absolute_target(soak, speed_rps * 5), AT_ONCE, speed_rps);
    run(soak, 50 * MS);
}

static void come_back(Soak *soak) {
    command(soak, 0);
    await_rest(soak);
    enable(soak);
    check_count(soak);
}

static void fall_silent(Soak *soak) {
    const Link *link = soak->recipe->link;
    prepare_to_trip(soak);
    const uint64_t until_wrap_ns = soak->wrap_ns - soak_time_ns(soak), lead_ns = WATCHDOG_MS * MS / 2;
    if (until_wrap_ns > lead_ns && until_wrap_ns < SECOND) run(soak, until_wrap_ns - lead_ns);
    if (link->feed_watchdog) link->feed_watchdog(soak);
    REQUIRE(soak, !take_events(soak, link->trip_event));
    const uint64_t start_ns = soak_time_ns(soak);
    REQUIRE(soak, drive402_step(soak->rig, (WATCHDOG_MS + 10) * MS));
    REQUIRE_NEAR(soak, take_events(soak, link->trip_event) - start_ns, WATCHDOG_MS * MS, MS);
    soak->controlword = 0;
    if (link->recover) link->recover(soak);
    come_back(soak);
}

static void lose_supply(Soak *soak) {
    const double supply_v = truth(soak, "supply_v");
    prepare_to_trip(soak);
    set_plant(soak, "supply_v", supply_v / 4);
    check_duration(soak, &soak->undervoltage_ns, await(soak, FAULT, FAULT, 5 * SECOND),
                   soak->recipe->link->cycle_ms * MS);
    set_plant(soak, "supply_v", supply_v);
    run(soak, soak->recipe->loses_steps ? 600 * MS : 30 * MS); /* that model shows the fault so long */
    come_back(soak);
}

void soak_begin(Soak *soak) {
    const Recipe *recipe = soak->recipe;
    recipe->link->connect(soak);
    for (const Write *write = recipe->settings; write->index; write++)
        soak_write(soak, *write);
    if (recipe->has_probe_time) soak_write(soak, (Write){0x60B8, 0, 2, 0x17}); /* every index */
    command(soak, 0);
    if (!recipe->homing_method) { /* so it is wheeled to just below the wrap */
        set_plant(soak, "position_rev", truth(soak, "position_rev") + HOME_UNITS / recipe->units_per_rev);
        run(soak, 100 * MS);
    }
    set_mode(soak, PP);
    enable(soak);
    await_rest(soak);
    tie_count_to_shaft(soak);
}

void soak_round(Soak *soak) {
    const Recipe *recipe = soak->recipe;
    const uint64_t elapsed_ns = soak_time_ns(soak) - soak->start_ns, quarter_ns = soak->duration_ns / 4;
    const bool is_long = soak->duration_ns >= 3600 * SECOND;
    fall_silent(soak);
    /* Homing restarts the count, so the middle half of the run has none. */
    if (recipe->homing_method && (elapsed_ns < quarter_ns || elapsed_ns >= 3 * quarter_ns || !soak->rounds)) home(soak);
    move_relatively(soak, is_long ? 12 : 1);
    if (recipe->has_csp)
        cruise(soak, is_long ? 30 : 0.1);
    else if (recipe->link->check_clock)
        recipe->link->check_clock(soak);
    if (is_long && !soak->has_crept && elapsed_ns > 2 * quarter_ns) {
        creep(soak);
        soak->has_crept = true;
    }
    /* A mistake that differs each time, for the hints to remember. */
    REQUIRE(soak, !recipe->link->write(soak, (Write){(uint16_t)(0xA000 + soak->rounds % 0x1000), 0, 4, 0}));
    lose_supply(soak);
    soak->rounds++;
}
