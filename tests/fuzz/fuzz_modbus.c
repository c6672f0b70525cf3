/* Modbus RTU: the finding of frames in a stream, our map with its windows for objects and files, and vendors' maps. */
#include "drive/base/bytes.h"
#include "drive/bus/modbus/map.h"
#include "sim/serial_line.h"
#include "tests/fuzz/drive_file.h"
#include "tests/fuzz/ethercat_master.h"

#include <string.h>

/* From docs/modbus.md. */
enum { OBJECT_WINDOW = 1000, FILE_ACTION = 3000, FILE_PIECE = 3200, PIECE_DATA_AT = 6 };
enum { OPEN_READ = 1, OPEN_WRITE, FINISH };
enum { START_ALONE, START_ENABLED_ALONE, START_WITH_MASTER, MODBUS_STARTS };

typedef struct {
    Bench *bench;
    SerialLine line;
    bool broadcasts;
    uint8_t reply[RTU_MAX_BYTES];
    size_t reply_bytes;
} Client;

static uint16_t checksum(const uint8_t *data, size_t size) {
    unsigned crc = 0xFFFF;
    for (size_t bit = 0; bit < 8 * size; bit++)
        crc = crc >> 1 ^ (0xA001 & -((crc ^ data[bit / 8] >> bit % 8) & 1U));
    return (uint16_t)crc;
}

static void hear(void *context, const uint8_t *reply, size_t size) {
    Client *client = context;
    REQUIRE(size >= 5 && size <= RTU_MAX_BYTES && checksum(reply, size) == 0 && reply[RTU_UNIT] != UNIT_BROADCAST);
    const unsigned function = reply[RTU_FUNCTION];
    REQUIRE(size == (function & FUNCTION_REFUSED ? 5U : function == FUNCTION_READ ? 5U + reply[2] : 8U));
    memcpy(client->reply, reply, size);
    client->reply_bytes = size;
}

static void check_mishap(void *context, SerialMishap mishap, unsigned number) {
    (void)context;
    REQUIRE((mishap == SERIAL_NOISE || mishap == SERIAL_NO_SUCH_UNIT) && number > 0);
}

/* Adds the unit and the checksum. True if the drive agrees. */
static bool exchange(Client *client, uint8_t *frame, size_t size) {
    frame[RTU_UNIT] = client->broadcasts ? UNIT_BROADCAST : client->bench->station->modbus.unit;
    put_u16(frame + size, checksum(frame, size));
    client->reply_bytes = 0;
    serial_line_receive(&client->line, frame, size + RTU_CRC_BYTES);
    return client->reply_bytes > 0 && client->reply[RTU_FUNCTION] == frame[RTU_FUNCTION];
}

static bool ask(Client *client, uint8_t function, uint16_t address, uint16_t number) {
    uint8_t frame[RTU_BYTE_COUNT + RTU_CRC_BYTES] = {[RTU_FUNCTION] = function};
    rtu_put(frame + RTU_ADDRESS, address);
    rtu_put(frame + RTU_COUNT, number);
    return exchange(client, frame, RTU_BYTE_COUNT);
}

static bool write_many(Client *client, uint16_t address, const uint8_t *values, unsigned count) {
    uint8_t frame[RTU_MAX_BYTES] = {[RTU_FUNCTION] = FUNCTION_WRITE_MANY, [RTU_BYTE_COUNT] = (uint8_t)(2 * count)};
    rtu_put(frame + RTU_ADDRESS, address);
    rtu_put(frame + RTU_COUNT, (uint16_t)count);
    memcpy(frame + RTU_VALUES, values, 2 * (size_t)count);
    return exchange(client, frame, RTU_VALUES + 2 * (size_t)count);
}

/* Two bytes: any address, or with the top bit set, one of a vendor's map. */
static uint16_t choose_address(const Client *client, Script *script) {
    const ModbusMap *map = client->bench->model->modbus;
    const uint16_t number = script_u16(script);
    return map && number > INT16_MAX ? map->registers[number % map->register_count].address : number;
}

static void write_object(Client *client, Script *script, bool only_select) {
    uint8_t values[8];
    const Object *row = script_row(script, client->bench->model);
    rtu_put_pair(values, (uint32_t)row->index << 16 | row->sub);
    if (!only_select) rtu_put_pair(values + 4, script_value(script, client->bench->model, row).u);
    write_many(client, OBJECT_WINDOW, values, only_select ? 2 : 4);
}

/* `data` is NULL for a piece that is to be read. */
static bool pass_piece(Client *client, uint32_t offset, const uint8_t *data, uint32_t size) {
    uint8_t values[2 * FILE_PIECE_REGISTERS] = {0};
    rtu_put_pair(values, offset);
    rtu_put(values + 4, (uint16_t)size);
    if (data) memcpy(values + PIECE_DATA_AT, data, size);
    return write_many(client, FILE_PIECE, values, (PIECE_DATA_AT + (data ? size + 1 : 0)) / 2);
}

static void write_file(Client *client, Script *script, DriveFile *file) {
    const uint32_t piece_bytes = FILE_PIECE_BYTES - script_u8(script) % (FILE_PIECE_BYTES / 2U);
    drive_file_make(file, script, client->bench->model);
    bool taken = ask(client, FUNCTION_WRITE_ONE, FILE_ACTION, OPEN_WRITE);
    for (uint32_t done = 0; taken && done < file->size; done += piece_bytes)
        taken = pass_piece(client, done, file->bytes + done,
                           file->size - done < piece_bytes ? file->size - done : piece_bytes);
    if (taken && ask(client, FUNCTION_WRITE_ONE, FILE_ACTION, FINISH))
        REQUIRE(file->size == 0 || drive_file_is_sound(file, client->bench->model));
}

static void read_file(Client *client, bool firmware, DriveFile *file) {
    const uint8_t action[] = {0, OPEN_READ, firmware ? 'b' : 'c', firmware ? 'i' : 'f', firmware ? 'n' : 'g', 0};
    if (!write_many(client, FILE_ACTION, action, sizeof action / 2)) return;
    file->size = 0;
    for (uint32_t size = FILE_PIECE_BYTES; size == FILE_PIECE_BYTES; file->size += size) {
        REQUIRE(pass_piece(client, file->size, NULL, size) &&
                ask(client, FUNCTION_READ, FILE_PIECE, FILE_PIECE_REGISTERS));
        const uint8_t *values = client->reply + 3;
        size = rtu_get(values + 4);
        REQUIRE(rtu_get_pair(values) == file->size && size <= FILE_PIECE_BYTES && file->size + size <= DRIVE_FILE_ROOM);
        memcpy(file->bytes + file->size, values + PIECE_DATA_AT, size);
    }
    REQUIRE(file->size == 0 || drive_file_is_sound(file, client->bench->model));
}

/* Bytes left on the line could join with the next request to make another. */
static void clear_line(Client *client) {
    serial_line_quiet(&client->line);
    client->line.receiver.size = 0;
    client->broadcasts = false;
}

static void take_step(Client *client, Script *script) {
    enum {
        READ,
        WRITE_ONE,
        WRITE_MANY,
        OBJECT,
        SEALED,
        NOISE,
        QUIET,
        BROADCAST,
        WRITE_FILE,
        READ_FILE,
        DISTURB,
        KINDS
    };
    static DriveFile file;
    uint8_t bytes[2 * RTU_MAX_BYTES] = {0};
    const unsigned choice = script_u8(script), kind = choice % KINDS, detail = choice / KINDS;
    const uint16_t address = kind <= WRITE_MANY ? choose_address(client, script) : 0;
    const uint8_t count = kind == READ || kind == WRITE_MANY || kind == SEALED || kind == NOISE ? script_u8(script) : 0;
    switch (kind) {
    case READ: ask(client, FUNCTION_READ, address, count); break;
    case WRITE_ONE: ask(client, FUNCTION_WRITE_ONE, address, script_u16(script)); break;
    case WRITE_MANY:
        script_bytes(script, bytes, 2 * (count % 32UL));
        write_many(client, address, bytes, count % (MAX_WRITE_REGISTERS + 1U));
        break;
    case OBJECT: write_object(client, script, detail % 2); break;
    case SEALED:
        script_bytes(script, bytes + RTU_FUNCTION, count % 32U);
        exchange(client, bytes, RTU_FUNCTION + (size_t)count);
        break;
    case NOISE:
        script_bytes(script, bytes, count % 32U);
        serial_line_receive(&client->line, bytes, count);
        break;
    case QUIET: serial_line_quiet(&client->line); break;
    case BROADCAST: client->broadcasts = detail % 2; break;
    case WRITE_FILE: clear_line(client), write_file(client, script, &file); break;
    case READ_FILE: clear_line(client), read_file(client, detail % 2, &file); break;
    default: bench_disturb(client->bench, script); break;
    }
}

static Client client_of(Bench *bench, Client *home) {
    return (Client){bench, {bench->rig, hear, check_mishap, home}};
}

static void play(Bench *bench, Script *script) {
    enum { MOST_STEPS = 48 };
    Client client = client_of(bench, &client);
    for (unsigned steps = 0; script->left && steps < MOST_STEPS; steps++)
        take_step(&client, script);
    clear_line(&client);
    bench_wait(bench, 2);                 /* for what was written to reach the duties */
    modbus_poll(&bench->station->modbus); /* which takes up a new unit */
    const ModbusMap *map = bench->model->modbus;
    if (bench->station->modbus.unit) REQUIRE(ask(&client, FUNCTION_READ, map ? map->registers[0].address : 0, 1));
}

static void prepare(Bench *bench, unsigned start) {
    enum { OWN_CONTROLWORD = 113, ZLAC_CONTROL = 0x200E, ZLAC_ENABLE = 8 };
    static const uint16_t words[] = {0x06, 0x07, 0x0F};
    Client client = client_of(bench, &client);
    if (start == START_WITH_MASTER && bench->model->canopen)
        rig_pass_can_frame(bench->rig, &(CanFrame){CAN_ID_NMT, .size = 2, .data = {NMT_START}}, bench->rig->time_ns);
    else if (start == START_WITH_MASTER)
        master_prepare(bench, START_ENABLED);
    if (start != START_ENABLED_ALONE || !bench->model->axis_count) return;
    for (size_t i = 0; i < COUNT_OF(words); i++)
        ask(&client, FUNCTION_WRITE_ONE, bench->model->modbus ? ZLAC_CONTROL : OWN_CONTROLWORD,
            bench->model->modbus ? ZLAC_ENABLE : words[i]);
    bench_wait(bench, TICKS_PER_MS);
    REQUIRE(!bench->station->modbus.unit || drive_axis_status(bench->drive, 0).power_state == STATE_OPERATION_ENABLED);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const Scenario scenario = {.start_count = MODBUS_STARTS, .prepare = prepare, .play = play};
    return bench_fuzz(&scenario, data, size);
}
