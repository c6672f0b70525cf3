/* The mailbox, through the chip: headers, counters, repeats, replies left unread, emergencies and fragments between
 * them, and changes of state. fuzz_coe and fuzz_foe go deeper into what it carries. */
#include "tests/fuzz/ethercat_master.h"

enum { AT_LENGTH = 0, AT_TYPE = 5, MOST_FRAGMENTS = 1000 };

/* A length, the header's last byte, and the data. A raw message gives its header too. */
static void send(Bench *bench, Script *script, bool raw) {
    uint8_t message[MASTER_MAX_DATA_BYTES] = {0};
    const uint8_t size = script_u8(script);
    message[AT_LENGTH] = size;
    if (!raw) message[AT_TYPE] = script_u8(script);
    script_bytes(script, raw ? message : message + MAILBOX_HEADER_BYTES, size);
    master_send_mail(bench, message);
}

static void receive(Bench *bench) {
    uint8_t message[MASTER_MAX_DATA_BYTES];
    master_receive_mail(bench, message);
}

/* Unasked, a drive must fall silent. */
static void drain(Bench *bench) {
    uint8_t message[MASTER_MAX_DATA_BYTES];
    for (unsigned count = 0; master_receive_mail(bench, message); count++)
        REQUIRE(count < MOST_FRAGMENTS);
}

static void flip_activation(Bench *bench, SyncManagerUse use, uint8_t bits) {
    const uint16_t address = master_sm_register(bench, use, SM_ACTIVATION);
    const uint8_t activation = master_get_byte(bench, address) ^ bits;
    master_write(bench, address, &activation, 1);
}

/* As a master that splits a message, or gives up half way. */
static void touch_part(Bench *bench, Script *script, bool writing) {
    const EthercatLayout *layout = &bench->model->ethercat;
    uint8_t data[MASTER_MAX_DATA_BYTES] = {0};
    const unsigned at = script_u16(script) % layout->mailbox_bytes;
    const uint16_t size = (uint16_t)(script_u16(script) % (layout->mailbox_bytes - at) + 1);
    if (writing)
        master_write(bench, (uint16_t)(layout->mailbox_out_address + at), data, size);
    else
        master_read(bench, (uint16_t)(layout->mailbox_in_address + at), data, size);
}

static void play(Bench *bench, Script *script) {
    enum { EXCHANGE, SEND, SEND_RAW, RECEIVE, DRAIN, REPEAT, SWITCH, PART, REQUEST, CYCLE, DISTURB, KINDS = 16 };
    while (script->left) {
        const unsigned choice = script_u8(script), detail = choice / KINDS;
        switch (choice % KINDS) {
        case SEND: send(bench, script, false); break;
        case SEND_RAW: send(bench, script, true); break;
        case RECEIVE: receive(bench); break;
        case DRAIN: drain(bench); break;
        case REPEAT: flip_activation(bench, SM_MAILBOX_IN, SM_REPEAT_REQUEST); break;
        case SWITCH: flip_activation(bench, detail % 2 ? SM_MAILBOX_IN : SM_MAILBOX_OUT, SM_ENABLED); break;
        case PART: touch_part(bench, script, detail % 2); break;
        case REQUEST: master_request(bench, (AlState)detail); break;
        case CYCLE: master_cycle(bench, script); break;
        case DISTURB: bench_disturb(bench, script); break;
        default: send(bench, script, false); receive(bench);
        }
    }
    master_check_alive(bench);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const Scenario scenario = {master_speaks_to, .tries_lockstep = true, .start_count = STARTS,
                                      .prepare = master_prepare, .play = play};
    return bench_fuzz(&scenario, data, size);
}
