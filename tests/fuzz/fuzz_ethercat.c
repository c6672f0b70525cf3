/* Ethernet frames on a line of two drives: datagrams, the chips' registers, FMMUs, sync managers, EEPROM and clocks,
 * and the state machine behind them. */
#include "tests/fuzz/ethercat_master.h"

#include <string.h>

enum { AT_ETHER_TYPE = 12, AT_HEADER = 14, AT_DATAGRAMS = 16, MAX_FRAME_BYTES = 4200, MAX_DATAGRAM_BYTES = 2047 };
enum { AT_ADDRESS = 2, AT_OFFSET = 4, AT_LENGTH = 6, AT_DATA = 10, DATAGRAM_OVERHEAD = 12, MORE_FOLLOW = 0x8000 };

/* From memory of exactly the frame's size, so that a step beyond it is seen. */
static void pass(Bench *bench, const uint8_t *frame, size_t size, uint32_t delay_ns) {
    static uint8_t *exact; /* not a local, since time passes here */
    Rig *rig = bench->rig;
    free(exact);
    exact = malloc(size);
    REQUIRE(exact);
    memcpy(exact, frame, size);
    const uint64_t last_ns = rig->frame_ns > rig->time_ns ? rig->frame_ns : rig->time_ns;
    const EscPassage passage = rig_pass_frame(rig, exact, size, last_ns + delay_ns);
    REQUIRE(!passage.answered || size >= AT_DATAGRAMS + DATAGRAM_OVERHEAD);
    REQUIRE(size < AT_DATAGRAMS || memcmp(exact + AT_ETHER_TYPE, frame + AT_ETHER_TYPE, 4) == 0);
    rig_finish_frame(rig, passage);
}

/* A command, one byte of flags, an address, a length, and data, of which a long datagram gives only the start. */
static size_t make_datagram(uint8_t *datagram, Script *script) {
    enum { SLAVE = 0x03, ANY_SLAVE = 3, LONG = 0x04, LONG_DATA_BYTES = 16 };
    memset(datagram, 0, AT_DATA);
    datagram[0] = script_u8(script) % 16;
    const unsigned flags = script_u8(script);
    put_u16(datagram + AT_ADDRESS, (flags & SLAVE) == ANY_SLAVE ? script_u16(script) : (uint16_t) - (flags & SLAVE));
    put_u16(datagram + AT_OFFSET, script_u16(script));
    const uint16_t size = flags & LONG ? script_u16(script) & MAX_DATAGRAM_BYTES : (uint16_t)(flags >> 3);
    put_u16(datagram + AT_LENGTH, size);
    memset(datagram + AT_DATA, 0, size + 2U);
    script_bytes(script, datagram + AT_DATA, flags & LONG && size > LONG_DATA_BYTES ? LONG_DATA_BYTES : size);
    return size + (size_t)DATAGRAM_OVERHEAD;
}

static void pass_datagrams(Bench *bench, Script *script, unsigned count, uint32_t delay_ns) {
    uint8_t frame[MAX_FRAME_BYTES] = {[AT_ETHER_TYPE] = 0x88, 0xA4};
    size_t size = AT_DATAGRAMS;
    for (bool more = true; more;) {
        uint8_t *datagram = frame + size;
        size += make_datagram(datagram, script);
        more = --count > 0 && size + DATAGRAM_OVERHEAD + MAX_DATAGRAM_BYTES <= sizeof frame;
        if (more) put_u16(datagram + AT_LENGTH, get_u16(datagram + AT_LENGTH) | MORE_FOLLOW);
    }
    put_u16(frame + AT_HEADER, (uint16_t)(0x1000 | ((size - AT_DATAGRAMS) & MAX_DATAGRAM_BYTES)));
    pass(bench, frame, size, delay_ns);
}

static void pass_raw_frame(Bench *bench, Script *script) {
    uint8_t frame[UINT8_MAX] = {0};
    const size_t size = script_u8(script);
    if (size > AT_ETHER_TYPE) script_bytes(script, frame + AT_ETHER_TYPE, size - AT_ETHER_TYPE);
    pass(bench, frame, size, 0);
}

static void disturb_line(Bench *bench, unsigned detail) {
    enum { BREAK = 3, LOSE_NEXT = 4, SLOW_MAILBOX = 8, NEIGHBOUR_OFF = 16 };
    Rig *rig = bench->rig;
    Injection injection = no_injection;
    injection.drop_next = detail & LOSE_NEXT ? 1 : 0;
    rig_inject(rig, &injection);
    esc_line_break(rig->line, BREAK - (detail & BREAK));
    esc_delay_mailbox(bench->station->chip, detail & SLOW_MAILBOX ? TICK_NS : 0);
    rig_power(rig, &rig->stations[1], !(detail & NEIGHBOUR_OFF));
}

/* Whatever was written to the chip, switching it off and on must help, unless its EEPROM was spoilt. */
static void check_recovery(Bench *bench) {
    size_t size = 0;
    if (memcmp(esc_eeprom(bench->station->chip, &size), bench->station->sii, SII_BYTES) != 0) return;
    disturb_line(bench, 0);
    bench_restart(bench);
    master_check_alive(bench);
}

static void play(Bench *bench, Script *script) {
    enum { DATAGRAMS, LATE_DATAGRAM, RAW, REQUEST, CYCLE, LINE, RECOVER, DISTURB, KINDS, DELAY_STEP_NS = 20011 };
    while (script->left) {
        const unsigned choice = script_u8(script), detail = choice / KINDS;
        switch (choice % KINDS) {
        case DATAGRAMS: pass_datagrams(bench, script, detail % 4 + 1, 0); break;
        case LATE_DATAGRAM: pass_datagrams(bench, script, 1, detail * DELAY_STEP_NS); break;
        case RAW: pass_raw_frame(bench, script); break;
        case REQUEST: master_request(bench, (AlState)(detail & AL_STATE_MASK)); break;
        case CYCLE: master_cycle(bench, script); break;
        case LINE: disturb_line(bench, detail); break;
        case RECOVER: check_recovery(bench); return;
        default: bench_disturb(bench, script); break;
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const Scenario scenario = {master_speaks_to,      .has_neighbour = true,     .tries_lockstep = true,
                                      .start_count = STARTS, .prepare = master_prepare, .play = play};
    return bench_fuzz(&scenario, data, size);
}
