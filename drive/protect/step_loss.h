/* Finds a stepper that has stalled, or is about to, from the back-EMF of its coils. It needs no encoder. */
#pragma once

#include "drive/control/stepper.h"
#include "drive/protect/cause.h"

typedef struct {
    float reserve; /* the mean cosine of the load angle: 1 with no load, 0 at pull-out and in a stall */
} StepLoss;

/* Every millisecond. */
bool step_loss_watch(StepLoss *watch, const Stepper *stepper);
/* The share of the pull-out torque that is in use, and the most that passes. */
Evidence step_loss_evidence(const StepLoss *watch, const Stepper *stepper);
