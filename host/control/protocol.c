#include "host/control/protocol.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

json_t *protocol_text(const char *text) {
    json_t *string = json_string(text);
    char *plain = string ? NULL : strdup(text);
    if (!plain) return string;
    for (char *at = plain; *at; at++)
        if (!isascii(*at)) *at = '?';
    string = json_string(plain);
    free(plain);
    return string;
}
