/* Drives a hybrid stepper: it places the field, in open or closed loop, and chooses the current. Signs are the shaft's,
 * and angles are electrical, in turns unless they are an Angle. */
#pragma once

#include "drive/control/coils.h"
#include "drive/control/encoder.h"
#include "drive/control/indexer.h"
#include "drive/control/signals.h"

/* An incremental encoder says nothing of the teeth, so they are found where the rotor settles in the field. */
typedef struct {
    bool done;
    uint16_t ticks;
    float lag_sum_rev;
} Alignment;

typedef struct {
    /* From the settings. */
    StepperSettings settings; /* made safe; `loop` is the one in force */
    uint32_t teeth;
    uint32_t steps_per_turn; /* 0 for no steps */
    uint64_t step_size;      /* 2^64 is a turn */
    uint32_t standstill_ticks;
    float rps2_per_a, top_rps_per_v;
    float count_turns; /* an encoder count */

    uint8_t mode; /* ControlMode */
    Indexer indexer;
    Alignment alignment;
    Angle offset; /* the field's angle less the indexer's; once aligned, also the rotor's less the encoder's */
    Coils coils;
    float damping_turns, mean_load; /* the field gives way to the rotor's swings by the first */
    float trim_turns;               /* closed loop: the lead that holds the load with no error */
    float effort;                   /* closed loop: 0 to 1, for the current that the load calls for */
    float current_a;
    uint32_t still_ticks;
    float demand_rps;
    bool held_back; /* closed loop: the rotor cannot keep up */
} Stepper;

/* `off` lets the settings act that must wait for the control to be off. */
void stepper_configure(Stepper *stepper, const ControlSettings *settings, bool off);
/* Forgets where the teeth are, unless the encoder is absolute. */
void stepper_start(Stepper *stepper, const ControlSettings *settings, Position position);
/* Any mode but the position mode is a velocity mode. `velocity_rps` includes the offset. */
void stepper_run(Stepper *stepper, uint8_t mode, Motion motion, float speed_limit_rps, const Encoder *encoder,
                 float link_v, float duty[3]);
void stepper_stop(Stepper *stepper, const Encoder *encoder, float duty[3]);

static inline bool stepper_uses_encoder(const Stepper *stepper) {
    return stepper->settings.loop != STEPPER_OPEN_LOOP;
}
