/* The signals of drive/tuning; part of dictionary/signal_list.h. */

/* clang-format off */

/* These three are written too, and tuning_write acts on them. The element of the first two is an Experiment, which a 1
 * then names, or 0 for an object that takes the Experiment as its value. */
READING(EXPERIMENT,              element ? axis->tuning.experiment == element : axis->tuning.experiment)
READING(ADOPT_FINDINGS,          0)
READING(INERTIA_CURRENT,         axis->control.loops.inertia_a_per_rps2)

SETTING(MEASURE_WHILE_ENABLED,   tuning.settings.while_enabled,       NONE)
SETTING(INERTIA_TRAVEL,          tuning.settings.inertia_travel_rev,  NONE)
SETTING(SWEEP_FIRST,             tuning.settings.sweep.first_hz,      NONE)
SETTING(SWEEP_LAST,              tuning.settings.sweep.last_hz,       NONE)
SETTING(SWEEP_POINTS,            tuning.settings.sweep.points,        NONE)
SETTING(SWEEP_SPEED,             tuning.settings.sweep.speed_rps,     NONE)
SETTING(SWEEP_EXCITATION,        tuning.settings.sweep.excitation,    NONE)
SETTING(SWEEP_TRAVEL,            tuning.settings.sweep.travel_rev,    NONE)
SETTING(STEP_SIZE,               tuning.settings.step_rev,            NONE)
SETTING(STEP_TICKS,              tuning.settings.step_ticks,          NONE)
SETTING(RECORD_READ_FROM,        tuning.settings.read_from,           NONE)
SETTING(SEARCH_AT_ENABLE,        tuning.settings.search_at_enable,    NONE)
SETTING(SUPPRESS_SQUEAL,         tuning.settings.suppress_squeal,     NONE)
SETTING(SQUEAL_THRESHOLD,        tuning.settings.squeal_a,            NONE)
SETTING(COMMUTATION_OFFSET,      control.settings.commutation_offset_deg, CONTROL)

READING(EXPERIMENT_OUTCOME,      axis->tuning.outcome)
READING(INERTIA_OUTCOME,         axis->tuning.inertia_outcome)
READING(RECORD_WORD,             tuning_word(&axis->tuning, element))
READING(FOUND_RATIO,             tuning_ratio(axis, &axis->tuning.found.load))
READING(LATEST_RATIO,            axis->tuning.found.load.a_per_rps2 > 0 ? tuning_ratio(axis, &axis->tuning.found.load) : axis->control.settings.inertia_ratio)
READING(FOUND_FRICTION,          axis->tuning.found.load.friction_a * axis->control.loops.nm_per_a)
READING(FOUND_LOAD,              -axis->tuning.found.load.holding_a * axis->control.loops.nm_per_a)
READING(FOUND_RESONANCE,         axis->tuning.found.resonance_hz)
READING(FOUND_ANTIRESONANCE,     axis->tuning.found.antiresonance_hz)
READING(FOUND_SETTLING,          axis->tuning.found.settling_s)
READING(FOUND_RESISTANCE,        axis->tuning.found.resistance_ohm)
READING(FOUND_INDUCTANCE,        axis->tuning.found.inductance_h)
READING(FOUND_OFFSET,            axis->tuning.found.offset_deg)
READING(FOUND_POLE_PAIRS,        axis->tuning.found.pole_pairs)

/* The element is FORWARD or BACKWARD. */
READING(ONLINE_RATIO,            tuning_ratio(axis, &axis->tuning.online))
READING(ONLINE_INERTIA,          axis->tuning.online.a_per_rps2 * axis->control.loops.nm_per_a / TWO_PI)
READING(ONLINE_INERTIA_CURRENT,  axis->tuning.online.a_per_rps2)
READING(ONLINE_RUNNING_CURRENT,  axis->tuning.online.running_a[element])
READING(ONLINE_CONFIDENCE,       axis->tuning.online.confidence[element])
READING(ONLINE_FRICTION,         axis->tuning.online.friction_a * axis->control.loops.nm_per_a)
READING(ONLINE_LOAD,             -axis->tuning.online.holding_a * axis->control.loops.nm_per_a)
READING(SQUEAL_FREQUENCY,        axis->tuning.squeal.last_hz)
READING(SQUEAL_ATTEMPTS,         axis->tuning.squeal.attempts)

/* clang-format on */
