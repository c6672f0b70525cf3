/* SPI reaches only the chip's own 32-bit registers. The EtherCAT core's registers lie behind a command and a data
 * register, and its RAM behind two FIFOs. */
#include "firmware/chips/lan9252.h"

#include "drive/base/bytes.h"

enum { SPI_WRITE = 0x02, SPI_READ = 0x03, HEAD_BYTES = 3, WORD_BYTES = 4, FIFO_WORDS = 16, RAM_START = 0x1000 };
_Static_assert(HEAD_BYTES + FIFO_WORDS * WORD_BYTES == LAN9252_MAX_TRANSFER_BYTES, "a whole FIFO passes at once");

enum {
    ID_REV = 0x050,
    IRQ_CFG = 0x054,
    INT_EN = 0x05C,
    BYTE_TEST = 0x064,
    HW_CFG = 0x074,
    CSR_DATA = 0x300,
    CSR_CMD = 0x304,
};

typedef struct {
    uint16_t data, address_and_length, command;
} Fifo;

static const Fifo read_fifo = {0x000, 0x308, 0x30C}, write_fifo = {0x020, 0x310, 0x314};

#define BYTE_TEST_PATTERN 0x87654321U
#define BUSY 0x80000000U /* in all three command registers; setting it starts the command */
enum { CHIP_ID = 0x9252, READY = 1 << 27, IRQ_ENABLE = 1 << 8, IRQ_PUSH_PULL = 1 << 0, ETHERCAT_INTERRUPT = 1 << 0 };
enum { CSR_READ = 1 << 30, FIFO_ABORT = 1 << 30, FIFO_AVAILABLE = 1 << 0, FIFO_COUNT_SHIFT = 8, FIFO_COUNT_MASK = 31 };

/* A poll is 56 clocks, so at least 1.9 us. A command takes microseconds, and loading the EEPROM milliseconds. */
enum { COMMAND_POLLS = 1000, START_POLLS = 50000 };

static uint32_t fewer(uint32_t one, uint32_t other) {
    return one < other ? one : other;
}

/* The address's top two bits stay 0, so that every word of a transfer goes to the same register. */
static void put_head(uint8_t *head, uint8_t instruction, uint16_t address) {
    head[0] = instruction;
    head[1] = (uint8_t)(address >> 8);
    head[2] = (uint8_t)address;
}

static void read_words(const Lan9252 *chip, uint16_t address, uint8_t *data, uint32_t words) {
    uint8_t head[HEAD_BYTES];
    put_head(head, SPI_READ, address);
    chip->transfer(chip->context, head, sizeof head, data, (uint16_t)(words * WORD_BYTES));
}

static uint32_t get(const Lan9252 *chip, uint16_t address) {
    uint8_t word[WORD_BYTES];
    read_words(chip, address, word, 1);
    return get_u32(word);
}

static void set(const Lan9252 *chip, uint16_t address, uint32_t value) {
    uint8_t out[HEAD_BYTES + WORD_BYTES];
    put_head(out, SPI_WRITE, address);
    put_u32(out + HEAD_BYTES, value);
    chip->transfer(chip->context, out, sizeof out, NULL, 0);
}

/* Returns the register's last value. */
static uint32_t await(Lan9252 *chip, uint16_t address, uint32_t mask, uint32_t wanted, uint32_t polls) {
    while (!chip->failed && polls-- > 0) {
        const uint32_t value = get(chip, address);
        if ((value & mask) == wanted) return value;
    }
    chip->failed = true;
    return 0;
}

static bool await_idle(Lan9252 *chip, uint16_t command) {
    await(chip, command, BUSY, 0, COMMAND_POLLS);
    return !chip->failed;
}

/* A restart of the firmware may have left a transfer half done. */
static bool abort_transfer(Lan9252 *chip, const Fifo *fifo) {
    set(chip, fifo->command, FIFO_ABORT);
    return await_idle(chip, fifo->command);
}

bool lan9252_start(Lan9252 *chip) {
    chip->failed = false;
    await(chip, BYTE_TEST, UINT32_MAX, BYTE_TEST_PATTERN, START_POLLS);
    await(chip, HW_CFG, READY, READY, START_POLLS);
    chip->failed = chip->failed || get(chip, ID_REV) >> 16 != CHIP_ID;
    if (!await_idle(chip, CSR_CMD) || !abort_transfer(chip, &read_fifo) || !abort_transfer(chip, &write_fifo))
        return false;
    set(chip, IRQ_CFG, IRQ_ENABLE | IRQ_PUSH_PULL);
    set(chip, INT_EN, ETHERCAT_INTERRUPT);
    return true;
}

/* A command moves 1, 2 or 4 bytes, at a multiple of that. */
static uint32_t register_piece(uint32_t address, uint32_t size) {
    if (address % 4 == 0 && size >= 4) return 4;
    return address % 2 == 0 && size >= 2 ? 2 : 1;
}

static uint32_t read_register(Lan9252 *chip, uint32_t address, uint8_t *data, uint32_t size) {
    const uint32_t piece = register_piece(address, size);
    uint8_t word[WORD_BYTES];
    set(chip, CSR_CMD, BUSY | CSR_READ | piece << 16 | address);
    if (!await_idle(chip, CSR_CMD)) return 0;
    read_words(chip, CSR_DATA, word, 1);
    copy_bytes(data, word, piece);
    return piece;
}

static uint32_t write_register(Lan9252 *chip, uint32_t address, const uint8_t *data, uint32_t size) {
    const uint32_t piece = register_piece(address, size);
    uint8_t word[WORD_BYTES] = {0};
    copy_bytes(word, data, piece);
    set(chip, CSR_DATA, get_u32(word));
    set(chip, CSR_CMD, BUSY | piece << 16 | address);
    await_idle(chip, CSR_CMD);
    return piece;
}

static void begin_transfer(const Lan9252 *chip, const Fifo *fifo, uint32_t address, uint32_t size) {
    set(chip, fifo->address_and_length, size << 16 | address);
    set(chip, fifo->command, BUSY);
}

/* The FIFOs hold aligned words, so the first and the last may have padding. */
typedef struct {
    uint32_t words, padding, bytes;
} Burst;

/* As much of the rest as the FIFO is ready for. */
static Burst next_burst(Lan9252 *chip, const Fifo *fifo, uint32_t address, uint32_t size) {
    const uint32_t status = await(chip, fifo->command, FIFO_AVAILABLE, FIFO_AVAILABLE, COMMAND_POLLS);
    const uint32_t ready = fewer(status >> FIFO_COUNT_SHIFT & FIFO_COUNT_MASK, FIFO_WORDS);
    const uint32_t padding = address % WORD_BYTES, words = fewer(ready, (padding + size + WORD_BYTES - 1) / WORD_BYTES);
    if (words == 0) chip->failed = true;
    return (Burst){words, padding, words ? fewer(words * WORD_BYTES - padding, size) : 0};
}

static uint32_t read_ram(Lan9252 *chip, uint32_t address, uint8_t *data, uint32_t size) {
    begin_transfer(chip, &read_fifo, address, size);
    for (uint32_t done = 0; done < size;) {
        const Burst burst = next_burst(chip, &read_fifo, address + done, size - done);
        if (chip->failed) return 0;
        uint8_t in[FIFO_WORDS * WORD_BYTES];
        read_words(chip, read_fifo.data, in, burst.words);
        copy_bytes(data + done, in + burst.padding, burst.bytes);
        done += burst.bytes;
    }
    return size;
}

static uint32_t write_ram(Lan9252 *chip, uint32_t address, const uint8_t *data, uint32_t size) {
    begin_transfer(chip, &write_fifo, address, size);
    for (uint32_t done = 0; done < size;) {
        const Burst burst = next_burst(chip, &write_fifo, address + done, size - done);
        if (chip->failed) return 0;
        uint8_t out[LAN9252_MAX_TRANSFER_BYTES] = {0};
        put_head(out, SPI_WRITE, write_fifo.data);
        copy_bytes(out + HEAD_BYTES + burst.padding, data + done, burst.bytes);
        chip->transfer(chip->context, out, (uint16_t)(HEAD_BYTES + burst.words * WORD_BYTES), NULL, 0);
        done += burst.bytes;
    }
    /* The stack may look at the sync manager next, so the last byte must have arrived. */
    await_idle(chip, write_fifo.command);
    return size;
}

void lan9252_read(Lan9252 *chip, uint16_t address, uint8_t *data, uint16_t size) {
    for (uint32_t done = 0; done < size && !chip->failed;)
        done += (address + done < RAM_START ? read_register : read_ram)(chip, address + done, data + done, size - done);
    if (chip->failed) fill_bytes(data, 0, size);
}

void lan9252_write(Lan9252 *chip, uint16_t address, const uint8_t *data, uint16_t size) {
    for (uint32_t done = 0; done < size && !chip->failed;)
        done +=
            (address + done < RAM_START ? write_register : write_ram)(chip, address + done, data + done, size - done);
}
