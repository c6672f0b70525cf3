#include "sim/lan9252_spi.h"

#include "drive/base/bytes.h"

#include <string.h>

enum { INSTRUCTION_WRITE = 2, INSTRUCTION_READ = 3, INSTRUCTION_FAST_READ = 0xB };
enum { ADDRESS_MASK = 0x3FFF, ADDRESS_INCREMENTS = 0x4000, ADDRESS_DECREMENTS = 0x8000 };
enum {
    PRAM_RD_DATA = 0x00, /* each FIFO shows at eight addresses */
    PRAM_WR_DATA = 0x20,
    PRAM_DATA_END = 0x40,
    ID_REV = 0x50,
    IRQ_CFG = 0x54,
    INT_STS = 0x58,
    INT_EN = 0x5C,
    BYTE_TEST = 0x64,
    HW_CFG = 0x74,
    ECAT_CSR_DATA = 0x300,
    ECAT_CSR_CMD = 0x304,
    PRAM_RD_ADDR_LEN = 0x308,
    PRAM_RD_CMD = 0x30C,
    PRAM_WR_ADDR_LEN = 0x310,
    PRAM_WR_CMD = 0x314,
};
enum { BUSY_BIT = 31, READ_BIT = 30, ABORT_BIT = 30, READY_BIT = 27, IRQ_EN_BIT = 8, ECAT_INT_BIT = 0 };
enum { PRAM_START = 0x1000, PRAM_END = 0x2000, SLOW_WORDS = 3, WAKING_ANSWERS = 2 };

static bool bit(uint32_t value, unsigned number) {
    return value >> number & 1U;
}

static uint32_t misuse(Lan9252Spi *chip, const char *what) {
    if (!chip->misuse) chip->misuse = what;
    return 0;
}

static void finish_csr_command(Lan9252Spi *chip) {
    const uint16_t address = (uint16_t)chip->csr_command, size = chip->csr_command >> 16 & 7;
    uint8_t bytes[4] = {0};
    chip->csr_command &= ~(1U << BUSY_BIT);
    if ((size != 1 && size != 2 && size != 4) || address % size != 0) {
        misuse(chip, "a register command has a bad size or alignment");
    } else if (bit(chip->csr_command, READ_BIT)) {
        esc_pdi_read(chip->esc, address, bytes, size);
        chip->csr_data = get_u32(bytes);
    } else {
        put_u32(bytes, chip->csr_data);
        esc_pdi_write(chip->esc, address, bytes, size);
    }
}

/* The bytes of the next word that belong to the transfer. */
static uint16_t bytes_in_word(const Lan9252Fifo *fifo) {
    const uint32_t room = 4 - fifo->address % 4;
    return (uint16_t)(fifo->length < room ? fifo->length : room);
}

static void pass_word(Lan9252Fifo *fifo) {
    const uint16_t size = bytes_in_word(fifo);
    fifo->address += size;
    fifo->length -= size;
}

static uint32_t pop(Lan9252Fifo *fifo) {
    const uint32_t word = fifo->words[0];
    memmove(fifo->words, fifo->words + 1, --fifo->count * sizeof word);
    return word;
}

static void move_words(Lan9252Spi *chip, unsigned most) {
    Lan9252Fifo *in = &chip->reading, *out = &chip->writing;
    for (unsigned n = 0; n < most && in->busy && in->length && in->count < LAN9252_FIFO_WORDS; n++) {
        uint8_t bytes[4] = {0};
        esc_pdi_read(chip->esc, (uint16_t)in->address, bytes + in->address % 4, bytes_in_word(in));
        in->words[in->count++] = get_u32(bytes);
        pass_word(in);
    }
    for (unsigned n = 0; n < most && out->busy && out->count; n++) {
        uint8_t bytes[4];
        put_u32(bytes, pop(out));
        esc_pdi_write(chip->esc, (uint16_t)out->address, bytes + out->address % 4, bytes_in_word(out));
        pass_word(out);
        out->busy = out->length > 0;
        if (!out->busy && out->count) misuse(chip, "more words were written than the length asks for");
    }
}

static uint32_t fifo_status(const Lan9252Fifo *fifo, unsigned available) {
    return (uint32_t)fifo->busy << BUSY_BIT | available << 8 | (available > 0);
}

static uint32_t take_read_word(Lan9252Spi *chip) {
    Lan9252Fifo *fifo = &chip->reading;
    if (!fifo->count) return misuse(chip, "the read FIFO was read while empty");
    fifo->busy = fifo->length > 0 || fifo->count > 1;
    return pop(fifo);
}

static uint32_t read_register(Lan9252Spi *chip, unsigned address) {
    if (chip->waking_transfers && address != BYTE_TEST && address != HW_CFG)
        return misuse(chip, "a register was read before the chip was ready");
    if (address < PRAM_WR_DATA) return take_read_word(chip);
    switch (address) {
    case ID_REV: return 0x92520001;
    case IRQ_CFG: return chip->irq_config;
    case INT_STS: return (uint32_t)esc_event_waits(chip->esc) << ECAT_INT_BIT;
    case INT_EN: return chip->interrupt_enable;
    case BYTE_TEST: return 0x87654321;
    case HW_CFG: return (uint32_t)(chip->waking_transfers == 0) << READY_BIT;
    case ECAT_CSR_DATA:
        return bit(chip->csr_command, BUSY_BIT) ? misuse(chip, "a command's data was read too early") : chip->csr_data;
    case ECAT_CSR_CMD: return chip->csr_command;
    case PRAM_RD_ADDR_LEN: return chip->reading.length << 16 | chip->reading.address;
    case PRAM_RD_CMD: return fifo_status(&chip->reading, chip->reading.count);
    case PRAM_WR_ADDR_LEN: return chip->writing.length << 16 | chip->writing.address;
    case PRAM_WR_CMD: return fifo_status(&chip->writing, LAN9252_FIFO_WORDS - chip->writing.count);
    default: return misuse(chip, "a register that is not modelled was read");
    }
}

static void set_span(Lan9252Spi *chip, Lan9252Fifo *fifo, uint32_t value) {
    if (fifo->busy) misuse(chip, "a RAM address was set during a transfer");
    fifo->address = value & UINT16_MAX;
    fifo->length = value >> 16;
}

static void command_fifo(Lan9252Spi *chip, Lan9252Fifo *fifo, uint32_t value) {
    if (bit(value, ABORT_BIT)) *fifo = (Lan9252Fifo){0};
    if (!bit(value, BUSY_BIT)) return;
    if (fifo->busy || !fifo->length || fifo->address < PRAM_START || fifo->address + fifo->length > PRAM_END)
        misuse(chip, "a RAM transfer began during another, or is empty, or lies outside the RAM");
    else
        fifo->busy = true;
}

static void write_register(Lan9252Spi *chip, unsigned address, uint32_t value) {
    Lan9252Fifo *out = &chip->writing;
    if (chip->waking_transfers) {
        misuse(chip, "a register was written before the chip was ready");
    } else if (address >= PRAM_WR_DATA && address < PRAM_DATA_END) {
        if (out->busy && out->count < LAN9252_FIFO_WORDS)
            out->words[out->count++] = value;
        else
            misuse(chip, "the write FIFO was written while full or idle");
    } else if (address == ECAT_CSR_DATA || address == ECAT_CSR_CMD) {
        if (bit(chip->csr_command, BUSY_BIT)) misuse(chip, "a register command was changed while it ran");
        *(address == ECAT_CSR_DATA ? &chip->csr_data : &chip->csr_command) = value;
    } else if (address == PRAM_RD_ADDR_LEN || address == PRAM_WR_ADDR_LEN) {
        set_span(chip, address == PRAM_RD_ADDR_LEN ? &chip->reading : out, value);
    } else if (address == PRAM_RD_CMD || address == PRAM_WR_CMD) {
        command_fifo(chip, address == PRAM_RD_CMD ? &chip->reading : out, value);
    } else if (address == IRQ_CFG || address == INT_EN) {
        *(address == IRQ_CFG ? &chip->irq_config : &chip->interrupt_enable) = value;
    } else {
        misuse(chip, "a register that is not modelled was written");
    }
}

static unsigned head_bytes(const Lan9252Spi *chip) {
    return chip->instruction == INSTRUCTION_FAST_READ ? 4 : 3; /* a dummy byte follows its address */
}

/* Words pass low byte first. */
static uint8_t exchange_data(Lan9252Spi *chip, unsigned lane, uint8_t from_master) {
    const unsigned address = chip->address & ADDRESS_MASK & ~3U;
    const bool writing = chip->instruction == INSTRUCTION_WRITE;
    if (lane == 0) chip->word = writing ? 0 : read_register(chip, address);
    if (writing) chip->word |= (uint32_t)from_master << 8 * lane;
    if (writing && lane == 3) write_register(chip, address, chip->word);
    if (lane == 3 && (chip->address & ADDRESS_INCREMENTS)) chip->address += 4;
    if (lane == 3 && (chip->address & ADDRESS_DECREMENTS)) chip->address -= 4;
    return (uint8_t)(writing ? UINT8_MAX : chip->word >> 8 * lane);
}

uint8_t lan9252_spi_exchange(Lan9252Spi *chip, uint8_t from_master) {
    if (chip->waking_transfers > WAKING_ANSWERS) return UINT8_MAX;
    const unsigned position = chip->position++;
    if (position == 0) chip->instruction = from_master;
    if (position == 1 || position == 2) chip->address = (uint16_t)(chip->address << 8 | from_master);
    const unsigned instruction = chip->instruction;
    if (instruction != INSTRUCTION_WRITE && instruction != INSTRUCTION_READ && instruction != INSTRUCTION_FAST_READ)
        misuse(chip, "an instruction that is not modelled was sent");
    else if (position >= head_bytes(chip))
        return exchange_data(chip, (position - head_bytes(chip)) % 4, from_master);
    return UINT8_MAX;
}

void lan9252_spi_deselect(Lan9252Spi *chip) {
    if (chip->position && (chip->position < head_bytes(chip) || (chip->position - head_bytes(chip)) % 4 != 0))
        misuse(chip, "a transfer ended within a word");
    chip->position = 0;
    if (chip->waking_transfers) chip->waking_transfers--;
    if (chip->waited++ < chip->slowness) return;
    chip->waited = 0;
    if (bit(chip->csr_command, BUSY_BIT)) finish_csr_command(chip);
    move_words(chip, chip->slowness ? SLOW_WORDS : LAN9252_FIFO_WORDS);
}

void lan9252_spi_transfer(void *chip, const uint8_t *out, uint16_t out_size, uint8_t *in, uint16_t in_size) {
    for (unsigned i = 0; i < out_size; i++)
        lan9252_spi_exchange(chip, out[i]);
    for (unsigned i = 0; i < in_size; i++)
        in[i] = lan9252_spi_exchange(chip, 0);
    lan9252_spi_deselect(chip);
}

bool lan9252_spi_interrupts(const Lan9252Spi *chip) {
    return bit(chip->irq_config, IRQ_EN_BIT) && bit(chip->interrupt_enable, ECAT_INT_BIT) && esc_event_waits(chip->esc);
}
