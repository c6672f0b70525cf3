/* FoE, through the chip: files that are written and read in packets, whole or in part, among stray packets. */
#include "tests/fuzz/drive_file.h"
#include "tests/fuzz/ethercat_master.h"

#include <string.h>

enum { AT_TYPE = 5, AT_OPCODE = 6, AT_NUMBER = 8, AT_DATA = 12, FOE_HEADER_BYTES = 6, MOST_STEPS = 24 };
enum { READ_REQUEST = 1, WRITE_REQUEST, DATA, ACKNOWLEDGE, ERROR, NO_REPLY = 0 };

/* The file that is passing, and how far it has come. */
typedef struct {
    Bench *bench;
    DriveFile *file;
    uint32_t done, packet, full_bytes;
    enum { IDLE, WRITING, READING } phase;
    uint8_t mail[MASTER_MAX_DATA_BYTES];
} Client;

/* Returns the reply's opcode. */
static unsigned exchange(Client *client, unsigned opcode, uint32_t number, const uint8_t *data, uint32_t size) {
    uint8_t *mail = client->mail;
    memset(mail, 0, AT_DATA);
    put_u16(mail, (uint16_t)(FOE_HEADER_BYTES + size));
    mail[AT_TYPE] = MAILBOX_TYPE_FOE;
    mail[AT_OPCODE] = (uint8_t)opcode;
    put_u32(mail + AT_NUMBER, number);
    memcpy(mail + AT_DATA, data, size);
    if (!master_send_mail(client->bench, mail) || !master_receive_mail(client->bench, mail)) return NO_REPLY;
    if ((mail[AT_TYPE] & 0x0F) != MAILBOX_TYPE_FOE) return NO_REPLY;
    REQUIRE(get_u16(mail) >= FOE_HEADER_BYTES && mail[AT_OPCODE] >= DATA && mail[AT_OPCODE] <= ERROR);
    if (mail[AT_OPCODE] == ERROR) REQUIRE(get_u16(mail) > FOE_HEADER_BYTES && get_u32(mail + AT_NUMBER) >> 8 == 0x80);
    return mail[AT_OPCODE];
}

static void write_packet(Client *client) {
    const DriveFile *file = client->file;
    const uint32_t left = file->size - client->done, size = left < client->full_bytes ? left : client->full_bytes;
    const bool taken = exchange(client, DATA, ++client->packet, file->bytes + client->done, size) == ACKNOWLEDGE;
    const bool last = size < client->full_bytes;
    client->done += size;
    if (!taken || last) client->phase = IDLE;
    if (taken) REQUIRE(get_u32(client->mail + AT_NUMBER) == client->packet);
    if (taken && last) REQUIRE(file->size == 0 || drive_file_is_sound(file, client->bench->model));
}

static void take_packet(Client *client, unsigned opcode) {
    DriveFile *file = client->file;
    client->phase = opcode == DATA ? READING : IDLE;
    if (opcode != DATA) return;
    const uint32_t size = get_u16(client->mail) - (uint32_t)FOE_HEADER_BYTES;
    REQUIRE(get_u32(client->mail + AT_NUMBER) == ++client->packet && file->size + size <= DRIVE_FILE_ROOM);
    memcpy(file->bytes + file->size, client->mail + AT_DATA, size);
    file->size += size;
    if (size == client->full_bytes) return;
    REQUIRE(file->size == 0 || drive_file_is_sound(file, client->bench->model));
    REQUIRE(exchange(client, ACKNOWLEDGE, client->packet, file->bytes, 0) == NO_REPLY);
    client->phase = IDLE;
}

static void go_on(Client *client, unsigned packets) {
    for (; packets > 0 && client->phase != IDLE; packets--)
        if (client->phase == WRITING)
            write_packet(client);
        else
            take_packet(client, exchange(client, ACKNOWLEDGE, client->packet, client->file->bytes, 0));
}

/* Sends the last file again, even one that was read. */
static void start_writing(Client *client) {
    client->done = client->packet = 0;
    client->phase = exchange(client, WRITE_REQUEST, 0, client->file->bytes, 0) == ACKNOWLEDGE ? WRITING : IDLE;
}

static void start_reading(Client *client, Script *script) {
    uint8_t name[UINT8_MAX];
    const uint8_t size = script_u8(script) % 32;
    script_bytes(script, name, size);
    client->file->size = client->packet = 0;
    take_packet(client, exchange(client, READ_REQUEST, 0, name, size));
}

/* After this the client no longer knows what the drive has had. */
static void send_stray(Client *client, Script *script, unsigned opcode) {
    uint8_t data[UINT8_MAX] = {0};
    const uint32_t number = client->packet + (uint32_t)(int8_t)script_u8(script);
    const uint8_t size = script_u8(script);
    script_bytes(script, data, size % 16U);
    exchange(client, opcode, number, data, size);
    client->phase = IDLE;
}

static void play(Bench *bench, Script *script) {
    enum { MAKE, WRITE, READ, GO_ON, FINISH, STRAY, REQUEST, SAVE, CUT_POWER, DISTURB, KINDS = 16 };
    static DriveFile file;
    const unsigned bytes = bench->model->ethercat.mailbox_bytes;
    Client client = {bench, &file, .full_bytes = (bytes < MAILBOX_MAX_BYTES ? bytes : MAILBOX_MAX_BYTES) - AT_DATA};
    file.size = 0;
    for (unsigned steps = 0; script->left && steps < MOST_STEPS; steps++) {
        const unsigned choice = script_u8(script), detail = choice / KINDS;
        switch (choice % KINDS) {
        case MAKE:
            drive_file_make(&file, script, bench->model);
            start_writing(&client);
            break;
        case WRITE: start_writing(&client); break;
        case READ: start_reading(&client, script); break;
        case GO_ON: go_on(&client, detail + 1); break;
        case STRAY: send_stray(&client, script, detail); break;
        case REQUEST: master_request(bench, (AlState)detail); break;
        case SAVE: storage_save(bench->drive, 0x6000, 0x60FF); break;
        case CUT_POWER: flash_cut_power_after(&bench->station->flash, script_u8(script), detail); break;
        case DISTURB: bench_disturb(bench, script); break;
        default: go_on(&client, DRIVE_FILE_ROOM); break;
        }
    }
    master_check_alive(bench);
}

static bool speaks_foe(const Model *model) {
    return master_speaks_to(model) && model->files;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const Scenario scenario = {speaks_foe, .start_count = START_BOOT + 1, .prepare = master_prepare,
                                      .play = play};
    return bench_fuzz(&scenario, data, size);
}
