/* What a user can tune in the control of one axis. */
#pragma once

#include "drive/control/nameplate.h"

#include <stdbool.h>

typedef struct {
    float position_per_s;
    float velocity_a_per_rps;
    float velocity_integral_per_s; /* 1 / integral time */
    float integral_limit_a;
    float pdff; /* the share of the command that the proportional term does not see: 0 is PI, and 1 is PDF */
} GainSet;

/* A fifth set comes from the stiffness level. */
enum { GAIN_SETS = 4, STIFFNESS_SET = GAIN_SETS, NOTCHES = 2, VIBRATION_FILTERS = 2 };

typedef enum { SWITCH_BY_INPUTS, SWITCH_AT_REST, SWITCH_IN_POSITION } GainSwitching;

typedef struct {
    float hz;
    float width_hz; /* of the band that is cut by at least half the depth in dB */
    float depth_db;
} NotchSettings;

typedef struct {
    float hz;
    uint8_t strength; /* from 1; more is wider and deeper, and delays more */
} VibrationSettings;

typedef enum { SHAPER_OFF, SHAPER_ZV, SHAPER_ZVD } ShaperKind;

/* For the demanded position. All zero is none. */
typedef struct {
    uint16_t low_pass_ticks;   /* its time constant and one */
    uint16_t average_ticks;    /* up to 2,048 */
    uint8_t vibration_filters; /* bit n turns filter n on */
    uint8_t shaper;            /* ShaperKind */
    VibrationSettings vibration[VIBRATION_FILTERS];
    float shaper_hz, shaper_damping; /* of the ringing that it cancels */
} ShapingSettings;

typedef enum {
    ONLINE_ESTIMATE_LOAD = 1 << 0,
    ONLINE_COMPENSATE_FRICTION = 1 << 1,
    ONLINE_FRICTION_ESTIMATED = 1 << 2, /* the compensation takes the estimate, and not the setting */
    ONLINE_ADAPT_GAINS = 1 << 3,
} OnlineFunction;

/* The pairs are for travel forward and backward, and both are positive. */
typedef struct {
    float friction_a[2], max_estimate_a[2];
    float start_a;    /* given when the demanded position starts to move... */
    uint8_t start_ms; /* ...for this long, before it fades */
} CompensationSettings;

typedef enum {
    STEPPER_OPEN_LOOP,   /* the position is the commanded one; an encoder gives only the position at power-up */
    STEPPER_WATCHED,     /* open loop, but the position is the encoder's, so lost steps show */
    STEPPER_CLOSED_LOOP, /* the field never leaves the rotor behind, so no step is lost */
} StepperLoop;

/* Currents are the peak of one coil, and angles are electrical: a full step is 90 degrees. */
typedef struct {
    uint8_t loop;         /* StepperLoop; a change waits until the control is off */
    float microsteps;     /* to a full step, from 1 to 256; need not be whole */
    bool fine_microsteps; /* the field moves smoothly between microsteps */

    float run_current_a;
    float base_current_a, full_current_rps; /* if that speed is set, the current rises from the base to `run` at it */
    float standstill_current_a, standstill_delay_s;
    float boost_current_a; /* closed loop: a load raises the current up to this, or to `run` if that is more */

    float max_lead_deg;       /* closed loop: the most that the field leads the rotor by; 90 gives most torque */
    float lead_gain;          /* lead for each degree of position error... */
    float lead_tolerance_deg; /* ...beyond this error; within it the gain is 1 */

    float stall_sensitivity; /* 0 for no detection; near 0 only a stall trips, and at 1 a third of full load does */
    float stall_min_rps;     /* detection works above this speed */
} StepperSettings;

/* Objects are bound to these fields. Any value that an object's type can hold may arrive, zeros included. */
typedef struct {
    MotorData motor;
    const struct MotorDriver *driver; /* as presets.h gives it; NULL for a servo */
    uint32_t encoder_counts;          /* a turn */
    bool single_turn;                 /* drop the encoder's turn count at power-up */
    bool reversed;                    /* the axis counts, and is commanded, against the shaft's direction */

    float commutation_offset_deg; /* a servo's: the electrical angle of its d axis at the encoder's index */
    uint8_t nameplate_rule;       /* NameplateRule */
    MotorLabel motor_label;

    /* For steppers and hub motors. A change waits until the control is off. */
    bool incremental_encoder;       /* it reads 0 at power-up, and so says nothing of the rotor's angle */
    bool encoder_reversed;          /* it counts against the shaft's direction */
    uint32_t fitted_encoder_counts; /* what the board takes for a turn, if `encoder_counts` can be set wrong; or 0 */
    float hall_offset_deg;          /* electrical; added to the angle that the Hall sensors give */

    float command_filter_s; /* time constant of a low-pass on the demanded position and velocity; 0 for none */
    StepperSettings stepper;

    float current_limit_a;
    float current_bandwidth_hz; /* closed loop, -3 dB: gives the gains from the motor data... */
    bool manual_current_gains;  /* ...unless this is set */
    float current_gain_v_per_a, current_integral_per_s;
    float field_weakening_a; /* the most negative d current that may be spent on speed; 0 for none */

    GainSet gains[GAIN_SETS];
    float inertia_ratio; /* total over rotor, for torque feed-forward and the stiffness level */
    bool use_stiffness;  /* the level gives the torque filter, and takes the place of set 0 */
    uint8_t stiffness_level;
    uint8_t gain_switching, switched_gain_set; /* GainSwitching, and the set that it goes to */
    float switching_error_rev;

    uint8_t velocity_filter_order; /* 0 to 2 */
    float velocity_filter_hz;
    uint8_t torque_filter_order; /* 0 to 2 */
    float torque_filter_hz;      /* 0 for none */
    float max_torque_filter_hz;  /* if set, a filter above it is none */
    NotchSettings notches[NOTCHES];

    float velocity_feedforward, velocity_feedforward_hz; /* 1 is all of it */
    float torque_feedforward, torque_feedforward_hz;
    uint8_t online_functions; /* OnlineFunction bits */
    CompensationSettings compensation;
    ShapingSettings shaping;
} ControlSettings;
