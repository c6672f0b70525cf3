/* Two CANopen masters for node 1: one with SYNC and PDOs at 1 ms, and one with SDOs alone. */
#include "tests/soak/soak.h"

enum { NMT = 0, SYNC = 0x80, STATUS_PDO = 0x181, POSITION_PDO = 0x281, TARGET_PDO = 0x301 };
enum { SDO_REPLY = 0x581, SDO_REQUEST = 0x601, HEARTBEAT = 0x701, MASTER = 0x7F };
enum { HEARTBEAT_COUNTS = 50, SDO_CYCLE_MS = 10 };

/* Returns the SDO reply, if one came. */
static drive402_can_frame send_frame(Soak *soak, drive402_can_frame frame) {
    drive402_can_frame reply = {0};
    REQUIRE(soak, drive402_can_send(soak->rig, &frame));
    while (drive402_can_receive(soak->rig, &frame) == 1) {
        if (frame.id == SDO_REPLY) reply = frame;
        if (frame.id == HEARTBEAT) soak->heartbeats++;
        if (soak->recipe->link != &canopen_pdo_link) continue;
        if (frame.id == STATUS_PDO) soak->statusword = get_u16(frame.data);
        if (frame.id == POSITION_PDO) soak_take_position(soak, get_u32(frame.data));
    }
    return reply;
}

static drive402_can_frame exchange_sdo(Soak *soak, uint8_t command, Write write) {
    drive402_can_frame request = {.id = SDO_REQUEST, .size = 8, .data = {command, [3] = write.sub}};
    put_u16(request.data + 1, write.index);
    put_u32(request.data + 4, (uint32_t)write.value);
    const drive402_can_frame reply = send_frame(soak, request);
    REQUIRE(soak, get_u16(reply.data + 1) == write.index);
    return reply;
}

static bool write_object(Soak *soak, Write write) {
    return exchange_sdo(soak, (uint8_t)(0x23 | (4 - write.bytes) << 2), write).data[0] == 0x60;
}

static uint32_t read_object(Soak *soak, uint16_t index, uint8_t sub) {
    const drive402_can_frame reply = exchange_sdo(soak, 0x40, (Write){index, sub});
    REQUIRE(soak, (reply.data[0] & 0xF3) == 0x43);
    return get_u32(reply.data + 4);
}

static void start_node(Soak *soak) {
    send_frame(soak, (drive402_can_frame){.id = NMT, .size = 2, .data = {1, 1}});
}

static void start_heartbeat(Soak *soak) {
    soak_write(soak, (Write){0x1017, 0, 2, HEARTBEAT_COUNTS});
    soak->heartbeat_start_ns = soak_time_ns(soak);
    soak->heartbeats = 0;
}

/* None has been lost or gained since the start. */
static void check_heartbeats(Soak *soak) {
    const uint64_t period_ns = HEARTBEAT_COUNTS * (soak->recipe->counts_half_ms ? MS / 2 : MS);
    REQUIRE_NEAR(soak, soak->heartbeats, (double)(soak_time_ns(soak) - soak->heartbeat_start_ns) / (double)period_ns,
                 1.5);
}

static void beat(Soak *soak) {
    send_frame(soak, (drive402_can_frame){.id = 0x700 + MASTER, .size = 1, .data = {5}});
}

static void connect_with_pdos(Soak *soak) {
    soak_write(soak, (Write){0x1006, 0, 4, 1000});
    soak_write(soak, (Write){0x1401, 2, 1, 1});
    soak_write(soak, (Write){0x1016, 1, 4, MASTER << 16 | WATCHDOG_MS});
    start_heartbeat(soak);
    start_node(soak);
}

static void cycle_with_pdos(Soak *soak) {
    drive402_can_frame outputs = {.id = TARGET_PDO, .size = 6};
    put_u16(outputs.data, soak->controlword);
    put_u32(outputs.data + 2, (uint32_t)soak->target);
    if (soak->cycles % (WATCHDOG_MS / 2) == 0) beat(soak);
    send_frame(soak, outputs);
    send_frame(soak, (drive402_can_frame){.id = SYNC});
}

static void recover_with_pdos(Soak *soak) {
    beat(soak);
    start_node(soak);
}

static void cycle_with_sdos(Soak *soak) {
    const uint64_t end_ns = soak_time_ns(soak) + SDO_CYCLE_MS * MS;
    if (soak->target != soak->sent_target) soak_write(soak, (Write){0x607A, soak->recipe->sub, 4, soak->target});
    if (soak->controlword != soak->sent_controlword) soak_write(soak, (Write){0x6040, 0, 2, soak->controlword});
    soak->sent_target = soak->target;
    soak->sent_controlword = soak->controlword;
    REQUIRE(soak, drive402_step(soak->rig, end_ns - soak_time_ns(soak) - 2 * MS)); /* each request takes 1 ms */
    soak->statusword = (uint16_t)read_object(soak, 0x6041, 0);
    soak_take_position(soak, read_object(soak, 0x6064, soak->recipe->sub));
}

const Link canopen_pdo_link = {.name = "canopen",
                               .rig_option = "--bus=canopen",
                               .trip_event = "bus-tripped",
                               .cycle_ms = 1,
                               .connect = connect_with_pdos,
                               .cycle = cycle_with_pdos,
                               .write = write_object,
                               .read = read_object,
                               .feed_watchdog = beat,
                               .recover = recover_with_pdos,
                               .check_clock = check_heartbeats};

const Link canopen_sdo_link = {.name = "canopen",
                               .rig_option = "--bus=canopen",
                               .trip_event = "bus-tripped",
                               .cycle_ms = SDO_CYCLE_MS,
                               .connect = start_heartbeat,
                               .cycle = cycle_with_sdos,
                               .write = write_object,
                               .read = read_object,
                               .check_clock = check_heartbeats};
