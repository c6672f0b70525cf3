/* Latches the model's faults, and tells the bus and the history about them. */
#pragma once

#include "drive/model.h"
#include "drive/protect/cause.h"

typedef struct Axis Axis;

typedef struct {
    CauseSet detected;     /* protect's causes, as last seen */
    CauseSet model_causes; /* those that a model's hooks have found */
    /* Bit n stands for the model's fault n. */
    uint64_t latched, warnings, injected_warnings;
    const FaultType *first; /* NULL while none is latched */
} Faults;

/* Raises the faults, and shows the warnings, of the causes that stand. */
void faults_follow_causes(Axis *axis);
/* For a cause that the profile itself finds. Does nothing if the model has no code for it. */
void faults_raise_cause(Axis *axis, FaultCause cause, Evidence evidence);
bool faults_inject(Axis *axis, uint32_t code);
/* Drops each fault whose cause has gone. True if none is left. */
bool faults_reset(Axis *axis);
/* True if a reset now would leave no fault. */
bool faults_could_be_reset(const Axis *axis);
/* True if each latched fault is of a kind that needs no reset, and its cause has gone. */
bool faults_have_cleared_themselves(const Axis *axis);
void faults_clear_injected_warnings(Axis *axis);

bool faults_has_cause(const Axis *axis, FaultCause cause);
/* NULL for none. */
const FaultType *faults_warning(const Axis *axis);
/* 1001h, over all axes. */
uint8_t faults_error_register(const Drive *drive);
