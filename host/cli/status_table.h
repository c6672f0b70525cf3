#pragma once

#include <jansson.h>

/* Prints the result of a status request for people, one line for each axis. */
void status_table_print(json_t *status);
