/* The SII EEPROM and its register interface. A command is done by the end of the datagram that gives it. */
#include "sim/esc/chip.h"

/* Byte offsets in the words that configure the chip. */
enum {
    SII_PDI_CONTROL = 0,
    SII_PDI_CONFIGURATION = 2,
    SII_SYNC_PULSE_LENGTH = 4,
    SII_PDI_EXTENDED_CONFIGURATION = 6,
    SII_ALIAS = 8,
    SII_CHECKSUM = 14,
};
enum { CRC_POLYNOMIAL = 0x07, READ_BYTES = 4, WORD_BYTES = 2 };
enum { PDI_CONTROL_ENHANCED_LINK = 1 << 9, DL_ENHANCED_LINK = 1 << 2 };

uint8_t esc_sii_checksum(const uint8_t *sii) {
    unsigned crc = 0xFF;
    for (size_t i = 0; i < SII_CHECKSUM; i++) {
        crc ^= sii[i];
        for (int bit = 0; bit < 8; bit++)
            crc = (crc << 1 ^ (crc & 0x80 ? CRC_POLYNOMIAL : 0)) & 0xFF;
    }
    return (uint8_t)crc;
}

/* Returns the status bits. */
static unsigned load_configuration(Esc *esc) {
    const uint8_t *sii = esc->eeprom;
    uint8_t *memory = esc->memory;
    esc->configured = esc_sii_checksum(sii) == sii[SII_CHECKSUM];
    memory[ESC_DL_STATUS] &= (uint8_t) ~(DL_EEPROM_LOADED | DL_ENHANCED_LINK);
    if (!esc->configured) return EEPROM_CHECKSUM_ERROR | EEPROM_NOT_LOADED;

    copy_bytes(&memory[ESC_PDI_CONTROL], &sii[SII_PDI_CONTROL], WORD_BYTES);
    copy_bytes(&memory[ESC_PDI_CONFIGURATION], &sii[SII_PDI_CONFIGURATION], WORD_BYTES);
    copy_bytes(&memory[ESC_SYNC_PULSE_LENGTH], &sii[SII_SYNC_PULSE_LENGTH], WORD_BYTES);
    copy_bytes(&memory[ESC_PDI_EXTENDED_CONFIGURATION], &sii[SII_PDI_EXTENDED_CONFIGURATION], WORD_BYTES);
    copy_bytes(&memory[ESC_STATION_ALIAS], &sii[SII_ALIAS], WORD_BYTES);
    memory[ESC_DL_STATUS] |= DL_EEPROM_LOADED;
    if (get_u16(&sii[SII_PDI_CONTROL]) & PDI_CONTROL_ENHANCED_LINK) memory[ESC_DL_STATUS] |= DL_ENHANCED_LINK;
    esc->segment->routing_changed = true;
    return 0;
}

static void set_status(Esc *esc, unsigned status) {
    put_u16(&esc->memory[ESC_EEPROM_CONTROL], (uint16_t)(status | EEPROM_TWO_ADDRESS_BYTES));
}

void eeprom_reset(Esc *esc) {
    set_status(esc, load_configuration(esc));
}

bool eeprom_locks(const Esc *esc, Side side, uint32_t register_address) {
    if (register_address == ESC_EEPROM_OWNER) return false;
    const bool with_pdi = (esc->memory[ESC_EEPROM_OWNER] & EEPROM_OFFERED_TO_PDI) ||
                          (esc->memory[ESC_EEPROM_PDI_ACCESS] & EEPROM_HELD_BY_PDI);
    return with_pdi != (side == FROM_PDI);
}

/* The memory ignores the address bits that it has no use for. */
static uint8_t *addressed_byte(Esc *esc, uint32_t offset) {
    return &esc->eeprom[(get_u32(&esc->memory[ESC_EEPROM_ADDRESS]) * WORD_BYTES + offset) % esc->eeprom_bytes];
}

static unsigned run_command(Esc *esc, Side side, unsigned control) {
    const unsigned standing = control & (EEPROM_CHECKSUM_ERROR | EEPROM_NOT_LOADED);
    uint8_t *data = &esc->memory[ESC_EEPROM_DATA];
    switch (control & EEPROM_COMMAND_MASK) {
    case 0: return standing;
    case EEPROM_READ:
        for (uint32_t i = 0; i < READ_BYTES; i++)
            data[i] = *addressed_byte(esc, i);
        return standing;
    case EEPROM_WRITE:
        if (side == FROM_BUS && !(control & EEPROM_WRITE_ENABLE)) return standing | EEPROM_WRITE_ERROR;
        copy_bytes(addressed_byte(esc, 0), data, WORD_BYTES);
        return standing;
    case EEPROM_RELOAD: return load_configuration(esc);
    default: return standing | EEPROM_COMMAND_ERROR;
    }
}

void eeprom_after_write(Esc *esc, Side side, Span span) {
    if (esc->memory[ESC_EEPROM_OWNER] & EEPROM_TAKE_FROM_PDI) esc->memory[ESC_EEPROM_PDI_ACCESS] = 0;
    if (touches(span, ESC_EEPROM_CONTROL + 1, 1) && !eeprom_locks(esc, side, ESC_EEPROM_CONTROL))
        set_status(esc, run_command(esc, side, get_u16(&esc->memory[ESC_EEPROM_CONTROL])));
}

bool esc_eeprom_refused(const Esc *esc) {
    return esc->powered && !esc->configured;
}

const uint8_t *esc_eeprom(const Esc *esc, size_t *size) {
    *size = esc->eeprom_bytes;
    return esc->eeprom;
}
