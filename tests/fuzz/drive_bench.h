/* A rig for the targets on the drive's side, and the rules that hold for a drive whatever its buses bring.
 *
 * An input's first byte chooses the model. Its second chooses the start in bits 0 to 2, a strict drive in bit 3, and
 * lockstep in bit 4. The rest is the target's list of steps. */
#pragma once

#include "sim/rig/rig.h"
#include "tests/fuzz/bench_models.h"
#include "tests/fuzz/require.h"
#include "tests/fuzz/script.h"

enum { BENCH_MAX_STARTS = 8 };

typedef struct {
    Rig *rig;
    Station *station; /* the first */
    Drive *drive;
    const Model *model;
} Bench;

typedef struct {
    bool (*suits)(const Model *model); /* NULL for all */
    bool has_neighbour;                /* a second drive on the same bus */
    bool tries_lockstep;
    unsigned start_count;
    /* Brings a new rig to one of the starts. The result is kept, so this runs once for each. May be NULL. */
    void (*prepare)(Bench *bench, unsigned start);
    /* It is left in the middle if it takes too much simulated time, so it must not hold memory while time passes. */
    void (*play)(Bench *bench, Script *script);
} Scenario;

/* The whole of LLVMFuzzerTestOneInput. A program has one scenario. */
int bench_fuzz(const Scenario *scenario, const uint8_t *data, size_t size);

void bench_wait(Bench *bench, unsigned ticks);
/* Moves only the firmware's count of ticks, so that a timeout of seconds costs nothing. */
void bench_skip(Bench *bench, uint32_t duration_ms);
void bench_restart(Bench *bench);
/* As the host does, past any bus. */
Abort bench_write(Bench *bench, const Object *row, ObjectValue value);
/* Takes the first drive's axes to Operation enabled, if its bus lets it. */
void bench_enable(Bench *bench);
/* A step for every target: time passes, a fault comes, an object is written from elsewhere, or the power is cut. */
void bench_disturb(Bench *bench, Script *script);
/* No saved object holds a value that it would refuse at the next start. */
void bench_check_values(const Bench *bench);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
