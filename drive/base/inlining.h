/* The firmware is compiled for size. These mark the few functions whose speed matters. */
#pragma once

/* Compiled into each caller, which drops what that caller does not need. */
#define SPECIALISED __attribute__((always_inline)) static inline
/* Everything that it calls is compiled into it, unless that is OUT_OF_LINE. */
#define FLATTENED __attribute__((flatten))
/* For what a tick seldom needs: inlined, it would make every tick save registers for it. */
#define OUT_OF_LINE __attribute__((noinline))
