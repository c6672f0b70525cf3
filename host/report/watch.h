/* Hints that no single event shows, found by looking at a drive's bus stack after each of its polls. Looking changes
 * nothing, and costs a microcontroller nothing. */
#pragma once

#include "host/report/notice.h"
#include "sim/rig/station.h"

/* A time without outputs that made the drive leave OP. */
typedef struct {
    uint16_t code;  /* AlCode; 0 for no gap */
    uint32_t limit; /* as EVENT_BUS_TRIPPED gives it */
    uint64_t tripped_ns;
} Gap;

typedef struct {
    uint8_t state;                     /* AlState, at the last look */
    uint64_t outputs_ns;               /* when they last came, or OP was entered */
    uint32_t requests, latest_address; /* in the mailbox, since then */
    Gap gap;
    const PdoField *written_field; /* a mapped object that an SDO has written since then; NULL for none */
    uint8_t written[sizeof(uint32_t)], mapped[sizeof(uint32_t)];
    uint64_t sync_checked_ns, sync_off_ns;
    uint16_t unheard_controlword; /* what the outputs have asked for in SAFE-OP... */
    uint8_t unheard_axis;
    uint64_t unheard_ns, unheard_last_ns; /* ...from when, and until when */
    bool told_sync, told_late, told_unheard;
} EthercatWatch;

typedef struct {
    uint8_t state;    /* NmtState, at the last look */
    uint64_t sync_ns; /* of the last SYNC, or of entering Operational */
    uint64_t sync_interval_ns;
    uint32_t waiting_id, waiting_count; /* synchronous RPDOs since then */
    bool synchronised;                  /* a SYNC has come in Operational */
    uint64_t checked_ns;
    CanFrame write; /* the last expedited SDO write in Operational, and its time */
    uint64_t write_ns;
    bool heard_rpdos[PDO_MAPPINGS_EACH_WAY];
    bool told_sync;
} CanWatch;

/* `axis` counts from 1, and 0 is the whole drive. Hints with the same code and subject are repeats. */
typedef void WatchHint(void *context, const Station *station, unsigned axis, uint32_t subject, const Notice *notice);

/* Fill in the first four, and zero the rest, at each power-up. */
typedef struct {
    Station *station;
    WatchHint *hint;
    void *context;
    const uint64_t *disturbed_ns; /* when frames were last kept from the drives on purpose; 0 for never */

    Event refused_write; /* the one since INIT that best explains a wrong mapping; its abort is 0 for none */
    EthercatWatch ethercat;
    CanWatch can;
} BusWatch;

void watch_ethercat(BusWatch *watch);
void watch_ethercat_trip(BusWatch *watch, const Event *event);
void watch_can(BusWatch *watch);
/* Before the drive serves it. */
void watch_can_frame(BusWatch *watch, const CanFrame *frame);
/* The run is over, so what was still given the benefit of the doubt is said. */
void watch_ethercat_finish(BusWatch *watch);
void watch_can_finish(BusWatch *watch);

/* The field of the list that holds this object; NULL if it is not mapped there. */
const PdoField *watch_find_field(const BusWatch *watch, const PdoList *list, SdoAddress address);
/* Says so if what an SDO wrote is not what the process data hold. */
void watch_compare_write(const BusWatch *watch, const PdoField *field, const uint8_t *written, const uint8_t *outputs);
void watch_say(const BusWatch *watch, unsigned axis, uint32_t subject, const char *code, const char *format, ...)
    __attribute__((format(printf, 5, 6)));

static inline double ms_from_ns(uint64_t time_ns) {
    return (double)time_ns / 1e6;
}
