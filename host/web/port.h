/* The value of --web. */
#pragma once

#include "host/base/failure.h"
#include "host/base/parse.h"

/* `text` is NULL for any free port, which is 0. */
static inline bool web_port_parse(const char *text, uint16_t *port, Failure *failure) {
    int64_t number = 0;
    if (text && (!parse_integer(text, &number) || number < 0 || number > UINT16_MAX))
        return FAIL_USAGE(failure, "--web takes a port from 0 to 65535, as in --web=8402; not '%.100s'", text);
    *port = (uint16_t)number;
    return true;
}
