/* CoE: SDO transfers, complete access, SDO information, and PDO mappings, which are then put to use. Requests and
 * replies are in memory of exactly their size, so that a step beyond one is seen. */
#include "drive/dictionary/sdo_complete.h"
#include "tests/fuzz/ethercat_master.h"

#include <string.h>

enum { AT_SERVICE = 1, AT_COMMAND = 2, AT_INDEX = 3, AT_SUB = 5, AT_VALUE = 6, AT_DATA = 10, AT_INFO_INDEX = 6 };
enum { SDO_REQUEST = 0x20, SDO_REPLY = 0x30, SDO_INFORMATION = 0x80, COMPLETE_ACCESS = 0x10, SMALLEST_ROOM = 10 };

typedef struct {
    Bench *bench;
    Script *script;
    uint16_t room; /* of a reply */
    uint8_t request[AT_DATA + SDO_MAX_BYTES], reply[MAILBOX_MAX_BYTES];
} Client;

static void exchange(Client *client, size_t size) {
    Coe *coe = &client->bench->station->ethercat.mailbox.coe;
    uint8_t *request = malloc(size);
    Reply reply = {calloc(client->room, 1), client->room};
    REQUIRE(request && reply.data);
    memcpy(request, client->request, size);
    const MailboxError error = coe_serve(coe, client->bench->drive, (Request){request, (uint16_t)size}, &reply);
    REQUIRE(reply.size <= reply.room && (!error || reply.size == 0));
    const unsigned service = reply.data[AT_SERVICE];
    const bool aborted =
        service == SDO_REQUEST && reply.data[AT_COMMAND] == SDO_ABORT && get_u32(reply.data + AT_VALUE);
    REQUIRE(reply.size == 0 || service == SDO_INFORMATION ||
            (reply.size >= AT_DATA && (service == SDO_REPLY || aborted)));
    REQUIRE(coe->transfer.phase == SDO_IDLE ||
            (coe->transfer.done <= coe->transfer.size && coe->transfer.size <= SDO_MAX_BYTES));
    memcpy(client->reply, reply.data, reply.room);
    while (coe_has_fragment(coe)) {
        reply.size = 0;
        coe_next_fragment(coe, client->bench->drive, &reply);
        REQUIRE(reply.size > AT_INFO_INDEX && reply.size <= reply.room);
    }
    free(request);
    free(reply.data);
    rig_settle(client->bench->rig, client->bench->station);
}

static void begin(Client *client, unsigned command, uint16_t index, uint8_t sub, uint32_t value) {
    put_u16(client->request, SDO_REQUEST << 8);
    client->request[AT_COMMAND] = (uint8_t)command;
    put_u16(client->request + AT_INDEX, index);
    client->request[AT_SUB] = sub;
    put_u32(client->request + AT_VALUE, value);
}

static void download(Client *client, const Object *row, uint32_t value) {
    const unsigned unused = (SDO_EXPEDITED_BYTES - object_size(row)) & SDO_EXPEDITED_UNUSED_MASK;
    begin(client, SDO_DOWNLOAD | SDO_EXPEDITED | SDO_SIZE_GIVEN | unused << SDO_EXPEDITED_UNUSED_SHIFT, row->index,
          row->sub, value);
    exchange(client, AT_DATA);
}

/* Exactly as many bytes must come as were announced. */
static void upload(Client *client, bool complete) {
    const Object *row = script_row(client->script, client->bench->model);
    const SdoTransfer *transfer = &client->bench->station->ethercat.mailbox.coe.transfer;
    begin(client, SDO_UPLOAD | (complete ? COMPLETE_ACCESS : 0), row->index, row->sub, 0);
    exchange(client, AT_DATA);
    for (unsigned toggle = 0; transfer->phase == SDO_UPLOADING; toggle ^= SDO_TOGGLE) {
        begin(client, SDO_UPLOAD_SEGMENT | toggle, 0, 0, 0);
        exchange(client, AT_DATA);
        REQUIRE(client->reply[AT_SERVICE] == SDO_REPLY);
        REQUIRE((client->reply[AT_COMMAND] & SDO_LAST_SEGMENT) == (transfer->done == transfer->size));
    }
}

/* A count, and then a value for each of so many entries. */
static void download_whole(Client *client, bool with_count) {
    const Model *model = client->bench->model;
    const Object *group = script_row(client->script, model);
    uint8_t *data = client->request + AT_DATA;
    unsigned count = script_u8(client->script);
    put_u16(data, (uint16_t)count);
    uint32_t size = with_count ? 2 : 0;
    for (const Object *row = sdo_next_entry(model, group); row && count--; row = sdo_next_entry(model, row)) {
        if (size + object_size(row) + sizeof(uint64_t) > SDO_MAX_BYTES) break;
        put_u64(data + size, script_value(client->script, model, row).u);
        size += object_size(row);
    }
    begin(client, SDO_DOWNLOAD | SDO_SIZE_GIVEN | COMPLETE_ACCESS, group->index, !with_count, size);
    exchange(client, AT_DATA + size);
}

/* Any command on a row that exists, with any size, and data of which only the start is given. */
static void ask_anything(Client *client) {
    Script *script = client->script;
    const Object *row = script_row(script, client->bench->model);
    const unsigned command = script_u8(script);
    begin(client, command, row->index, row->sub, script_value(script, client->bench->model, row).u);
    const unsigned more = script_u16(script) % SDO_MAX_BYTES;
    memset(client->request + AT_DATA, 0, more);
    script_bytes(script, client->request + AT_DATA, more % 16);
    exchange(client, AT_DATA + more);
}

static void ask_about(Client *client, unsigned opcode) {
    const Object *row = script_row(client->script, client->bench->model);
    const uint8_t request[] = {0,
                               SDO_INFORMATION,
                               (uint8_t)opcode,
                               [AT_INFO_INDEX] = (uint8_t)row->index,
                               (uint8_t)(row->index >> 8),
                               row->sub,
                               script_u8(client->script)};
    memcpy(client->request, request, sizeof request);
    exchange(client, sizeof request);
}

/* Fills a mapping or an assignment in the standard's order. */
static void remap(Client *client, unsigned count) {
    const Model *model = client->bench->model;
    const Object *group = script_row(client->script, model);
    download(client, group, 0);
    const Object *row = sdo_next_entry(model, group);
    for (unsigned done = 0; row && done < count; done++, row = sdo_next_entry(model, row))
        download(client, row, script_value(client->script, model, row).u);
    download(client, group, count);
}

static void use_mapping(Client *client) {
    master_request(client->bench, AL_SAFE_OP);
    master_request(client->bench, AL_OP);
    master_cycle(client->bench, NULL);
    master_cycle(client->bench, client->script);
}

static void take_step(Client *client) {
    enum { RAW, DOWNLOAD, UPLOAD, WHOLE, ANYTHING, ABOUT, REMAP, USE, REQUEST, SHRINK, DISTURB, KINDS = 16 };
    Script *script = client->script;
    const unsigned choice = script_u8(script), detail = choice / KINDS;
    switch (choice % KINDS) {
    case RAW: {
        const size_t size = script_u8(script) + 1U;
        script_bytes(script, client->request, size);
        exchange(client, size);
        break;
    }
    case UPLOAD: upload(client, detail % 2); break;
    case WHOLE: download_whole(client, detail % 2); break;
    case ANYTHING: ask_anything(client); break;
    case ABOUT: ask_about(client, detail); break;
    case REMAP: remap(client, detail); break;
    case USE: use_mapping(client); break;
    case REQUEST: master_request(client->bench, (AlState)detail); break;
    case SHRINK: client->room = (uint16_t)(SMALLEST_ROOM + detail); break;
    case DISTURB: bench_disturb(client->bench, script); break;
    default: {
        const Object *row = script_row(script, client->bench->model);
        download(client, row, script_value(script, client->bench->model, row).u);
    }
    }
}

static void play(Bench *bench, Script *script) {
    const unsigned mailbox_bytes = bench->model->ethercat.mailbox_bytes;
    Client client = {bench, script};
    client.room = (mailbox_bytes < MAILBOX_MAX_BYTES ? mailbox_bytes : MAILBOX_MAX_BYTES) - MAILBOX_HEADER_BYTES;
    while (script->left)
        take_step(&client);
    bench_wait(bench, 2); /* for what was written to reach the duties */
    master_check_alive(bench);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const Scenario scenario = {master_speaks_to, .start_count = START_ENABLED + 1, .prepare = master_prepare,
                                      .play = play};
    return bench_fuzz(&scenario, data, size);
}
