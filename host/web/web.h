/* The state that the web server's threads share, and their way to the drives. docs/web-api.md describes the API. */
#pragma once

#include "host/web/backend.h"

#include <pthread.h>

enum { SECRET_BYTES = 32 + 1, MAX_WEB_OBJECTS = 4096, MAX_WEB_FILE_BYTES = 1024 * 1024 };

/* Statuses of a Failure, besides EXIT_USAGE for a bad request and EXIT_OWN_FAILURE for no answer. */
typedef enum {
    WEB_BAD_TOKEN = 1000,
    WEB_BAD_ORIGIN,
    WEB_NOT_FOUND,
    WEB_BAD_METHOD,
    WEB_REFUSED,
    WEB_MASTER_PRESENT,
    WEB_AXIS_ENABLED,
    WEB_AXIS_HELD,
    WEB_NO_CONTROL,
    WEB_BUSY,
    WEB_TOO_LARGE,
    WEB_TOO_FAST,
} WebError;

#define FAIL_WITH(failure, status, ...) (failure_set(failure, status, __VA_ARGS__), false)

typedef enum { LEASE_FREE, LEASE_HELD, LEASE_STOPPING } LeaseState;

typedef struct {
    LeaseState state;
    unsigned drive, axis;
    char secret[SECRET_BYTES];
    uint64_t lapses_ns;
} Lease;

typedef struct Job Job;

typedef struct {
    Backend *backend;
    pthread_mutex_t lock;   /* of what follows; never held while a drive is asked */
    pthread_cond_t changed; /* a turn or a job has ended */
    uint64_t next_ticket, served_ticket;
    Lease leases[PAGE_MAX_HOLDS];
    Job *job;
    bool closing;
    pthread_t warden;

    json_t *status; /* these two belong to whoever has the turn */
    uint64_t status_ns;
    pthread_mutex_t scope_lock; /* a record is read through one window */
} Web;

/* One request to a route. */
typedef struct {
    Web *web;
    unsigned drive, axis; /* from 0 */
    const Model *model;
    const char *query; /* may be NULL */
    const uint8_t *bytes;
    size_t size;
    json_t *body; /* an object */

    json_t *reply; /* NULL for an empty object */
    uint8_t *file; /* instead of that; from malloc */
    size_t file_bytes;
    Failure *failure;
} WebCall;

/* Starts the thread that watches the leases. */
bool web_open(Web *web, Backend *backend, Failure *failure);
/* Ends the job, stops the axes that are under control, and keeps the turn, so that no request reaches a drive again. */
void web_close(Web *web);

/* The backend serves one caller at a time, first come first served, so that a busy job cannot keep a stop waiting. */
Backend *web_take_turn(Web *web);
void web_end_turn(Web *web);
/* Passes on the result of a call to the backend, whose refusals are the drive's and not bad requests. */
bool web_outcome(bool succeeded, Failure *failure);

/* Writes to objects that need control want the axis's `lease`, which may be NULL. Nothing follows a refused write. */
bool web_access(Web *web, unsigned drive, Access *accesses, size_t count, const char *lease, Failure *failure);
/* The same, and a refusal is a failure. */
bool web_access_all(Web *web, unsigned drive, Access *accesses, size_t count, const char *lease, Failure *failure);
bool web_needs_control(const Model *model, const Object *object);

Access access_to_write(const Object *object, ObjectValue value);
ObjectValue access_value(const Access *access);
/* Null if it was refused. */
json_t *access_json(const Access *access);
/* As in 6099:01. */
json_t *address_json(const Object *object);

/* 128 random bits, in hexadecimal. */
bool secret_make(char secret[SECRET_BYTES], Failure *failure);
/* Its time does not tell how much was right. `given` may be NULL. */
bool secret_matches(const char secret[SECRET_BYTES], const char *given);

/* Leaves `*value` alone if the query has no such name. */
bool call_query_number(WebCall *call, const char *name, int64_t *value);
/* NULL if the body has no such string. */
const char *call_text(const WebCall *call, const char *key);
/* A number, flag or string as users would type it, and `none` for null. NULL for anything else. */
json_t *word_from_json(const json_t *value);
