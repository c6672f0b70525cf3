/* Where a stepper's shaft is told to be. That is the demand itself, until the demand outruns the speed limit or the
 * shaft is held back; then it catches up on a ramp that the motor can follow. Signs are the shaft's. */
#pragma once

#include "drive/base/position.h"

#include <stdbool.h>

typedef struct {
    Position position;
    float velocity_rps;
    bool catching_up;
} Indexer;

typedef struct {
    float speed_limit_rps;
    float catch_up_rps, catch_up_rps2;
} IndexerLimits;

void indexer_go_to(Indexer *indexer, Position target, float velocity_rps, const IndexerLimits *limits);
void indexer_run_at(Indexer *indexer, float velocity_rps, const IndexerLimits *limits);
