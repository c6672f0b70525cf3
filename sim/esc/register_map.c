#include "sim/esc/register_map.h"

#include "drive/base/bytes.h"
#include "sim/esc/esc.h"

#define ALL UINT64_MAX

typedef enum { READ_ONLY, WRITABLE } BusAccess;

typedef struct {
    uint16_t address, size;
    BusAccess access;
    uint64_t bus_mask, pdi_mask; /* they repeat every 8 bytes */
} Register;

static const Register REGISTERS[] = {
    {ESC_TYPE, 10, READ_ONLY},
    {ESC_STATION_ADDRESS, 2, WRITABLE, ALL},
    {ESC_STATION_ALIAS, 2, READ_ONLY, 0, ALL},
    {ESC_DL_CONTROL, 4, WRITABLE, 0x0147FF03},
    {ESC_READ_WRITE_OFFSET, 2, WRITABLE, ALL},
    {ESC_DL_STATUS, 2, READ_ONLY},
    {ESC_AL_CONTROL, 2, WRITABLE, ALL},
    {ESC_AL_STATUS, 2, READ_ONLY, 0, ALL},
    {ESC_AL_STATUS_CODE, 2, READ_ONLY, 0, ALL},
    {ESC_LED_OVERRIDE, 2, WRITABLE, 0x1F1F, 0x1F1F},
    {ESC_PDI_CONTROL, 2, READ_ONLY},
    {ESC_PDI_CONFIGURATION, 4, READ_ONLY},
    {ESC_BUS_EVENT_MASK, 2, WRITABLE, ALL},
    {ESC_AL_EVENT_MASK, 4, READ_ONLY, 0, ALL},
    {ESC_BUS_EVENT, 2, READ_ONLY},
    {ESC_AL_EVENT, 4, READ_ONLY},
    {ESC_RX_ERRORS, 14, WRITABLE},
    {ESC_LOST_LINKS, 4, WRITABLE},
    {ESC_WATCHDOG_DIVIDER, 2, WRITABLE, ALL},
    {ESC_PDI_WATCHDOG_TIME, 2, WRITABLE, ALL},
    {ESC_WATCHDOG_TIME, 2, WRITABLE, ALL},
    {ESC_WATCHDOG_STATUS, 2, READ_ONLY},
    {ESC_WATCHDOG_EXPIRIES, 2, WRITABLE},
    {ESC_EEPROM_OWNER, 1, WRITABLE, EEPROM_OFFERED_TO_PDI | EEPROM_TAKE_FROM_PDI},
    {ESC_EEPROM_PDI_ACCESS, 1, READ_ONLY, 0, EEPROM_HELD_BY_PDI},
    {ESC_EEPROM_CONTROL, 2, WRITABLE, EEPROM_COMMAND_MASK | EEPROM_WRITE_ENABLE, EEPROM_COMMAND_MASK},
    {ESC_EEPROM_ADDRESS, 6, WRITABLE, ALL, ALL},
    {ESC_EEPROM_DATA + 2, 2, READ_ONLY},
    {ESC_SYNC_MANAGERS, ESC_SYNC_MANAGER_COUNT *SM_BYTES, WRITABLE, 0x00C3007FFFFFFFFF, 0x0300000000000000},
    {ESC_PORT_TIMES, 4, WRITABLE},
    {ESC_PORT_TIMES + 4, 12, READ_ONLY},
    {ESC_SYSTEM_TIME, 8, WRITABLE, ALL},
    {ESC_RECEIVE_TIME, 8, READ_ONLY},
    {ESC_TIME_OFFSET, 12, WRITABLE, ALL},
    {ESC_TIME_DIFFERENCE, 4, READ_ONLY},
    {ESC_SPEED_COUNTER_START, 2, WRITABLE, 0x7FFF},
    {ESC_SPEED_COUNTER_DIFFERENCE, 2, READ_ONLY},
    {ESC_FILTER_DEPTHS, 2, WRITABLE, 0x0F0F},
    {ESC_SYNC_UNIT_CONTROL, 2, WRITABLE, 0xFF31},
    {ESC_SYNC_PULSE_LENGTH, 3, READ_ONLY},
    {ESC_SYNC0_STATUS, 2, READ_ONLY},
    {ESC_SYNC0_START, 8, WRITABLE, ALL},
    {ESC_SYNC1_NEXT, 8, READ_ONLY},
    {ESC_SYNC0_CYCLE, 8, WRITABLE, ALL},
    {ESC_LATCH_CONTROL, 2, WRITABLE, 0x0303},
    {ESC_USER_RAM, ESC_RAM - ESC_USER_RAM, WRITABLE, ALL, ALL},
};

static const Register FMMU_FIELDS[] = {
    {FMMU_LOGICAL_START, 8, WRITABLE, 0x0707FFFFFFFFFFFF},
    {FMMU_PHYSICAL_START, 8, WRITABLE, 0x000000010307FFFF},
};

static void add(RegisterMap *map, unsigned base, const Register *added) {
    for (unsigned i = 0; i < added->size; i++) {
        const unsigned shift = i % 8 * 8;
        map->bytes[base + added->address + i] = (RegisterByte){
            .present = true,
            .bus_writable = added->access == WRITABLE,
            .bus_mask = (uint8_t)(added->bus_mask >> shift),
            .pdi_mask = (uint8_t)(added->pdi_mask >> shift),
        };
    }
}

void register_map_fill(RegisterMap *map) {
    for (size_t i = 0; i < COUNT_OF(REGISTERS); i++)
        add(map, 0, &REGISTERS[i]);
    for (unsigned fmmu = 0; fmmu < ESC_MAX_FMMUS; fmmu++)
        for (size_t i = 0; i < COUNT_OF(FMMU_FIELDS); i++)
            add(map, ESC_FMMUS + fmmu * FMMU_BYTES, &FMMU_FIELDS[i]);
}
