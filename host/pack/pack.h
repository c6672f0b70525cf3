/* `drive402 pack`: makes the files that drives take, and shows what one holds. */
#pragma once

#include "host/base/failure.h"

#define PACK_USAGE "firmware MODEL --version VERSION PAYLOAD | config MODEL [--from FILE] [OBJECT=VALUE...] | show FILE"

/* `arguments` follow the word `pack`, and end with NULL. Nothing is written to standard output after a refusal. */
bool pack_run(char *const *arguments, Failure *failure);
