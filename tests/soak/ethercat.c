/* An EtherCAT master for one drive, with SYNC0 at 1 ms. */
#include "tests/soak/soak.h"

#include <string.h>

enum { APRD = 1, APWR = 2, LRW = 12 };
enum { PRE_OP = 2, SAFE_OP = 4, OP = 8, ACKNOWLEDGE = 0x10 };
enum { AL_CONTROL = 0x0120, AL_STATUS = 0x0130, SYSTEM_TIME = 0x0910 };
enum { PDO_BYTES = 6, MOST_BYTES = 1024 };

/* Returns the working counter. */
static unsigned datagram(Soak *soak, uint8_t command, uint16_t address, uint8_t *data, uint16_t size) {
    enum { AT_DATA = 26 };
    uint8_t frame[AT_DATA + MOST_BYTES + 2];
    memset(frame, 0, AT_DATA + size + 2U);
    put_u16(frame + 12, 0xA488);
    put_u16(frame + 14, (uint16_t)(0x1000 | (size + 12)));
    frame[16] = command;
    put_u16(frame + 20, address);
    put_u16(frame + 22, size);
    memcpy(frame + AT_DATA, data, size);
    REQUIRE(soak, drive402_ethercat(soak->rig, frame, AT_DATA + size + 2U) == 1);
    memcpy(data, frame + AT_DATA, size);
    return get_u16(frame + AT_DATA + size);
}

static uint64_t read_register(Soak *soak, uint16_t address, uint16_t size) {
    uint8_t bytes[8] = {0};
    REQUIRE(soak, datagram(soak, APRD, address, bytes, size) == 1);
    return get_u64(bytes);
}

static void write_register(Soak *soak, uint16_t address, uint16_t size, uint64_t value) {
    uint8_t bytes[8];
    put_u64(bytes, value);
    REQUIRE(soak, datagram(soak, APWR, address, bytes, size) == 1);
}

static uint16_t read_sii(Soak *soak, unsigned word) {
    write_register(soak, 0x0502, 6, 0x0100 | (uint64_t)word << 16);
    return (uint16_t)read_register(soak, 0x0508, 2);
}

/* Returns the first byte of the answer, and puts its value in `write`. */
static uint8_t exchange_sdo(Soak *soak, uint8_t command, Write *write) {
    enum { COE = 3, EMERGENCY = 0x1000 };
    soak->mail_counter = (uint8_t)(soak->mail_counter % 7 + 1);
    uint8_t mail[MOST_BYTES] = {10, [5] = (uint8_t)(COE | soak->mail_counter << 4), 0, 0x20, command};
    put_u16(mail + 9, write->index);
    mail[11] = write->sub;
    put_u32(mail + 12, (uint32_t)write->value);
    REQUIRE(soak, datagram(soak, APWR, soak->mailbox_out, mail, soak->mailbox_bytes) == 1);
    REQUIRE(soak, datagram(soak, APRD, soak->mailbox_in, mail, soak->mailbox_bytes) == 1);
    REQUIRE(soak, get_u16(mail + 9) == write->index);
    const uint8_t answer = mail[8];
    write->value = get_u32(mail + 12);
    while (datagram(soak, APRD, soak->mailbox_in, mail, soak->mailbox_bytes) == 1)
        REQUIRE(soak, get_u16(mail + 6) == EMERGENCY);
    return answer;
}

static bool write_object(Soak *soak, Write write) {
    return exchange_sdo(soak, (uint8_t)(0x23 | (4 - write.bytes) << 2), &write) == 0x60;
}

static uint32_t read_object(Soak *soak, uint16_t index, uint8_t sub) {
    Write object = {index, sub};
    REQUIRE(soak, (exchange_sdo(soak, 0x40, &object) & 0xF3) == 0x43);
    return (uint32_t)object.value;
}

static void enter(Soak *soak, unsigned state) {
    write_register(soak, AL_CONTROL, 2, state | ACKNOWLEDGE);
    REQUIRE_NEAR(soak, read_register(soak, AL_STATUS, 2), state, 0);
}

/* Where the SII says, and as long if `bytes` is 0. Returns its address. */
static uint16_t set_sync_manager(Soak *soak, unsigned number, uint16_t bytes) {
    enum { FIRST_CATEGORY = 0x40, SYNC_MANAGERS = 41 };
    unsigned word = FIRST_CATEGORY;
    while (read_sii(soak, word) != SYNC_MANAGERS)
        word += 2U + read_sii(soak, word + 1);
    word += 2 + 4 * number;
    const uint16_t address = read_sii(soak, word);
    const uint64_t length = bytes ? bytes : read_sii(soak, word + 1), control = read_sii(soak, word + 2) & 0xFFU;
    write_register(soak, (uint16_t)(0x0800 + 8 * number), 8, address | length << 16 | control << 32 | 1ULL << 48);
    return address;
}

/* Direction 0 is to the drive. */
static void map(Soak *soak, unsigned direction, uint32_t first, uint32_t second) {
    const uint16_t pdo = direction ? 0x1A00 : 0x1600, assignment = (uint16_t)(0x1C12 + direction);
    const Write writes[] = {{assignment, 0, 1, 0}, {pdo, 0, 1, 0},          {pdo, 1, 4, first},   {pdo, 2, 4, second},
                            {pdo, 0, 1, 2},        {assignment, 1, 2, pdo}, {assignment, 0, 1, 1}};
    for (size_t i = 0; i < COUNT_OF(writes); i++)
        soak_write(soak, writes[i]);
    const uint64_t address = set_sync_manager(soak, 2 + direction, PDO_BYTES), type = 2 - direction;
    const uint16_t fmmu = (uint16_t)(0x0600 + 16 * direction);
    write_register(soak, fmmu, 8, (uint64_t)direction * PDO_BYTES | (uint64_t)PDO_BYTES << 32 | 7ULL << 56);
    write_register(soak, fmmu + 8, 8, address | type << 24 | 1ULL << 32);
}

static void connect_drive(Soak *soak) {
    soak->mailbox_out = set_sync_manager(soak, 0, 0);
    soak->mailbox_in = set_sync_manager(soak, 1, 0);
    soak->mailbox_bytes = (uint16_t)read_register(soak, 0x0802, 2);
    enter(soak, PRE_OP);
    map(soak, 0, 0x60400010, 0x607A0020);
    map(soak, 1, 0x60410010, 0x60640020);
    const uint64_t clock_ns = read_register(soak, SYSTEM_TIME, 8);
    soak->clock_offset_ns = clock_ns - soak_time_ns(soak);
    write_register(soak, 0x09A0, 4, MS);
    write_register(soak, 0x0990, 8, clock_ns + MS / 2);
    write_register(soak, 0x0981, 1, 3);
    enter(soak, SAFE_OP);
    enter(soak, OP);
}

static void cycle(Soak *soak) {
    uint8_t image[2 * PDO_BYTES] = {0};
    put_u16(image, soak->controlword);
    put_u32(image + 2, (uint32_t)soak->target);
    REQUIRE(soak, datagram(soak, LRW, 0, image, sizeof image) == 3);
    soak->statusword = get_u16(image + PDO_BYTES);
    soak_take_position(soak, get_u32(image + PDO_BYTES + 2));
}

static void recover(Soak *soak) {
    REQUIRE(soak, read_register(soak, 0x0134, 2) == 0x1B);
    enter(soak, SAFE_OP);
    enter(soak, OP);
}

static void check_clock(Soak *soak) {
    const uint64_t clock_ns = read_register(soak, SYSTEM_TIME, 8);
    REQUIRE(soak, clock_ns - soak->clock_offset_ns == soak_time_ns(soak));
    REQUIRE_NEAR(soak, read_register(soak, 0x0990, 8) - clock_ns, MS / 2, 0); /* the next pulse keeps its phase */
    if (!soak->recipe->has_probe_time) return;
    /* The axis is at full speed, so the index passed within the last turn. */
    const uint32_t age_ns = (uint32_t)clock_ns - read_object(soak, 0x60D1, 0);
    REQUIRE(soak, age_ns <= 1.2 * SECOND / soak->recipe->speed_rps);
}

const Link ethercat_link = {.name = "ethercat",
                            .rig_option = "--bus=ethercat",
                            .trip_event = "bus-tripped",
                            .cycle_ms = 1,
                            .connect = connect_drive,
                            .cycle = cycle,
                            .write = write_object,
                            .read = read_object,
                            .recover = recover,
                            .check_clock = check_clock};
