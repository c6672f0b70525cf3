/* The web server's backend for boards on a serial line. */
#pragma once

#include "host/report/recent.h"
#include "host/studio/board.h"

typedef struct {
    Board board;
    bool answers, was_seen;
    BoardState state; /* as last seen */
    unsigned held;    /* a bit for each axis */
} SerialDrive;

/* Large: allocate it, zeroed. */
typedef struct {
    Backend backend;
    ModbusClient client;
    const Model *models[MAX_UNIT];
    SerialDrive drives[MAX_UNIT];
    uint64_t start_ns;
    Recent events;
} SerialBackend;

/* Fails unless every unit answers as one of our models. */
bool serial_backend_open(SerialBackend *self, ModbusClient client, const uint8_t *units, size_t count,
                         Failure *failure);
