/* Mutations that leave XML, INI, YAML and lines of JSON well-formed more often than not. The libraries that read
 * those are not instrumented, so libFuzzer alone would seldom get past them to our code. */
#pragma once

#include <stddef.h>
#include <stdint.h>

size_t mutate_text(uint8_t *data, size_t size, size_t room, unsigned seed);

/* A target that wants them defines this, as a call of mutate_text. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed);
