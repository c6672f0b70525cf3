/* A small process that is the command's parent. It adopts the command's orphans and ends them, and it outlives a
 * drive402 that is killed for long enough to clean up. */
#pragma once

#include "host/base/failure.h"

#include <signal.h>
#include <sys/types.h>

typedef struct {
    char *const *command;            /* NULL for none */
    sigset_t command_mask;           /* the signals that were blocked when drive402 started */
    void (*start)(void *context);    /* first thing in the keeper: close what it must not hold open */
    void (*clean_up)(void *context); /* in the keeper, if drive402 goes without calling keeper_finish */
    void *context;
} KeeperSetup;

typedef struct {
    pid_t pid;
    int channel; /* becomes readable when the command and all its orphans have ended */
} Keeper;

bool keeper_start(Keeper *keeper, const KeeperSetup *setup, Failure *failure);
/* `from_terminal` says that the whole foreground group has had this signal already. */
void keeper_pass_signal(const Keeper *keeper, int number, bool from_terminal);
/* Ends whatever still runs, and returns the command's status as a shell would give it. */
int keeper_finish(Keeper *keeper);
