/* A master that does things properly, to bring the bench's first drive to where a target starts, and to see that it
 * still answers afterwards. */
#pragma once

#include "drive/bus/ethercat/chip.h"
#include "tests/fuzz/drive_bench.h"

enum { MASTER_MAX_DATA_BYTES = 1486 };

typedef enum {
    START_PRE_OP,
    START_ENABLED,
    START_BOOT,
    START_SAFE_OP,
    START_SYNCHRONISED,
    START_INIT,
    STARTS
} EthercatStart;

bool master_speaks_to(const Model *model);
/* For Scenario.prepare: takes an EthercatStart. */
void master_prepare(Bench *bench, unsigned start);

/* These return whether the chip served the access. */
bool master_read(Bench *bench, uint16_t address, uint8_t *data, uint16_t size);
bool master_write(Bench *bench, uint16_t address, const uint8_t *data, uint16_t size);
uint8_t master_get_byte(Bench *bench, uint16_t address);
/* Where the chip has a sync manager's register. */
uint16_t master_sm_register(const Bench *bench, SyncManagerUse use, unsigned offset);

/* Sets up the sync managers and FMMUs for the PDOs that are assigned now, and asks for a state, with an acknowledge. */
void master_request(Bench *bench, AlState state);
/* One cycle of process data, with the outputs that the objects hold now; or, given a script, with some bytes changed.
 */
void master_cycle(Bench *bench, Script *script);

/* The header is in `message`, which has the size of the model's mailbox. What comes is checked to be well formed. */
bool master_send_mail(Bench *bench, const uint8_t *message);
bool master_receive_mail(Bench *bench, uint8_t *message);
/* Back to INIT, up to PRE-OP, and then 1000h must be read. */
void master_check_alive(Bench *bench);
