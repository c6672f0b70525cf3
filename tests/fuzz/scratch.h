/* What the targets of the host's parsers share: a folder of their own, silence, and a rule for refusals. */
#pragma once

#include "host/base/failure.h"
#include "tests/fuzz/require.h"

#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A refusal has a message, and an exit status that is not success. Start the failure zeroed. */
void require_cause(const Failure *failure);

typedef struct {
    char text[256];
} ScratchPath;

/* In a temporary folder that goes at exit. From the first call on it is TMPDIR too, and what is printed to `stdout`
 * and `stderr` is discarded; libFuzzer and the sanitizers still speak. */
ScratchPath scratch_path(const char *name);
ScratchPath scratch_write(const char *name, const void *data, size_t size);

/* A copy of exactly this size and a zero, so that a read beyond it is seen. Free it. */
char *text_copy(const void *data, size_t size);
