/* Faults that a test puts on a rig's buses on purpose. docs/injection.md says what each does on each bus. */
#pragma once

#include "sim/rig/station.h"

#define NO_BREAK SIZE_MAX

typedef enum { LOSE_EITHER, LOSE_REQUESTS, LOSE_REPLIES } LossSide;

typedef struct {
    double drop;        /* the chance that a frame is lost */
    uint32_t drop_next; /* so many are lost for certain; it counts down */
    LossSide drop_side;
    uint64_t delay_ns;  /* of all that the master receives */
    size_t break_after; /* the number of the last drive before the break, 0 to cut all off, or NO_BREAK */

    unsigned drive; /* that the rest are for; 0 for every drive */
    bool aborts;
    uint32_t abort_address, abort_code;
    uint64_t sdo_delay_ns, boot_delay_ns;
} Injection;

static const Injection no_injection = {.break_after = NO_BREAK, .abort_code = ABORT_GENERAL};

typedef enum { FATE_DELIVERED, FATE_REQUEST_LOST, FATE_REPLY_LOST } Fate;

/* For a request and its reply, which are lost at most once between them. `random` is the generator's state. */
Fate injection_exchange_fate(Injection *injection, uint64_t *random);
/* For a frame that stands alone, as on CAN. */
bool injection_loses(Injection *injection, uint64_t *random, LossSide side);

static inline bool injection_cuts_off(const Injection *injection, const Station *station) {
    return station->setup.number > injection->break_after;
}

uint64_t injection_sdo_delay_ns(const Injection *injection, const Station *station);
/* Gives a station its part. */
void injection_apply(const Injection *injection, Station *station);
/* Whether an event only tells of an injected abort, which is no mistake of the master's. */
bool injection_caused(const Station *station, const Event *event);

static inline bool injection_disturbs_frames(const Injection *injection) {
    return injection->drop > 0 || injection->drop_next || injection->delay_ns || injection->break_after != NO_BREAK;
}
