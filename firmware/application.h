/* The drive as a program, for any board: it owns the memory, and runs the background. */
#pragma once

#include "drive/bus/canopen/canopen.h"
#include "drive/bus/ethercat/ethercat.h"
#include "drive/bus/modbus/modbus.h"
#include "drive/drive.h"

typedef struct {
    Drive drive;
    union { /* the model says which */
        Ethercat ethercat;
        Canopen canopen;
    };
    Modbus modbus;
    Model model;            /* the chosen one, with its table unpacked */
    uint32_t model_bytes;   /* of RAM for its axes, values and rows */
    bool restart_waits;     /* for the master to read its reply... */
    uint32_t restart_ticks; /* ...since then */
} Application;

extern Application application;
extern const Model *const application_model;

/* Interrupt. */
void application_tick(const AxisSamples *samples, AxisOutputs *outputs);
