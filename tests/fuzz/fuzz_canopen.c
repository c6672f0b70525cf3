/* CAN frames to two drives: NMT, SDO in segments and blocks, PDOs and their set-up, SYNC, guarding and heartbeats. */
#include "drive/base/bytes.h"
#include "drive/dictionary/dictionary.h"
#include "tests/fuzz/drive_bench.h"

#include <string.h>

enum { START_PRE_OPERATIONAL, START_OPERATIONAL, START_ENABLED, STARTS };
enum { BLOCK_UPLOAD = 0xA0, BLOCK_DOWNLOAD = 0xC0, BLOCK_CHECKSUM = 0x04, BLOCK_SIZE_GIVEN = 0x02, BLOCK_END = 0x01 };

static CanFrame sdo_reply; /* the first drive's last */

static void hear(void *context, const CanFrame *frame) {
    const Bench *bench = context;
    REQUIRE(frame->size <= CAN_DATA_BYTES && frame->id <= (frame->extended ? COB_EXTENDED_ID : COB_BASE_ID));
    REQUIRE(!frame->remote);
    if (!frame->extended && frame->id == (uint32_t)CAN_ID_SDO_REPLY + bench->station->canopen.node_id)
        sdo_reply = *frame;
}

static void send(Bench *bench, CanFrame frame) {
    const SdoTransfer *transfer = &bench->station->canopen.sdo.transfer;
    rig_pass_can_frame(bench->rig, &frame, bench->rig->time_ns);
    REQUIRE(transfer->phase == SDO_IDLE || transfer->size <= SDO_MAX_BYTES);
}

static void command(Bench *bench, uint8_t command) {
    send(bench, (CanFrame){CAN_ID_NMT, .size = 2, .data = {command, 0}});
}

static CanFrame sdo_frame(const Bench *bench) {
    return (CanFrame){CAN_ID_SDO_REQUEST + bench->station->canopen.node_id, .size = CAN_DATA_BYTES};
}

static void request(Bench *bench, unsigned command, uint32_t address, uint32_t value) {
    CanFrame frame = sdo_frame(bench);
    frame.data[0] = (uint8_t)command;
    put_u16(frame.data + 1, (uint16_t)(address >> 8));
    frame.data[3] = (uint8_t)address;
    put_u32(frame.data + 4, value);
    sdo_reply = (CanFrame){0};
    send(bench, frame);
}

static void download(Bench *bench, uint32_t address, uint32_t value) {
    request(bench, SDO_DOWNLOAD | SDO_EXPEDITED, address, value);
}

static uint16_t block_checksum(const uint8_t *data, size_t size) {
    uint16_t crc = 0;
    for (size_t bit = 0; bit < 8 * size; bit++)
        crc = (uint16_t)(crc << 1 ^ ((crc >> 15 ^ data[bit / 8] >> (7 - bit % 8)) & 1 ? 0x1021 : 0));
    return crc;
}

/* A value padded with zeros, to the row's size or to any. */
static void download_block(Bench *bench, Script *script, unsigned flags) {
    enum { ANY_SIZE = 1, BAD_CHECKSUM = 8, MOST_SEGMENTS = 127, LAST = 0x80, MOST_BYTES = SDO_MAX_BYTES + 16 };
    uint8_t data[MOST_BYTES + SDO_SEGMENT_BYTES] = {0};
    const Object *row = script_row(script, bench->model);
    put_u32(data, script_value(script, bench->model, row).u);
    const unsigned size = (flags & ANY_SIZE ? script_u16(script) : object_size(row)) % MOST_BYTES;
    request(bench, BLOCK_DOWNLOAD | (flags & (BLOCK_CHECKSUM | BLOCK_SIZE_GIVEN)), object_address(row), size);
    unsigned done = 0;
    for (; done < size && sdo_reply.data[0] != SDO_ABORT; done += SDO_SEGMENT_BYTES) {
        CanFrame frame = sdo_frame(bench);
        frame.data[0] =
            (uint8_t)((done / SDO_SEGMENT_BYTES % MOST_SEGMENTS + 1) | (done + SDO_SEGMENT_BYTES >= size ? LAST : 0));
        memcpy(frame.data + 1, data + done, SDO_SEGMENT_BYTES);
        send(bench, frame);
    }
    const uint32_t crc = block_checksum(data, size) ^ (flags & BAD_CHECKSUM);
    request(bench, BLOCK_DOWNLOAD | ((done - size) & SDO_SEGMENT_UNUSED_MASK) << 2 | BLOCK_END, crc << 8, 0);
}

/* In the standard's order: the PDO is made invalid, its type and entries are written, and it is made valid. */
static void remap(Bench *bench, Script *script, unsigned count) {
    const unsigned choice = script_u8(script);
    const uint32_t index = (choice & 1U ? INDEX_TPDO : INDEX_RPDO) + choice / 2 % (CANOPEN_PDOS + 1);
    const uint32_t id = script_u16(script) & COB_BASE_ID, mapping = (index + INDEX_PDO_TO_MAPPING) << 8;
    const Object *id_row = dictionary_find(bench->model, (uint16_t)index, PDO_SUB_ID);
    if (!id_row) return;
    download(bench, object_address(id_row), (uint32_t)dictionary_get(bench->drive, id_row) | COB_INVALID);
    download(bench, index << 8 | PDO_SUB_TYPE, script_u8(script));
    download(bench, mapping, 0);
    for (unsigned sub = 1; sub <= count; sub++)
        download(bench, mapping | sub, script_value(script, bench->model, id_row).u);
    download(bench, mapping, count);
    download(bench, object_address(id_row), id);
}

static void send_any(Bench *bench, Script *script, unsigned flags) {
    enum { EXTENDED = 1, REMOTE = 2 };
    CanFrame frame = {.extended = flags & EXTENDED, .remote = flags & REMOTE};
    frame.id = frame.extended ? script_u32(script) & COB_EXTENDED_ID : script_u16(script) & COB_BASE_ID;
    frame.size = script_u8(script) % (CAN_DATA_BYTES + 1);
    if (!frame.remote) script_bytes(script, frame.data, frame.size);
    send(bench, frame);
}

static void check_alive(Bench *bench) {
    bench_skip(bench, bench->model->canopen->boot_ms + 1U);
    command(bench, NMT_ENTER_PRE_OPERATIONAL);
    request(bench, SDO_ABORT, 0, 0);
    request(bench, SDO_UPLOAD, 0x100000, 0);
    /* Two drives with one node id, or a PDO with an SDO's id, would be the master's doing. */
    if (bench->station->canopen.node_id == bench->rig->stations[1].canopen.node_id) return;
    REQUIRE(sdo_reply.data[0] == 0x43 && get_u16(sdo_reply.data + 1) == 0x1000);
}

static void play(Bench *bench, Script *script) {
    enum { FRAME, SDO, ASK, BLOCK, REMAP, NMT, SYNC, DISTURB, DOWNLOAD, KINDS = 10 };
    while (script->left) {
        const unsigned choice = script_u8(script), detail = choice / KINDS;
        switch (choice % KINDS) {
        case FRAME: send_any(bench, script, detail); break;
        case SDO: {
            CanFrame frame = sdo_frame(bench);
            script_bytes(script, frame.data, detail % CAN_DATA_BYTES + 1);
            send(bench, frame);
            break;
        }
        case BLOCK: download_block(bench, script, detail); break;
        case REMAP: remap(bench, script, detail % 10); break;
        case NMT: command(bench, script_u8(script)); break;
        case SYNC: send(bench, (CanFrame){CAN_ID_SYNC, .size = detail > 0, .data = {(uint8_t)detail}}); break;
        case DISTURB: bench_disturb(bench, script); break;
        default: {
            const unsigned command = choice % KINDS == ASK ? script_u8(script) : SDO_DOWNLOAD | SDO_EXPEDITED;
            const Object *row = script_row(script, bench->model);
            request(bench, command, object_address(row), script_value(script, bench->model, row).u);
        }
        }
    }
    bench_wait(bench, 2); /* for what was written to reach the duties */
    check_alive(bench);
}

static void prepare(Bench *bench, unsigned start) {
    bench->rig->can.listener = hear;
    bench->rig->can.listener_context = bench;
    if (start == START_PRE_OPERATIONAL) return;
    command(bench, NMT_START);
    if (start == START_OPERATIONAL) return;
    download(bench, 0x606000, MODE_PROFILE_VELOCITY);
    bench_enable(bench);
    bench_wait(bench, TICKS_PER_MS);
    REQUIRE(drive_axis_status(bench->drive, 0).power_state == STATE_OPERATION_ENABLED);
}

static bool is_on_can(const Model *model) {
    return model->canopen;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const Scenario scenario = {
        is_on_can,          .has_neighbour = true, .tries_lockstep = true, .start_count = STARTS,
        .prepare = prepare, .play = play};
    return bench_fuzz(&scenario, data, size);
}
