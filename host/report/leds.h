/* What someone who stood before a drive would see. */
#pragma once

#include "sim/rig/station.h"

enum { BUS_LEDS = 2, MAX_STATION_LEDS = BUS_LEDS + MAX_LEDS };

/* The bus's RUN and ERR, and then the model's own. Returns how many there are: none without power. */
unsigned leds_of_station(const Station *station, Led leds[MAX_STATION_LEDS]);
const char *leds_pattern_name(unsigned pattern);
