/* The command line of `drive402 run`. */
#pragma once

#include "host/import/imports.h"
#include "host/run/rig_plan.h"

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

typedef struct {
    const char **items;
    size_t count;
} TextList;

/* Its texts point into the arguments, or into the plan. */
typedef struct {
    RigPlan plan;
    TextList drives, plant_settings, object_settings;
    uint64_t given; /* a bit for each option that the command line has */
    size_t repeats;
    size_t threads; /* 0 for as many as are of use */
    bool lockstep, strict;
    uint64_t cycle_ns, seed;
    BusChoice bus;
    FileChoices file_choices;
    const char *interface, *can_interface, *state_folder; /* NULL for none */
    const char *serial_port, *baud;                       /* NULL for none */
    const char *log_file;                                 /* NULL for none */
    const char *firmware;                                 /* NULL for none */
    const char *capture_file, *trace_file;                /* NULL for none */
    const char *trace_signals, *trace_period;             /* NULL for the default */
    bool fail_on_hint, preempt, web;
    uint16_t web_port;    /* 0 for any */
    char *const *command; /* NULL for none */
} RunOptions;

/* `arguments` ends with NULL. Free the options whatever this returns. */
bool run_options_parse(RunOptions *options, char *const *arguments, Failure *failure);
void run_options_free(RunOptions *options);
void run_options_print_help(FILE *out);
