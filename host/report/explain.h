/* What the state of a drive adds to the wording of one of its events. */
#pragma once

#include "host/report/watch.h"

/* As the event happens. It may change the code and the level too. False if the event is not worth telling.
 * Firmware that runs on another processor gets only what needs no look into its memory. */
bool explain_event(BusWatch *watch, const Event *event, Notice *notice);
