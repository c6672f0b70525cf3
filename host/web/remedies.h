/* What lies behind each cause of a fault, and what to do about it. */
#pragma once

typedef struct {
    const char *name; /* as in FaultCause, without its prefix; NULL for none */
    const char *cause, *remedy;
} Remedy;

Remedy remedy_for(unsigned cause);
