/* Control of an axis, which a page keeps only for as long as it goes on asking. */
#pragma once

#include "host/web/web.h"

/* The thread that stops the axes whose leases have ended. Takes the Web. */
void *leases_watch(void *context);
/* Fails unless `secret`, which may be NULL, is that of the axis's lease. */
bool lease_check(Web *web, unsigned drive, unsigned axis, const char *secret, Failure *failure);

bool serve_axis_facts(WebCall *call);
bool serve_take(WebCall *call);
bool serve_renew(WebCall *call);
bool serve_release(WebCall *call);
