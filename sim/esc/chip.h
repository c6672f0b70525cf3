/* The inside of a chip, shared by its units. Nothing outside this folder includes it. */
#pragma once

#include "drive/base/bytes.h"
#include "sim/esc/clock.h"
#include "sim/esc/esc.h"
#include "sim/esc/register_map.h"

/* From one chip's port to the next one's, either way, as measured between two LAN9252s. */
enum { HOP_NS = 720 };
enum { BUS_EVENT_BITS = 8, MAX_DATAGRAM_BYTES = 2047 };

typedef enum { FROM_BUS, FROM_PDI } Side;

/* A run of addresses; `end` is just beyond it. */
typedef struct {
    uint32_t start, end;
} Span;

/* What the chips of a line have in common, and what they tell it. */
typedef struct {
    RegisterMap map;
    uint64_t time_ns;                                      /* of the frame that is passing */
    uint64_t cycle;                                        /* counts from 1 */
    size_t reach;                                          /* how many chips a frame passes */
    _Atomic uint32_t chips_with_bus_event[BUS_EVENT_BITS]; /* the firmwares change it, perhaps in several threads */
    uint16_t *woken;
    size_t woken_count;
    bool mailbox_request, mailbox_awaited;
    bool routing_changed; /* the chip just written has a new station address or FMMU */
    bool ports_changed;
} Segment;

enum { NO_BUFFER = 3 };

typedef struct {
    Span span; /* empty unless the master has enabled it */
    uint64_t written_in_cycle;
    uint8_t control;
    bool deactivated;
    uint8_t flags;            /* SM_WAS_WRITTEN and SM_WAS_READ */
    uint8_t writing, reading; /* the buffer that each side has open */
    uint8_t latest;           /* the last one completed; a mailbox is full if there is one */
    uint8_t held;             /* completed at a time that the firmware has not reached */
    uint8_t mailbox_counter;
} SyncManager;

typedef struct {
    uint64_t first_bit, end_bit; /* logical */
    uint32_t physical_bit;
    uint8_t type; /* 0 unless enabled */
} Fmmu;

typedef struct {
    uint64_t limit_ns;  /* 0 when turned off */
    uint64_t expiry_ns; /* ESC_NEVER unless it is running */
    uint64_t lapse_ns;  /* an expiry that the firmware has not reached, or ESC_NEVER */
    enum { LAPSE_NONE, LAPSE_RAISED, LAPSE_SEEN } lapse;
} Watchdog;

typedef struct {
    uint64_t system_ns; /* of the next pulse */
    uint64_t due_ns;    /* the same in simulated time, or ESC_NEVER */
} SyncSignal;

struct Esc {
    Segment *segment;
    uint8_t *eeprom;
    uint32_t eeprom_bytes, memory_bytes;
    uint64_t seed;
    uint16_t position;
    uint8_t fmmu_count;
    bool woken, reached;
    uint64_t mailbox_delay_ns;
    uint8_t counted_bus_events; /* in Segment.chips_with_bus_event */

    /* A reset clears everything from here on. */
    bool powered, configured; /* the EEPROM's first words were loaded, without which the PDI and RAM are dead */
    uint8_t bus_events, activations_written;
    uint32_t al_events, al_event_mask;
    uint64_t pdi_time_ns, held_until_ns;
    uint64_t reply_hidden_until_ns; /* from the bus, to which the mailbox reads as empty */
    Watchdog watchdog;
    SyncSignal sync[2];
    SyncManager sync_managers[ESC_SYNC_MANAGER_COUNT];
    Fmmu fmmus[ESC_MAX_FMMUS];
    bool has_two_way_fmmu, port1_latched_shut, sync_running;
    LocalClock clock;
    double mean_difference_ns;
    uint8_t memory[];
};

static inline bool touches(Span span, uint32_t address, uint32_t size) {
    return span.start < address + size && address < span.end;
}

static inline uint64_t time_on(const Esc *esc, Side side) {
    return side == FROM_BUS ? esc->segment->time_ns : esc->pdi_time_ns;
}

static inline void count_up(uint8_t *counter) {
    if (*counter < UINT8_MAX) ++*counter;
}

/* chip.c. Reads and writes return whether any byte was served, which is what the working counter counts. */
Esc *chip_create(const EscSetup *setup, Segment *segment, uint16_t position);
void chip_power(Esc *esc, bool on, uint64_t time_ns);
bool address_space_read(Esc *esc, Side side, uint32_t address, uint8_t *data, uint32_t size);
bool address_space_write(Esc *esc, Side side, uint32_t address, const uint8_t *data, uint32_t size);
void chip_wake(Esc *esc);
void chip_set_bus_events(Esc *esc, unsigned events);

/* register_access.c */
void registers_reset(Esc *esc);
bool registers_read(Esc *esc, Side side, Span span, uint8_t *data);
bool registers_write(Esc *esc, Side side, Span span, const uint8_t *data);

/* sync_manager.c, through which every access to RAM goes. */
void sync_managers_reset(Esc *esc);
bool sync_manager_locks(const Esc *esc, uint32_t register_address);
void sync_managers_before_read(Esc *esc, Side side, Span span);
void sync_managers_after_pdi_read(Esc *esc, Span span);
void sync_managers_after_write(Esc *esc, Side side, Span span);
void sync_managers_release_held(Esc *esc);
void sync_managers_forget_counters(Esc *esc);
bool ram_read(Esc *esc, Side side, Span span, uint8_t *data);
bool ram_write(Esc *esc, Side side, Span span, const uint8_t *data);
/* The byte that a write from the bus would replace, with no side effect. */
uint8_t memory_peek(const Esc *esc, uint32_t address);
bool outputs_written_this_cycle(const Esc *esc, Span span);

/* fmmu.c */
typedef struct {
    uint32_t address, size;
    uint8_t *data;
    uint8_t directions; /* FMMU_READS and FMMU_WRITES */
} LogicalAccess;

void fmmus_decode(Esc *esc);
/* Returns the directions in which something was served. */
unsigned fmmus_serve(Esc *esc, const LogicalAccess *access);
bool fmmus_repeat_outputs(const Esc *esc, const LogicalAccess *access);

/* watchdog.c */
void watchdog_reset(Esc *esc);
void watchdog_feed(Esc *esc);
void watchdog_advance(Esc *esc);
void watchdog_before_read(Esc *esc, Side side);
void watchdog_after_pdi_read(Esc *esc, Span span);
void watchdog_set_limit(Esc *esc);

/* eeprom.c */
void eeprom_reset(Esc *esc);
bool eeprom_locks(const Esc *esc, Side side, uint32_t register_address);
void eeprom_after_write(Esc *esc, Side side, Span span);

/* distributed_clock.c */
void dc_reset(Esc *esc, uint64_t time_ns);
uint64_t dc_system_time(const Esc *esc, Side side);
void dc_after_write(Esc *esc, Span span);

/* sync_unit.c */
void sync_unit_reset(Esc *esc);
void sync_unit_advance(Esc *esc);
void sync_unit_after_pdi_read(Esc *esc, Span span);
void sync_unit_after_write(Esc *esc, Span span);
void sync_unit_before_read(Esc *esc);
