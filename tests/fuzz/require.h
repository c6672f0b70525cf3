/* A rule that must hold whatever the input. libFuzzer keeps the input that breaks one. */
#pragma once

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

_Noreturn static inline void rule_is_broken(const char *file, int line, const char *rule) {
    (void)dprintf(STDERR_FILENO, "%s:%d: this does not hold: %s\n", file, line, rule);
    abort();
}

#define REQUIRE(condition) ((condition) ? (void)0 : rule_is_broken(__FILE__, __LINE__, #condition))
