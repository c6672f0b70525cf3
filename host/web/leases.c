#include "host/web/leases.h"

#include "host/base/clock.h"
#include "host/control/views.h"

#include <string.h>

enum { LEASE_MS = 1500, ROUNDS_A_LOOK = 4 };
#define ROUND_S 0.05

static uint64_t lease_end_ns(void) {
    return clock_ns(CLOCK_MONOTONIC) + (uint64_t)LEASE_MS * NS_PER_MS;
}

static bool is_live(const Lease *lease) {
    return lease->state == LEASE_HELD && clock_ns(CLOCK_MONOTONIC) < lease->lapses_ns;
}

/* These two want the lock. */
static Lease *find_lease(Web *web, unsigned drive, unsigned axis) {
    axis = page_commanding_axis(web->backend->models[drive], axis);
    for (Lease *lease = web->leases; lease < web->leases + PAGE_MAX_HOLDS; lease++)
        if (lease->state != LEASE_FREE && lease->drive == drive && lease->axis == axis) return lease;
    return NULL;
}

static Lease *own_lease(Web *web, unsigned drive, unsigned axis, const char *secret) {
    Lease *lease = find_lease(web, drive, axis);
    return lease && is_live(lease) && secret_matches(lease->secret, secret) ? lease : NULL;
}

static Lease look_at(Web *web, const Lease *lease) {
    pthread_mutex_lock(&web->lock);
    const Lease copy = *lease;
    pthread_mutex_unlock(&web->lock);
    return copy;
}

static void set_state(Web *web, Lease *lease, LeaseState state) {
    pthread_mutex_lock(&web->lock);
    lease->state = state;
    pthread_mutex_unlock(&web->lock);
}

/* Wants the turn. A stop that did not get through is tried again: other requests would keep the drive's own link
 * timeout from acting. */
static void stop(Web *web, Lease *lease) {
    Failure failure;
    set_state(web, lease, LEASE_STOPPING);
    if (web->backend->release(web->backend, lease->drive, lease->axis, &failure)) set_state(web, lease, LEASE_FREE);
}

static bool may_go_on(Backend *backend, const Lease *lease) {
    Failure failure;
    AxisFacts facts;
    return backend->facts(backend, lease->drive, lease->axis, &facts, &failure) && !facts.master &&
           backend->hold(backend, lease->drive, lease->axis, &failure);
}

static void watch(Web *web, Lease *lease, bool asks_drive, bool closing) {
    Lease seen = look_at(web, lease);
    if (seen.state == LEASE_FREE || (is_live(&seen) && !asks_drive && !closing)) return;
    Backend *backend = web_take_turn(web);
    seen = look_at(web, lease);
    if (seen.state != LEASE_FREE && (closing || !is_live(&seen) || !may_go_on(backend, &seen))) stop(web, lease);
    web_end_turn(web);
}

void *leases_watch(void *context) {
    Web *web = context;
    bool closing = false;
    for (unsigned round = 0; !closing; round++) {
        backend_sleep(ROUND_S);
        pthread_mutex_lock(&web->lock);
        closing = web->closing;
        pthread_mutex_unlock(&web->lock);
        for (Lease *lease = web->leases; lease < web->leases + PAGE_MAX_HOLDS; lease++)
            watch(web, lease, round % ROUNDS_A_LOOK == 0, closing);
    }
    return NULL;
}

static bool lacks_control(unsigned drive, unsigned axis, Failure *failure) {
    return FAIL_WITH(failure, WEB_NO_CONTROL, "this page does not have control of axis %u.%u; take control first",
                     drive + 1, axis + 1);
}

bool lease_check(Web *web, unsigned drive, unsigned axis, const char *secret, Failure *failure) {
    pthread_mutex_lock(&web->lock);
    const bool held = own_lease(web, drive, axis, secret) != NULL;
    pthread_mutex_unlock(&web->lock);
    return held || lacks_control(drive, axis, failure);
}

bool serve_axis_facts(WebCall *call) {
    Web *web = call->web;
    AxisFacts facts;
    Backend *backend = web_take_turn(web);
    const bool known = backend->facts(backend, call->drive, call->axis, &facts, call->failure);
    web_end_turn(web);
    if (!web_outcome(known, call->failure)) return false;
    pthread_mutex_lock(&web->lock);
    const bool held = find_lease(web, call->drive, call->axis) != NULL;
    pthread_mutex_unlock(&web->lock);
    call->reply = json_pack("{s:o, s:b, s:b}", "units_per_rev", view_float((float)facts.units_per_rev), "master",
                            facts.master, "held", held);
    return true;
}

/* Wants the turn, which alone frees a slot or fills one. */
static bool take(WebCall *call, Backend *backend) {
    Web *web = call->web;
    Failure *failure = call->failure;
    Lease fresh = {LEASE_HELD, call->drive, page_commanding_axis(call->model, call->axis)}, *slot = web->leases;
    pthread_mutex_lock(&web->lock);
    const bool held = find_lease(web, call->drive, call->axis) != NULL;
    while (slot < web->leases + PAGE_MAX_HOLDS && slot->state != LEASE_FREE)
        slot++;
    pthread_mutex_unlock(&web->lock);
    if (held) return FAIL_WITH(failure, WEB_AXIS_HELD, "another page has control of this axis");
    if (slot == web->leases + PAGE_MAX_HOLDS)
        return FAIL_WITH(failure, WEB_BUSY, "at most %d axes can be under control at once", PAGE_MAX_HOLDS);

    AxisFacts facts;
    if (!web_outcome(backend->facts(backend, fresh.drive, fresh.axis, &facts, failure), failure)) return false;
    if (facts.master)
        return FAIL_WITH(failure, WEB_MASTER_PRESENT, "a fieldbus master has this drive; it must first %s",
                         call->model->canopen ? "send it NMT stop" : "put it in INIT");
    if (facts.enabled)
        return FAIL_WITH(failure, WEB_AXIS_ENABLED, "another master has this axis enabled; disable it there first");
    if (!secret_make(fresh.secret, failure) ||
        !web_outcome(backend->hold(backend, fresh.drive, fresh.axis, failure), failure))
        return false;
    fresh.lapses_ns = lease_end_ns();
    pthread_mutex_lock(&web->lock);
    const bool closing = web->closing;
    if (!closing) *slot = fresh;
    pthread_mutex_unlock(&web->lock);
    if (closing) return FAIL_WITH(failure, WEB_BUSY, "the server is stopping");
    call->reply = json_pack("{s:s, s:i}", "lease", fresh.secret, "lease_ms", LEASE_MS);
    return true;
}

bool serve_take(WebCall *call) {
    const bool taken = take(call, web_take_turn(call->web));
    web_end_turn(call->web);
    return taken;
}

bool serve_renew(WebCall *call) {
    pthread_mutex_lock(&call->web->lock);
    Lease *lease = own_lease(call->web, call->drive, call->axis, call_text(call, "lease"));
    if (lease) lease->lapses_ns = lease_end_ns();
    pthread_mutex_unlock(&call->web->lock);
    return lease || lacks_control(call->drive, call->axis, call->failure);
}

bool serve_release(WebCall *call) {
    pthread_mutex_lock(&call->web->lock);
    Lease *lease = own_lease(call->web, call->drive, call->axis, call_text(call, "lease"));
    if (lease) lease->state = LEASE_STOPPING;
    pthread_mutex_unlock(&call->web->lock);
    if (lease) watch(call->web, lease, false, false);
    return true;
}
