/* The register map of an EtherCAT slave controller (ESC), for the slave stack and for the simulated chip.
 *
 * The master reaches it from the *bus*, the firmware through the process data interface (*PDI*). Fields are
 * little-endian, and a comment gives the size in bytes where it is not 2. */
#pragma once

#include <stdint.h>

enum {
    ESC_TYPE = 0x0000,     /* 1 */
    ESC_REVISION = 0x0001, /* 1 */
    ESC_BUILD = 0x0002,
    ESC_FMMU_COUNT = 0x0004,      /* 1 */
    ESC_SM_COUNT = 0x0005,        /* 1 */
    ESC_RAM_KIB = 0x0006,         /* 1 */
    ESC_PORT_DESCRIPTOR = 0x0007, /* 1 */
    ESC_FEATURES = 0x0008,
    ESC_STATION_ADDRESS = 0x0010,
    ESC_STATION_ALIAS = 0x0012,
    ESC_DL_CONTROL = 0x0100,   /* 4 */
    ESC_LOOP_CONTROL = 0x0101, /* 1, within it: two bits for each port */
    ESC_READ_WRITE_OFFSET = 0x0108,
    ESC_DL_STATUS = 0x0110,
    ESC_AL_CONTROL = 0x0120,
    ESC_AL_STATUS = 0x0130,
    ESC_AL_STATUS_CODE = 0x0134,
    ESC_LED_OVERRIDE = 0x0138,
    ESC_PDI_CONTROL = 0x0140,
    ESC_PDI_CONFIGURATION = 0x0150,
    ESC_PDI_EXTENDED_CONFIGURATION = 0x0152,
    ESC_BUS_EVENT_MASK = 0x0200,
    ESC_AL_EVENT_MASK = 0x0204, /* 4 */
    ESC_BUS_EVENT = 0x0210,
    ESC_AL_EVENT = 0x0220,            /* 4 */
    ESC_RX_ERRORS = 0x0300,           /* 2 for each of 4 ports */
    ESC_FORWARDED_RX_ERRORS = 0x0308, /* 1 for each port */
    ESC_PROCESSING_ERRORS = 0x030C,   /* 1 */
    ESC_PDI_ERRORS = 0x030D,          /* 1 */
    ESC_LOST_LINKS = 0x0310,          /* 1 for each port */
    ESC_WATCHDOG_DIVIDER = 0x0400,
    ESC_PDI_WATCHDOG_TIME = 0x0410,
    ESC_WATCHDOG_TIME = 0x0420, /* in steps of (divider + 2) * 40 ns; 0 turns it off */
    ESC_WATCHDOG_STATUS = 0x0440,
    ESC_WATCHDOG_EXPIRIES = 0x0442, /* 1 */
    ESC_EEPROM_OWNER = 0x0500,      /* 1 */
    ESC_EEPROM_PDI_ACCESS = 0x0501, /* 1 */
    ESC_EEPROM_CONTROL = 0x0502,
    ESC_EEPROM_ADDRESS = 0x0504,  /* 4; counts words */
    ESC_EEPROM_DATA = 0x0508,     /* 4 */
    ESC_FMMUS = 0x0600,           /* FMMU_BYTES each */
    ESC_SYNC_MANAGERS = 0x0800,   /* SM_BYTES each */
    ESC_PORT_TIMES = 0x0900,      /* 4 for each port */
    ESC_SYSTEM_TIME = 0x0910,     /* 8 */
    ESC_RECEIVE_TIME = 0x0918,    /* 8 */
    ESC_TIME_OFFSET = 0x0920,     /* 8 */
    ESC_TIME_DELAY = 0x0928,      /* 4 */
    ESC_TIME_DIFFERENCE = 0x092C, /* 4; sign and magnitude */
    ESC_SPEED_COUNTER_START = 0x0930,
    ESC_SPEED_COUNTER_DIFFERENCE = 0x0932,
    ESC_FILTER_DEPTHS = 0x0934,
    ESC_SYNC_UNIT_CONTROL = 0x0980, /* 1 */
    ESC_SYNC_ACTIVATION = 0x0981,   /* 1 */
    ESC_SYNC_PULSE_LENGTH = 0x0982,
    ESC_SYNC_PENDING = 0x0984, /* 1; bit n: the first pulse of SYNCn is still to come */
    ESC_SYNC0_STATUS = 0x098E, /* 1 */
    ESC_SYNC1_STATUS = 0x098F, /* 1 */
    ESC_SYNC0_START = 0x0990,  /* 8; reads as the system time of the next pulse */
    ESC_SYNC1_NEXT = 0x0998,   /* 8 */
    ESC_SYNC0_CYCLE = 0x09A0,  /* 4; 0 is a single pulse */
    ESC_SYNC1_CYCLE = 0x09A4,  /* 4; the delay from a SYNC0 pulse */
    ESC_LATCH_CONTROL = 0x09A8,
    ESC_USER_RAM = 0x0F80, /* 128 */
    ESC_RAM = 0x1000,
};

/* ESC_AL_CONTROL and ESC_AL_STATUS. */
typedef enum { AL_INIT = 1, AL_PRE_OP = 2, AL_BOOT = 3, AL_SAFE_OP = 4, AL_OP = 8 } AlState;
enum { AL_STATE_MASK = 0x0F, AL_ACKNOWLEDGE = 0x10, AL_ERROR = 0x10, AL_IDENTIFY = 0x20 };

/* ESC_AL_EVENT, with the PDI access that clears each bit. */
enum {
    AL_EVENT_CONTROL = 1 << 0,       /* reading ESC_AL_CONTROL */
    AL_EVENT_SYNC0 = 1 << 2,         /* reading ESC_SYNC0_STATUS */
    AL_EVENT_SYNC1 = 1 << 3,         /* reading ESC_SYNC1_STATUS */
    AL_EVENT_SM_ACTIVATION = 1 << 4, /* reading the SM_ACTIVATION of each one that the master wrote */
    AL_EVENT_WATCHDOG = 1 << 6,      /* reading ESC_WATCHDOG_STATUS */
    /* Shifted left by the sync manager's number: the master finished writing or reading its buffer. It needs
     * SM_PDI_EVENT, and clears when the firmware reads or writes the buffer's first byte. */
    AL_EVENT_SM0 = 1 << 8,
};

/* ESC_BUS_EVENT, which the master sees in each datagram's interrupt field. */
enum { BUS_EVENT_DL_STATUS = 1 << 2, BUS_EVENT_AL_STATUS = 1 << 3, BUS_EVENT_SM0 = 1 << 4 };

enum { DL_CONTROL_ALIAS = 1 << 24 };

/* ESC_DL_STATUS. The link bit shifts left by the port's number, the other two by twice that. */
enum {
    DL_EEPROM_LOADED = 1 << 0,
    DL_PDI_WATCHDOG_FED = 1 << 1,
    DL_PORT0_LINK = 1 << 4,
    DL_PORT0_CLOSED = 1 << 8,
    DL_PORT0_COMMUNICATING = 1 << 9,
};

/* ESC_WATCHDOG_STATUS: set while the watchdog is fed or turned off; clear once expired, and before the first feed. */
enum { WATCHDOG_FED = 1 << 0 };

enum { EEPROM_OFFERED_TO_PDI = 1 << 0, EEPROM_TAKE_FROM_PDI = 1 << 1 }; /* ESC_EEPROM_OWNER */
enum { EEPROM_HELD_BY_PDI = 1 << 0 };                                   /* ESC_EEPROM_PDI_ACCESS */

/* ESC_EEPROM_CONTROL. */
enum {
    EEPROM_WRITE_ENABLE = 1 << 0,
    EEPROM_TWO_ADDRESS_BYTES = 1 << 7,
    EEPROM_READ = 1 << 8,
    EEPROM_WRITE = 1 << 9,
    EEPROM_RELOAD = 1 << 10,
    EEPROM_COMMAND_MASK = EEPROM_READ | EEPROM_WRITE | EEPROM_RELOAD,
    EEPROM_CHECKSUM_ERROR = 1 << 11,
    EEPROM_NOT_LOADED = 1 << 12,
    EEPROM_COMMAND_ERROR = 1 << 13,
    EEPROM_WRITE_ERROR = 1 << 14,
    EEPROM_BUSY = 1 << 15,
};

/* Offsets within one FMMU. */
enum {
    FMMU_LOGICAL_START = 0, /* 4 */
    FMMU_LENGTH = 4,
    FMMU_LOGICAL_START_BIT = 6, /* 1 */
    FMMU_LOGICAL_STOP_BIT = 7,  /* 1 */
    FMMU_PHYSICAL_START = 8,
    FMMU_PHYSICAL_START_BIT = 10, /* 1 */
    FMMU_TYPE = 11,               /* 1 */
    FMMU_ACTIVATION = 12,         /* 1 */
    FMMU_BYTES = 16,
};
enum { FMMU_READS = 1 << 0, FMMU_WRITES = 1 << 1 }; /* FMMU_TYPE */
enum { FMMU_ENABLED = 1 << 0 };                     /* FMMU_ACTIVATION */

/* Offsets within one sync manager. */
enum {
    SM_START = 0,
    SM_LENGTH = 2,
    SM_CONTROL = 4,     /* 1 */
    SM_STATUS = 5,      /* 1 */
    SM_ACTIVATION = 6,  /* 1 */
    SM_PDI_CONTROL = 7, /* 1 */
    SM_BYTES = 8,
};

/* SM_CONTROL. */
enum {
    SM_MODE_MASK = 0x03,
    SM_MODE_BUFFERED = 0x00, /* takes three times its length of memory */
    SM_MODE_MAILBOX = 0x02,
    SM_DIRECTION_MASK = 0x0C,
    SM_MASTER_READS = 0x00,
    SM_MASTER_WRITES = 0x04,
    SM_BUS_EVENT = 0x10,
    SM_PDI_EVENT = 0x20,
    SM_FEEDS_WATCHDOG = 0x40,
};

/* SM_STATUS. */
enum { SM_WAS_WRITTEN = 1 << 0, SM_WAS_READ = 1 << 1, SM_MAILBOX_FULL = 1 << 3, SM_LAST_BUFFER_SHIFT = 4 };

enum { SM_ENABLED = 1 << 0, SM_REPEAT_REQUEST = 1 << 1 }; /* SM_ACTIVATION */
/* SM_PDI_CONTROL. A deactivated sync manager is emptied, and its memory answers neither side. */
enum { SM_DEACTIVATED = 1 << 0, SM_REPEAT_ACKNOWLEDGE = 1 << 1 };

/* ESC_SYNC_ACTIVATION. */
enum {
    SYNC_UNIT_ON = 1 << 0,
    SYNC0_ON = 1 << 1,
    SYNC1_ON = 1 << 2,
    SYNC_AUTO_ACTIVATION = 1 << 3, /* writing the start time sets SYNC_UNIT_ON */
    SYNC_EXTEND_START = 1 << 4,    /* a start time of 32 bits is extended to 64 */
};

/* The high byte of ESC_PDI_CONFIGURATION, which comes from word 1 of the SII: without these a pulse raises no AL
 * event. */
enum { PDI_SYNC0_EVENT = 1 << 11, PDI_SYNC1_EVENT = 1 << 15 };

static inline uint16_t sm_register(unsigned number, unsigned offset) {
    return (uint16_t)(ESC_SYNC_MANAGERS + number * SM_BYTES + offset);
}
