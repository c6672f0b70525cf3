/* The sync managers, and the RAM that they guard. An access to a buffer's first byte opens it, and one to its last
 * byte hands it to the other side. */
#include "sim/esc/chip.h"

enum { SM_READ_OPEN = 1 << 6, SM_WRITE_OPEN = 1 << 7 }; /* SM_STATUS */
enum { MAILBOX_COUNTER_BYTE = 5, MAILBOX_COUNTER_MASK = 0x70 };

static bool is_mailbox(const SyncManager *sm) {
    return (sm->control & SM_MODE_MASK) == SM_MODE_MAILBOX;
}

static Side writer(const SyncManager *sm) {
    return (sm->control & SM_DIRECTION_MASK) == SM_MASTER_WRITES ? FROM_BUS : FROM_PDI;
}

static uint32_t length(const SyncManager *sm) {
    return sm->span.end - sm->span.start;
}

static uint8_t status(const SyncManager *sm) {
    if (length(sm) == 0) return 0;
    unsigned bits = sm->flags;
    if (is_mailbox(sm))
        bits |= sm->latest != NO_BUFFER ? SM_MAILBOX_FULL : 0;
    else
        bits |= (unsigned)sm->latest << SM_LAST_BUFFER_SHIFT;
    return (uint8_t)(bits | (sm->reading != NO_BUFFER ? SM_READ_OPEN : 0) |
                     (sm->writing != NO_BUFFER ? SM_WRITE_OPEN : 0));
}

/* Each side's event says that the other side has finished with a buffer. */
static void show_events(Esc *esc, const SyncManager *sm) {
    const unsigned number = (unsigned)(sm - esc->sync_managers);
    const unsigned by_master = writer(sm) == FROM_BUS ? SM_WAS_WRITTEN : SM_WAS_READ;
    esc->al_events &= ~((uint32_t)AL_EVENT_SM0 << number);
    if ((sm->flags & by_master) && (sm->control & SM_PDI_EVENT)) esc->al_events |= (uint32_t)AL_EVENT_SM0 << number;

    const unsigned bus_bit = (unsigned)BUS_EVENT_SM0 << number;
    const bool for_master = (sm->flags & ~by_master) && (sm->control & SM_BUS_EVENT);
    if (for_master != ((esc->bus_events & bus_bit) != 0)) chip_set_bus_events(esc, esc->bus_events ^ bus_bit);
}

static void empty(SyncManager *sm) {
    sm->flags = sm->mailbox_counter = 0;
    sm->writing = sm->reading = sm->latest = sm->held = NO_BUFFER;
}

void sync_managers_reset(Esc *esc) {
    for (unsigned n = 0; n < ESC_SYNC_MANAGER_COUNT; n++)
        empty(&esc->sync_managers[n]);
}

void sync_managers_forget_counters(Esc *esc) {
    for (unsigned n = 0; n < ESC_SYNC_MANAGER_COUNT; n++)
        esc->sync_managers[n].mailbox_counter = 0;
}

bool sync_manager_locks(const Esc *esc, uint32_t register_address) {
    const uint32_t offset = (register_address - ESC_SYNC_MANAGERS) % SM_BYTES;
    const SyncManager *sm = &esc->sync_managers[(register_address - ESC_SYNC_MANAGERS) / SM_BYTES];
    return offset == SM_STATUS || (offset < SM_STATUS && length(sm) != 0 && !sm->deactivated);
}

static void configure(Esc *esc, unsigned number) {
    SyncManager *sm = &esc->sync_managers[number];
    const uint8_t *registers = &esc->memory[sm_register(number, 0)];
    const uint32_t start = get_u16(&registers[SM_START]);
    const uint32_t size = registers[SM_ACTIVATION] & SM_ENABLED ? get_u16(&registers[SM_LENGTH]) : 0;
    sm->span = size ? (Span){start, start + size} : (Span){0, 0};
    sm->control = registers[SM_CONTROL];
    sm->deactivated = registers[SM_PDI_CONTROL] & SM_DEACTIVATED;
    if (size == 0 || sm->deactivated) empty(sm);
    if (size == 0) sm->written_in_cycle = 0;
    show_events(esc, sm);
}

void esc_delay_mailbox(Esc *esc, uint64_t delay_ns) {
    esc->mailbox_delay_ns = delay_ns;
    if (delay_ns == 0) esc->reply_hidden_until_ns = 0;
}

/* Call only when `side` looks at this sync manager. */
static bool hides_reply(const Esc *esc, const SyncManager *sm, Side side) {
    const bool hides = esc->segment->time_ns < esc->reply_hidden_until_ns && side == FROM_BUS && length(sm) != 0 &&
                       is_mailbox(sm) && writer(sm) == FROM_PDI;
    if (hides) esc->segment->mailbox_awaited = true;
    return hides;
}

void sync_managers_before_read(Esc *esc, Side side, Span span) {
    for (unsigned n = 0; n < ESC_SYNC_MANAGER_COUNT; n++) {
        const SyncManager *sm = &esc->sync_managers[n];
        const uint16_t address = sm_register(n, SM_STATUS);
        esc->memory[address] = touches(span, address, 1) && hides_reply(esc, sm, side) ? 0 : status(sm);
    }
}

void sync_managers_after_write(Esc *esc, Side side, Span span) {
    for (unsigned n = 0; n < ESC_SYNC_MANAGER_COUNT; n++) {
        if (touches(span, sm_register(n, 0), SM_BYTES)) configure(esc, n);
        if (side == FROM_BUS && touches(span, sm_register(n, SM_ACTIVATION), 1)) {
            esc->activations_written |= (uint8_t)(1U << n);
            esc->al_events |= AL_EVENT_SM_ACTIVATION;
        }
    }
}

void sync_managers_after_pdi_read(Esc *esc, Span span) {
    for (unsigned n = 0; n < ESC_SYNC_MANAGER_COUNT; n++)
        if (touches(span, sm_register(n, SM_ACTIVATION), 1)) esc->activations_written &= (uint8_t) ~(1U << n);
    if (!esc->activations_written) esc->al_events &= ~(uint32_t)AL_EVENT_SM_ACTIVATION;
}

static void hand_to_reader(SyncManager *sm, uint8_t buffer) {
    sm->latest = buffer;
    sm->held = NO_BUFFER;
    sm->flags |= SM_WAS_WRITTEN;
}

void sync_managers_release_held(Esc *esc) {
    esc->held_until_ns = ESC_NEVER;
    for (SyncManager *sm = esc->sync_managers; sm < esc->sync_managers + ESC_SYNC_MANAGER_COUNT; sm++) {
        if (sm->held == NO_BUFFER) continue;
        hand_to_reader(sm, sm->held);
        show_events(esc, sm);
    }
}

/* The three buffers lie one after another in RAM, so a master that leaves them too little room corrupts its data, as
 * on a real chip. NULL if the bytes would lie beyond the RAM. */
static uint8_t *locate(Esc *esc, const SyncManager *sm, unsigned buffer, Span span) {
    const uint32_t shift = buffer * length(sm);
    return span.end + shift <= esc->memory_bytes ? &esc->memory[span.start + shift] : NULL;
}

static void open_for_writing(SyncManager *sm) {
    if (is_mailbox(sm) && sm->latest != NO_BUFFER) return;
    uint8_t buffer = 0;
    while (buffer < NO_BUFFER && (buffer == sm->latest || buffer == sm->reading || buffer == sm->held))
        buffer++;
    if (buffer == NO_BUFFER) {
        buffer = sm->held;
        sm->held = NO_BUFFER;
    }
    sm->writing = buffer;
    sm->flags &= (uint8_t)~SM_WAS_READ;
}

static void note_request(Esc *esc, SyncManager *sm) {
    if (length(sm) <= MAILBOX_COUNTER_BYTE) return;
    const uint8_t counter = esc->memory[sm->span.start + MAILBOX_COUNTER_BYTE] & MAILBOX_COUNTER_MASK;
    if (counter == 0 || counter != sm->mailbox_counter) esc->segment->mailbox_request = true;
    sm->mailbox_counter = counter;
    esc->reply_hidden_until_ns = esc->segment->time_ns + esc->mailbox_delay_ns;
}

static void finish_writing(Esc *esc, SyncManager *sm, Side side) {
    const uint8_t buffer = sm->writing;
    sm->writing = NO_BUFFER;
    if (side == FROM_BUS && !is_mailbox(sm) && esc->segment->time_ns > esc->pdi_time_ns) {
        sm->held = buffer;
        esc->held_until_ns = esc->segment->time_ns;
    } else {
        hand_to_reader(sm, buffer);
    }
    if (side == FROM_PDI) return;
    if (is_mailbox(sm)) note_request(esc, sm);
    if (sm->control & SM_FEEDS_WATCHDOG) watchdog_feed(esc);
    chip_wake(esc);
}

static bool write_buffer(Esc *esc, SyncManager *sm, Side side, Span span, const uint8_t *data) {
    if (side != writer(sm)) return false;
    /* Even refused outputs mark the master's cycle, or lockstep time would stop while the firmware shuts them out. */
    if (side == FROM_BUS && !is_mailbox(sm) && span.end == sm->span.end) sm->written_in_cycle = esc->segment->cycle;
    if (sm->deactivated) return false;
    if (span.start == sm->span.start && sm->writing == NO_BUFFER) open_for_writing(sm);
    uint8_t *bytes = sm->writing == NO_BUFFER ? NULL : locate(esc, sm, sm->writing, span);
    if (bytes) {
        copy_bytes(bytes, data, span.end - span.start);
        if (span.end == sm->span.end) finish_writing(esc, sm, side);
    }
    show_events(esc, sm);
    return bytes != NULL;
}

static void open_for_reading(SyncManager *sm) {
    const bool never_written = !is_mailbox(sm) && sm->latest == NO_BUFFER;
    sm->reading = never_written ? NO_BUFFER - 1 : sm->latest;
    sm->flags &= (uint8_t)~SM_WAS_WRITTEN;
}

static void finish_reading(Esc *esc, SyncManager *sm, Side side) {
    sm->reading = NO_BUFFER;
    sm->flags |= SM_WAS_READ;
    if (is_mailbox(sm)) sm->latest = NO_BUFFER;
    if (side == FROM_BUS) chip_wake(esc);
}

static bool read_buffer(Esc *esc, SyncManager *sm, Side side, Span span, uint8_t *data) {
    if (side == writer(sm) || sm->deactivated || hides_reply(esc, sm, side)) return false;
    if (span.start == sm->span.start) open_for_reading(sm);
    const uint8_t *bytes = sm->reading == NO_BUFFER ? NULL : locate(esc, sm, sm->reading, span);
    if (bytes) {
        copy_bytes(data, bytes, span.end - span.start);
        if (span.end == sm->span.end) finish_reading(esc, sm, side);
    }
    show_events(esc, sm);
    return bytes != NULL;
}

/* Shortens `part` to what one sync manager guards, or none does. Returns its number, or the count for none. */
static unsigned find_guard(const Esc *esc, Span *part) {
    for (unsigned n = 0; n < ESC_SYNC_MANAGER_COUNT; n++) {
        const Span guarded = esc->sync_managers[n].span;
        if (guarded.start < ESC_RAM || guarded.end <= part->start || guarded.start >= part->end) continue;
        if (guarded.start > part->start) {
            part->end = guarded.start;
            continue;
        }
        if (guarded.end < part->end) part->end = guarded.end;
        return n;
    }
    return ESC_SYNC_MANAGER_COUNT;
}

bool ram_read(Esc *esc, Side side, Span span, uint8_t *data) {
    bool served = false;
    for (Span part = span; part.start < span.end; part = (Span){part.end, span.end}) {
        const unsigned guard = find_guard(esc, &part);
        uint8_t *to = data + (part.start - span.start);
        if (guard < ESC_SYNC_MANAGER_COUNT) {
            served |= read_buffer(esc, &esc->sync_managers[guard], side, part, to);
        } else {
            copy_bytes(to, &esc->memory[part.start], part.end - part.start);
            served = true;
        }
    }
    return served;
}

bool ram_write(Esc *esc, Side side, Span span, const uint8_t *data) {
    bool served = false;
    for (Span part = span; part.start < span.end; part = (Span){part.end, span.end}) {
        const unsigned guard = find_guard(esc, &part);
        const uint8_t *from = data + (part.start - span.start);
        if (guard < ESC_SYNC_MANAGER_COUNT) {
            served |= write_buffer(esc, &esc->sync_managers[guard], side, part, from);
        } else {
            copy_bytes(&esc->memory[part.start], from, part.end - part.start);
            served = true;
        }
    }
    return served;
}

uint8_t memory_peek(const Esc *esc, uint32_t address) {
    Span byte = {address, address + 1};
    const unsigned guard = find_guard(esc, &byte);
    if (guard < ESC_SYNC_MANAGER_COUNT) {
        const SyncManager *sm = &esc->sync_managers[guard];
        const unsigned newest = sm->held != NO_BUFFER ? sm->held : sm->latest;
        const unsigned buffer = sm->writing != NO_BUFFER ? sm->writing : newest;
        if (buffer != NO_BUFFER) address += buffer * length(sm);
    }
    return address < esc->memory_bytes ? esc->memory[address] : 0;
}

bool outputs_written_this_cycle(const Esc *esc, Span span) {
    for (const SyncManager *sm = esc->sync_managers; sm < esc->sync_managers + ESC_SYNC_MANAGER_COUNT; sm++)
        if (sm->written_in_cycle == esc->segment->cycle && touches(span, sm->span.start, length(sm))) return true;
    return false;
}
