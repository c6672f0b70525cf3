/* A station's firmware runs in this process, unless the station has a Processor: another one, such as an emulator.
 * The station's `drive` and stacks then do not run, so ask through the station_ calls below, which serve both. */
#pragma once

#include "firmware/board.h"
#include "sim/rig/station.h"

/* It keeps these up to date in its station: `outputs`, `modbus.unit`, the plants' wiring, and in `canopen` the state,
 * the node id and what is lost. */
typedef struct Processor {
    void (*boot)(Station *station, const AxisSamples *samples);
    void (*stop)(Station *station);
    /* Runs the plants too, with station_sample. */
    void (*tick)(Station *station);
    /* Takes Work bits. */
    void (*work)(Station *station, unsigned work);

    Abort (*read)(Station *station, const Object *object, uint8_t *data);
    Abort (*write)(Station *station, const Object *object, const uint8_t *data, uint32_t size);
    bool (*inject_fault)(Station *station, unsigned axis, uint32_t code);
    Traffic (*classify)(const Station *station, const CanFrame *frame);
    AxisStatus (*axis_status)(Station *station, unsigned axis);
    unsigned (*leds)(const Station *station, Led leds[MAX_LEDS]);
} Processor;

/* For a processor: the first runs the plants for a tick, and the second is what follows a reset. */
void station_sample(Station *station, AxisSamples *samples);
void station_boot(Station *station);

/* These are as the firmware's calls of like name. For station_read_object, zero at least this much room. */
uint32_t station_object_room(const Station *station, const Object *object);
Abort station_read_object(Station *station, const Object *object, uint8_t *data);
Abort station_write_object(Station *station, const Object *object, const uint8_t *data, uint32_t size);
bool station_inject_fault(Station *station, unsigned axis, uint32_t code);
Traffic station_classify(const Station *station, const CanFrame *frame);
AxisStatus station_axis_status(Station *station, unsigned axis);
unsigned station_model_leds(const Station *station, Led leds[MAX_LEDS]);
void station_poll_modbus(Station *station);

enum { PROCESSOR_MAX_OBJECT_BYTES = 256 };
