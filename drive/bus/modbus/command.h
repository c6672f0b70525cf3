/* When Modbus may command the axes of a drive with our map, and stopping them when it no longer can. */
#pragma once

#include "drive/dictionary/object.h"

typedef struct Drive Drive;

typedef struct {
    uint16_t timeout_ms; /* 0 for none */
    uint32_t heard_ticks;
} ModbusCommand;

bool command_master_is_present(const Drive *drive);
/* False for the controlword, the mode and the targets while a fieldbus master is present. */
bool command_is_allowed(const Drive *drive, const Object *object);
/* Before each write that is allowed. */
void command_claim(Drive *drive, const Object *object);
/* Quick-stops the axes that Modbus has enabled, if it has fallen silent or a fieldbus master has come. */
void command_supervise(const ModbusCommand *command, Drive *drive);
