/* When Modbus may command the axes of a drive with our map, and stopping them when it no longer can. */
#pragma once

#include "drive/dictionary/object.h"

typedef struct Drive Drive;

typedef struct {
    uint16_t timeout_ms; /* 0 for none */
    uint32_t heard_ticks;
} ModbusCommand;

typedef enum { MODBUS_SAVE = 1, MODBUS_FORGET, MODBUS_RESTART } ModbusAction;

bool command_master_is_present(const Drive *drive);
/* The controlword, the mode, the targets and their like. */
bool command_moves_axis(const Object *object);
/* False for those while a fieldbus master is present. */
bool command_is_allowed(const Drive *drive, const Object *object);
/* Before each write that is allowed. */
void command_claim(Drive *drive, const Object *object);
/* For Modbus itself, which holds no lease: the same two, but they also cover measurements, the panel's keys and an
 * object that restarts the drive. The second writes. */
bool command_may_write(const Drive *drive, const Object *object, uint32_t bits);
Abort command_write(Drive *drive, const Object *object, uint32_t bits);
/* Takes a ModbusAction. It waits for the flash, so that the power may be cut as soon as the reply has come. */
Abort command_act(Drive *drive, unsigned action);
/* Quick-stops the axes that Modbus has enabled, if it has fallen silent or a fieldbus master has come. */
void command_supervise(const ModbusCommand *command, Drive *drive);
