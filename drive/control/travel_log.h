/* The recent past of a demanded motion, in a fixed small memory however long that past is. It first makes the motion
 * straight within each block of ticks, which delays it by a block. All is in integers, so no distance is lost. */
#pragma once

#include "drive/base/position.h"

enum { TRAVEL_LOG_BLOCKS = 32, TRAVEL_LOG_SLOTS = TRAVEL_LOG_BLOCKS + 1 };

/* A place in the past, as whole blocks and the ticks left over. */
typedef struct {
    uint16_t blocks, ticks;
} TravelTap;

typedef struct {
    uint16_t block_ticks, tick; /* `tick` counts within the newest block */
    uint8_t newest;
    Position pending;                  /* travel that has come in, and is not yet in the straightened motion */
    int32_t travels[TRAVEL_LOG_SLOTS]; /* of each tick in a block */
} TravelLog;

/* Makes room for `ticks` of the past, at least 1, and fills them with a steady travel. */
static inline void travel_log_reset(TravelLog *past, uint32_t ticks, int32_t travel) {
    past->block_ticks = (uint16_t)((ticks + TRAVEL_LOG_BLOCKS - 1) / TRAVEL_LOG_BLOCKS);
    past->tick = (uint16_t)(past->block_ticks - 1);
    past->pending = (Position)travel * past->tick;
    for (unsigned slot = 0; slot < TRAVEL_LOG_SLOTS; slot++)
        past->travels[slot] = travel;
}

static inline TravelTap travel_log_tap(const TravelLog *past, uint32_t ticks) {
    return (TravelTap){(uint16_t)(ticks / past->block_ticks), (uint16_t)(ticks % past->block_ticks)};
}

/* A quarter turn a tick is beyond any motor. */
static inline int32_t bounded_travel(Position travel) {
    const int32_t most = 1 << 30;
    return travel > most ? most : travel < -most ? -most : (int32_t)travel;
}

/* Takes one tick's travel, and returns the straightened one. */
static inline int32_t travel_log_step(TravelLog *past, Position travel) {
    past->pending = position_add(past->pending, travel);
    if (++past->tick == past->block_ticks) {
        past->tick = 0;
        past->newest = (uint8_t)((past->newest + 1) % TRAVEL_LOG_SLOTS);
        past->travels[past->newest] = bounded_travel(past->pending / past->block_ticks);
    }
    past->pending = position_sub(past->pending, past->travels[past->newest]);
    return past->travels[past->newest];
}

static inline int32_t travel_log_at(const TravelLog *past, TravelTap tap) {
    const unsigned age = tap.blocks + (tap.ticks > past->tick ? 1U : 0U);
    return past->travels[past->newest >= age ? past->newest - age : past->newest + TRAVEL_LOG_SLOTS - age];
}
