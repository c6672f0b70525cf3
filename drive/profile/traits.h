/* The points on which real drives read CiA 402 differently. All zero is by the book. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define MODE_BIT(mode) (1U << (mode))

typedef struct {
    float min_counts_per_unit, max_counts_per_unit; /* enabling outside this gearing is a fault; 0 for no limit */
    uint16_t halt_modes;                            /* MODE_BITs; 0 for the profile modes and homing */
    int8_t input_modes[4];                          /* what the two mode inputs select */

    uint8_t deaf_bus_states; /* bit n: the controlword is ignored in BusState n */

    bool starts_on_mode_change;      /* bit 4 already set counts as an edge on entering a mode */
    bool faults_stop_as_quick_stop;  /* the quick stop option is also the fault reaction option */
    bool torque_modes_ignore_limits; /* limit switches do not stop them */
    bool switches_replace_soft_limits;
    bool soft_limits_spare_velocity_modes;
    bool zero_speed_by_velocity_window; /* with 606Dh and 606Eh, rather than 606Fh and 6070h */
    bool home_where_stopped;            /* methods 17 to 30 take the place of rest after the edge, not the edge */
    bool homes_only_when_enabled;
    bool homes_onto_limit_switch;     /* methods 17 and 18 back off, and end by running onto it again */
    bool searches_slowly_ahead;       /* homing is slow in the direction that it ends in, and fast in the other */
    bool probe_setup_latched;         /* a probe reads its bits of 60B8h only as it is enabled */
    bool forcing_needs_bus;           /* 60FEh acts only while the bus is operational */
    bool forcing_needs_user_function; /* 60FEh acts only on outputs set to OUTPUT_USER */
    bool machine_functions;           /* it has those of service/machine.h */
    bool tasks_in_counts;             /* the task table's positions are encoder counts, not position units */
    bool brake_bit_releases;          /* bit 0 of 60FEh releases the brake rather than setting it */
} ProfileTraits;
