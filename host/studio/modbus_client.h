/* A Modbus RTU master on a serial port, for functions 03 and 16. Registers are given as they are on the wire. */
#pragma once

#include "drive/bus/modbus/rtu.h"
#include "host/base/failure.h"

typedef struct {
    int port;
    const char *path;
    double byte_s; /* on the wire */
} ModbusClient;

typedef struct {
    uint8_t unit;
    uint16_t first, count;
    double patience_s; /* beyond the time on the wire */
    unsigned tries;
} ModbusRequest;

/* These are false if no answer came. `*exception` is 0 unless the answer was one. */
bool modbus_client_read(ModbusClient *client, ModbusRequest request, uint8_t *registers, unsigned *exception);
bool modbus_client_write(ModbusClient *client, ModbusRequest request, const uint8_t *registers, unsigned *exception);
