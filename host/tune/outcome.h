/* The firmware's experiments and their outcomes, in words. */
#pragma once

/* Such as "inertia measurement". */
const char *experiment_name(unsigned experiment);
/* Why an experiment failed, and what to do about it. */
const char *outcome_reason(int outcome);
