/* The soak: a master that works one axis through the C library, for as long as it is told. See docs/soak.md. */
#pragma once

#include "drive/base/bytes.h"
#include "include/drive402.h"

#include <math.h>

#define MS UINT64_C(1000000)
#define SECOND (1000 * MS)

enum { WATCHDOG_MS = 100 };
/* Home reads just below the wrap of 6064h, so that even the slowest axis crosses it. */
enum { HOME_UNITS = INT32_MAX - 1000 };

typedef struct Soak Soak;

typedef struct {
    uint16_t index;
    uint8_t sub, bytes;
    int64_t value;
} Write;

/* A master's side of one bus. */
typedef struct {
    const char *name, *rig_option;
    const char *trip_event; /* what the log calls the end of WATCHDOG_MS of silence */
    unsigned cycle_ms;
    void (*connect)(Soak *soak);
    /* Sends the controlword and the target, takes a cycle, and fetches the statusword and the position. */
    void (*cycle)(Soak *soak);
    bool (*write)(Soak *soak, Write write); /* false if the drive refuses */
    uint32_t (*read)(Soak *soak, uint16_t index, uint8_t sub);
    /* Any of these may be NULL. */
    void (*feed_watchdog)(Soak *soak); /* where a cycle does not always */
    void (*recover)(Soak *soak);       /* after the watchdog has tripped */
    void (*check_clock)(Soak *soak);   /* just after a cycle */
} Link;

extern const Link ethercat_link, canopen_pdo_link, canopen_sdo_link, modbus_link;

/* How to work one model on one bus. */
typedef struct {
    const char *model;
    const Link *link;
    const Write *settings; /* ends with index 0 */
    uint8_t sub;           /* of the first axis's 6064h, 607Ah and 6081h */
    double units_per_rev;
    double speed_rps, speed_units_per_rps; /* the second is that of 6081h */
    bool has_csp, has_demand, has_probe_time;
    bool counts_half_ms;  /* in 1017h */
    bool loses_steps;     /* it cannot know where a coasting motor ends */
    int8_t homing_method; /* on the negative limit switch; 0 for none */
    bool homes_on_index;
    double count_rev;  /* how far 6064h may be from the shaft */
    double settle_rev; /* how far it may rest from its target */
} Recipe;

extern const Recipe recipes[]; /* ends with a NULL model */

struct Soak {
    const Recipe *recipe;
    drive402_rig *rig;
    uint64_t start_ns, duration_ns;
    uint64_t wrap_ns; /* when the 32-bit clocks wrap, if the drive was aged; or else 0 */
    uint64_t random;
    bool has_crept;

    uint16_t controlword, statusword;
    int64_t target, position; /* the bus has their low halves */

    /* Where the count and the shaft were last tied together. */
    int64_t origin;
    double origin_rev;

    /* The link's own. */
    uint16_t mailbox_out, mailbox_in, mailbox_bytes, sent_controlword;
    int64_t sent_target;
    uint8_t mail_counter;
    uint64_t cycles, clock_offset_ns, heartbeat_start_ns, heartbeats;

    /* What the first round took, which every later one must. */
    uint64_t move_ns, undervoltage_ns;

    uint64_t rounds, homings, position_wraps, events;
    double worst_count_rev;
};

__attribute__((format(printf, 2, 3))) _Noreturn void soak_fail(const Soak *soak, const char *format, ...);

#define REQUIRE(soak, condition) ((condition) ? (void)0 : soak_fail(soak, "%s:%d: %s", __FILE__, __LINE__, #condition))
#define REQUIRE_NEAR(soak, actual, expected, tolerance)                                                                \
    (fabs((double)(actual) - (double)(expected)) <= (double)(tolerance)                                                \
         ? (void)0                                                                                                     \
         : soak_fail(soak, "%s:%d: %s is %.12g, not %.12g", __FILE__, __LINE__, #actual, (double)(actual),             \
                     (double)(expected)))

static inline uint64_t soak_time_ns(const Soak *soak) {
    return drive402_time_ns(soak->rig);
}

static inline void soak_write(Soak *soak, Write write) {
    if (!soak->recipe->link->write(soak, write))
        soak_fail(soak, "%04X:%02X refuses %lld", write.index, write.sub, (long long)write.value);
}

/* Extends 6064h to 64 bits, as a master must. */
static inline void soak_take_position(Soak *soak, uint32_t position) {
    const int64_t step = (int32_t)(position - (uint32_t)soak->position);
    soak->position_wraps += (int32_t)soak->position + step != (int32_t)position;
    soak->position += step;
}

/* Connects, sets the drive up and enables it. */
void soak_begin(Soak *soak);
void soak_round(Soak *soak);
