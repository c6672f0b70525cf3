#include "host/web/web.h"

#include "drive/base/bytes.h"
#include "drive/service/panel.h"
#include "host/base/clock.h"
#include "host/control/views.h"
#include "host/import/wide_text.h"
#include "host/run/names.h"
#include "host/web/jobs.h"
#include "host/web/leases.h"

#include <civetweb.h>
#include <errno.h>
#include <string.h>
#include <sys/random.h>

void backend_sleep(double seconds) {
    const struct timespec pause = timespec_from_ns((uint64_t)(seconds * NS_PER_S));
    nanosleep(&pause, NULL);
}

bool web_open(Web *web, Backend *backend, Failure *failure) {
    *web = (Web){backend, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, .scope_lock = PTHREAD_MUTEX_INITIALIZER};
    errno = pthread_create(&web->warden, NULL, leases_watch, web);
    return errno == 0 || FAIL_ERRNO(failure, "cannot start a thread");
}

void web_close(Web *web) {
    pthread_mutex_lock(&web->lock);
    web->closing = true;
    pthread_mutex_unlock(&web->lock);
    pthread_join(web->warden, NULL);
    jobs_await(web);
    web_take_turn(web);
}

Backend *web_take_turn(Web *web) {
    pthread_mutex_lock(&web->lock);
    const uint64_t ticket = web->next_ticket++;
    while (web->served_ticket != ticket)
        pthread_cond_wait(&web->changed, &web->lock);
    pthread_mutex_unlock(&web->lock);
    return web->backend;
}

void web_end_turn(Web *web) {
    pthread_mutex_lock(&web->lock);
    web->served_ticket++;
    pthread_cond_broadcast(&web->changed);
    pthread_mutex_unlock(&web->lock);
}

bool web_outcome(bool succeeded, Failure *failure) {
    if (!succeeded && failure->status == EXIT_USAGE) failure->status = WEB_REFUSED;
    return succeeded;
}

bool web_needs_control(const Model *model, const Object *object) {
    if (!model->axis_count || !(object->flags & OBJECT_WRITE)) return false;
    const bool is_panel_key = object->index == PANEL_INDEX && object->signal == SIGNAL_MODEL; /* they can jog */
    return command_moves_axis(object) || object->signal == SIGNAL_EXPERIMENT || is_panel_key;
}

static bool may_write(Web *web, unsigned drive, const Access *access, const char *lease, Failure *failure) {
    const Model *model = web->backend->models[drive];
    const Object *object = access->object;
    const bool ends_experiment = object->signal == SIGNAL_EXPERIMENT && access_value(access).u == 0;
    return !web_needs_control(model, object) || ends_experiment ||
           lease_check(web, drive, object->axis, lease, failure);
}

bool web_access(Web *web, unsigned drive, Access *accesses, size_t count, const char *lease, Failure *failure) {
    for (size_t done = 0; done < count;) {
        Backend *backend = web_take_turn(web);
        const size_t some = count - done < backend->accesses_a_call ? count - done : backend->accesses_a_call;
        /* Within the turn, so that no command can follow the stop that ends a lease. */
        bool fine = true;
        for (size_t i = done; fine && i < done + some; i++)
            fine = !accesses[i].writing || may_write(web, drive, &accesses[i], lease, failure);
        fine = fine && web_outcome(backend->access(backend, drive, accesses + done, some, failure), failure);
        web_end_turn(web);
        if (!fine) return false;
        for (const size_t end = done + some; done < end; done++)
            if (accesses[done].writing && accesses[done].abort) return true;
    }
    return true;
}

bool web_access_all(Web *web, unsigned drive, Access *accesses, size_t count, const char *lease, Failure *failure) {
    if (!web_access(web, drive, accesses, count, lease, failure)) return false;
    for (const Access *access = accesses; access < accesses + count; access++)
        if (access->abort)
            return web_outcome(name_refusal(web->backend->models[drive], access->object, access->abort, failure),
                               failure);
    return true;
}

Access access_to_write(const Object *object, ObjectValue value) {
    Access access = {object, true, .size = object_size(object)};
    uint8_t bytes[sizeof(uint64_t)];
    put_u64(bytes, (uint64_t)(object_is_signed(object) ? (int64_t)value.i : (int64_t)value.u));
    memcpy(access.data, bytes, access.size < sizeof bytes ? access.size : sizeof bytes);
    return access;
}

ObjectValue access_value(const Access *access) {
    return object_from_bits(access->object, get_u32(access->data));
}

json_t *access_json(const Access *access) {
    const Object *object = access->object;
    if (access->abort) return json_null();
    const bool is_bytes = type_bits(object->type) == 0 && object->type != TYPE_STRING;
    return is_bytes ? wide_json(object, access->data, (uint32_t)access->size) : view_value(object, access->data);
}

json_t *address_json(const Object *object) {
    return json_sprintf("%04X:%02X", object->index, object->sub);
}

bool secret_make(char secret[SECRET_BYTES], Failure *failure) {
    unsigned long long halves[2];
    if (getrandom(halves, sizeof halves, 0) != sizeof halves) return FAIL_ERRNO(failure, "cannot get random numbers");
    (void)snprintf(secret, SECRET_BYTES, "%016llx%016llx", halves[0], halves[1]);
    return true;
}

bool secret_matches(const char secret[SECRET_BYTES], const char *given) {
    if (!given || strlen(given) != SECRET_BYTES - 1) return false;
    volatile unsigned difference = 0;
    for (size_t i = 0; i < SECRET_BYTES; i++)
        difference |= (unsigned)(secret[i] ^ given[i]);
    return difference == 0;
}

bool call_query_number(WebCall *call, const char *name, int64_t *value) {
    char text[32];
    const int length = call->query ? mg_get_var(call->query, strlen(call->query), name, text, sizeof text) : -1;
    return length == -1 || (length > 0 && parse_integer(text, value) && *value >= 0) ||
           FAIL_USAGE(call->failure, "%s takes a whole number, 0 or more", name);
}

const char *call_text(const WebCall *call, const char *key) {
    return json_string_value(json_object_get(call->body, key));
}

json_t *word_from_json(const json_t *value) {
    if (json_is_string(value)) return json_string(json_string_value(value));
    if (json_is_integer(value)) return json_sprintf("%lld", json_integer_value(value));
    if (json_is_real(value)) return json_sprintf("%.15g", json_real_value(value));
    if (json_is_boolean(value)) return json_string(json_is_true(value) ? "true" : "false");
    return json_is_null(value) ? json_string("none") : NULL;
}
