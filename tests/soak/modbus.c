/* A Modbus RTU master for unit 1, on our own register map. */
#include "tests/soak/soak.h"

enum { READ = 3, WRITE = 16, CYCLE_MS = 5 };
enum { LINK_TIMEOUT = 8, TARGET = 100, CONTROLWORD = 113, STATUSWORD = 114, POSITION = 118, OBJECT = 1000 };

static uint16_t checksum(const uint8_t *data, size_t size) {
    unsigned crc = 0xFFFF;
    for (size_t i = 0; i < 8 * size; i++)
        crc = crc >> 1 ^ ((crc ^ data[i / 8] >> i % 8) & 1 ? 0xA001 : 0);
    return (uint16_t)crc;
}

/* False for an exception. */
static bool transfer(Soak *soak, uint8_t function, unsigned first, uint16_t *registers, uint8_t count) {
    uint8_t request[DRIVE402_MODBUS_BYTES] = {1, function, (uint8_t)(first >> 8), (uint8_t)first, 0, count};
    size_t size = 6;
    if (function == WRITE) request[size++] = (uint8_t)(2 * count);
    for (unsigned i = 0; function == WRITE && i < count; i++) {
        request[size++] = (uint8_t)(registers[i] >> 8);
        request[size++] = (uint8_t)registers[i];
    }
    put_u16(request + size, checksum(request, size));
    uint8_t reply[DRIVE402_MODBUS_BYTES];
    const int reply_size = drive402_modbus(soak->rig, request, size + 2, reply);
    REQUIRE(soak, reply_size > 0 && checksum(reply, (size_t)reply_size) == 0);
    if (reply[1] != function) return false;
    for (unsigned i = 0; function == READ && i < count; i++)
        registers[i] = (uint16_t)(reply[3 + 2 * i] << 8 | reply[4 + 2 * i]);
    return true;
}

static uint32_t joined(const uint16_t *registers) {
    return (uint32_t)registers[0] << 16 | registers[1];
}

static bool write_object(Soak *soak, Write write) {
    const uint32_t value = (uint32_t)write.value;
    return transfer(soak, WRITE, OBJECT, (uint16_t[]){write.index, write.sub, (uint16_t)(value >> 16), (uint16_t)value},
                    4);
}

static uint32_t read_object(Soak *soak, uint16_t index, uint8_t sub) {
    uint16_t registers[] = {index, sub};
    REQUIRE(soak, transfer(soak, WRITE, OBJECT, registers, 2) && transfer(soak, READ, OBJECT + 2, registers, 2));
    return joined(registers);
}

static void connect_unit(Soak *soak) {
    REQUIRE(soak, transfer(soak, WRITE, LINK_TIMEOUT, (uint16_t[]){WATCHDOG_MS}, 1));
}

static void cycle(Soak *soak) {
    const uint32_t target = (uint32_t)soak->target;
    uint16_t inputs[POSITION + 2 - STATUSWORD];
    REQUIRE(soak, transfer(soak, WRITE, TARGET, (uint16_t[]){(uint16_t)(target >> 16), (uint16_t)target}, 2));
    REQUIRE(soak, transfer(soak, WRITE, CONTROLWORD, &soak->controlword, 1));
    REQUIRE(soak, drive402_step(soak->rig, (CYCLE_MS - 3) * MS)); /* each request takes 1 ms */
    REQUIRE(soak, transfer(soak, READ, STATUSWORD, inputs, COUNT_OF(inputs)));
    soak->statusword = inputs[0];
    soak_take_position(soak, joined(inputs + POSITION - STATUSWORD));
}

const Link modbus_link = {.name = "modbus",
                          .rig_option = "--bus=ethercat",
                          .trip_event = "modbus-stopped",
                          .cycle_ms = CYCLE_MS,
                          .connect = connect_unit,
                          .cycle = cycle,
                          .write = write_object,
                          .read = read_object};
