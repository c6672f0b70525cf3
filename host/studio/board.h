/* One drive on the serial line, through our register map. docs/modbus.md lists the registers. */
#pragma once

#include "host/studio/modbus_client.h"
#include "host/web/backend.h"

typedef struct {
    ModbusClient *client;
    uint8_t unit;
    const Model *model;
    uint64_t shunned_until_ns; /* 0 while it answers; a silent one must not keep the line from the others */
} Board;

typedef struct {
    BusState bus_state;
    bool master;
    AxisStatus axes[MAX_AXES];
    float units_per_rev[MAX_AXES];
} BoardState;

/* Finds the model, and checks that its objects are those of this program's. */
bool board_identify(Board *board, Failure *failure);
bool board_read_state(Board *board, BoardState *state, Failure *failure);
bool board_set_timeout(Board *board, uint16_t timeout_ms, Failure *failure);
/* These are as the Backend's calls. */
bool board_access(Board *board, Access *accesses, size_t count, Failure *failure);
bool board_act(Board *board, ModbusAction action, Abort *abort, Failure *failure);
bool board_file(Board *board, PageFileStep step, Transfer *transfer, Failure *failure);
