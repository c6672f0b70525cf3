#include "host/web/jobs.h"

#include "host/tune/tune.h"
#include "host/web/leases.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

typedef enum { JOB_RUNNING, JOB_DONE, JOB_FAILED } JobState;

struct Job {
    const char *kind;
    bool (*run)(Job *job);
    Web *web;
    unsigned id, drive, axis;
    char lease[SECRET_BYTES];
    const char *file_name; /* of an upload */
    pthread_t thread;

    /* Others may look at these once the job has ended. */
    uint8_t *file;
    json_t *result;
    Failure failure;

    /* These want the lock. */
    JobState state;
    bool cancelled;
    char step[96];
    uint32_t done_bytes, total_bytes;
};

static bool may_go_on(Job *job, Failure *failure) {
    pthread_mutex_lock(&job->web->lock);
    const bool cancelled = job->cancelled || job->web->closing;
    pthread_mutex_unlock(&job->web->lock);
    return !cancelled || FAIL(failure, "cancelled");
}

static void tell_step(void *context, const char *step) {
    Job *job = context;
    pthread_mutex_lock(&job->web->lock);
    (void)snprintf(job->step, sizeof job->step, "%s", step);
    pthread_mutex_unlock(&job->web->lock);
}

static void tell_bytes(Job *job, const Transfer *transfer) {
    pthread_mutex_lock(&job->web->lock);
    job->done_bytes = transfer->offset;
    job->total_bytes = transfer->size;
    pthread_mutex_unlock(&job->web->lock);
}

static bool read_object(void *context, const Object *object, ObjectValue *value, Failure *failure) {
    Job *job = context;
    Access access = {object};
    if (!web_access_all(job->web, job->drive, &access, 1, NULL, failure)) return false;
    *value = access_value(&access);
    return true;
}

static bool write_object(void *context, const Object *object, ObjectValue value, Failure *failure) {
    Job *job = context;
    Access access = access_to_write(object, value);
    return web_access_all(job->web, job->drive, &access, 1, job->lease, failure);
}

static bool let_time_pass(void *context, double seconds, Failure *failure) {
    Job *job = context;
    Backend *backend = job->web->backend;
    return backend->wait(backend, seconds, failure) && may_go_on(job, failure) &&
           (lease_check(job->web, job->drive, job->axis, job->lease, failure) ||
            FAIL(failure, "the page gave up control of the axis, or lost it"));
}

/* A drive's link timeout ends an experiment only if the last controlword came over that link, and was no quick stop. */
static bool claim_if_disabled(Job *job) {
    const Model *model = job->web->backend->models[job->drive];
    const Object *statusword = page_row(model, SIGNAL_STATUSWORD, job->axis, 0);
    const Object *controlword = page_row(model, SIGNAL_CONTROLWORD, job->axis, 0);
    ObjectValue status = {0};
    return !statusword || !controlword ||
           (read_object(job, statusword, &status, &job->failure) &&
            ((status.u & STATUS_OPERATION_ENABLED) || write_object(job, controlword, (ObjectValue){0}, &job->failure)));
}

static bool run_tuning(Job *job) {
    if (!claim_if_disabled(job)) return false;
    const TuneLink link = {job, read_object, write_object, let_time_pass, tell_step};
    job->result = (strcmp(job->kind, "tune") == 0 ? tune_axis : tune_measure)(
        &link, job->web->backend->models[job->drive], job->axis, &job->failure);
    return job->result != NULL;
}

static bool file_step(Job *job, PageFileStep step, Transfer *transfer, Failure *failure) {
    Backend *backend = web_take_turn(job->web);
    const bool done = backend->file(backend, step, transfer, failure);
    web_end_turn(job->web);
    return done;
}

static bool move_piece(Job *job, Transfer *transfer) {
    const size_t left = transfer->size - transfer->offset, most = job->web->backend->piece_bytes;
    transfer->piece_bytes = left < most ? left : most;
    if (!job->file_name) memcpy(transfer->piece, job->file + transfer->offset, transfer->piece_bytes);
    if (!file_step(job, job->file_name ? PAGE_READ : PAGE_WRITE, transfer, &job->failure)) return false;
    if (!transfer->piece_bytes || transfer->piece_bytes > left)
        return FAIL(&job->failure, "the drive's file is not as long as it said");
    if (job->file_name) memcpy(job->file + transfer->offset, transfer->piece, transfer->piece_bytes);
    transfer->offset += (uint32_t)transfer->piece_bytes;
    return true;
}

static bool open_upload(Job *job, Transfer *transfer) {
    transfer->piece_bytes = strlen(job->file_name);
    memcpy(transfer->piece, job->file_name, transfer->piece_bytes);
    if (!file_step(job, PAGE_OPEN_READ, transfer, &job->failure)) return false;
    job->file = transfer->size <= MAX_WEB_FILE_BYTES ? malloc(transfer->size + 1) : NULL;
    return job->file || FAIL(&job->failure, "the drive's file has %u bytes, which is too many", transfer->size);
}

static bool run_transfer(Job *job) {
    Transfer transfer = {job->drive, .size = job->total_bytes};
    tell_step(job, job->file_name ? "reading the file" : "sending the file");
    bool fine =
        job->file_name ? open_upload(job, &transfer) : file_step(job, PAGE_OPEN_WRITE, &transfer, &job->failure);
    while (fine && transfer.offset < transfer.size) {
        fine = may_go_on(job, &job->failure) && move_piece(job, &transfer);
        tell_bytes(job, &transfer);
    }
    Failure second;
    if (fine) tell_step(job, "checking the file");
    return file_step(job, fine ? PAGE_FINISH : PAGE_ABANDON, &transfer, fine ? &job->failure : &second) && fine;
}

static void *run_job(void *context) {
    Job *job = context;
    const bool done = job->run(job);
    pthread_mutex_lock(&job->web->lock);
    job->state = done ? JOB_DONE : JOB_FAILED;
    pthread_cond_broadcast(&job->web->changed);
    pthread_mutex_unlock(&job->web->lock);
    return NULL;
}

static void free_job(Job *job) {
    json_decref(job->result);
    free(job->file);
    free(job);
}

static void end_job(Job *job) {
    if (!job) return;
    pthread_join(job->thread, NULL);
    free_job(job);
}

/* Takes over the plan's file. */
static bool start(WebCall *call, Job plan) {
    Web *web = call->web;
    Job *job = malloc(sizeof *job);
    if (!job) {
        free(plan.file);
        return FAIL(call->failure, "out of memory");
    }
    *job = plan;
    job->web = web;
    job->drive = call->drive;
    job->axis = call->axis;
    pthread_mutex_lock(&web->lock);
    Job *last = web->job;
    job->id = last ? last->id + 1 : 1;
    bool started = !last || last->state != JOB_RUNNING ||
                   FAIL_WITH(call->failure, WEB_BUSY, "drive %u's %s is still running", last->drive + 1, last->kind);
    if (started) errno = pthread_create(&job->thread, NULL, run_job, job);
    started = started && (errno == 0 || FAIL_ERRNO(call->failure, "cannot start a thread"));
    if (started) web->job = job;
    pthread_mutex_unlock(&web->lock);
    if (started)
        end_job(last);
    else
        free_job(job);
    return started && serve_job(call);
}

static bool start_tuning(WebCall *call, const char *kind) {
    const char *lease = call_text(call, "lease");
    Job plan = {kind, run_tuning};
    if (!lease_check(call->web, call->drive, call->axis, lease, call->failure)) return false;
    memcpy(plan.lease, lease, sizeof plan.lease);
    return start(call, plan);
}

bool serve_tune(WebCall *call) {
    return start_tuning(call, "tune");
}

bool serve_measure(WebCall *call) {
    return start_tuning(call, "measure");
}

static bool takes_files(const WebCall *call) {
    return call->model->files || FAIL_WITH(call->failure, WEB_NOT_FOUND, "%s takes no files", call->model->name);
}

bool serve_download(WebCall *call) {
    if (!takes_files(call)) return false;
    if (!call->size) return FAIL_USAGE(call->failure, "the file is empty");
    uint8_t *file = malloc(call->size);
    if (!file) return FAIL(call->failure, "out of memory");
    memcpy(file, call->bytes, call->size);
    return start(call, (Job){"download", run_transfer, .file = file, .total_bytes = (uint32_t)call->size});
}

bool serve_upload(WebCall *call) {
    const char *name = call_text(call, "file");
    const bool is_config = name && strcmp(name, "config") == 0;
    if (!takes_files(call)) return false;
    if (!is_config && !(name && strcmp(name, "firmware") == 0))
        return FAIL_USAGE(call->failure, "file takes config or firmware");
    return start(call, (Job){"upload", run_transfer, .file_name = is_config ? "config" : "firmware"});
}

static json_t *view_job(const Job *job) {
    static const char *const states[] = {"running", "done", "failed"};
    return json_pack("{s:i, s:s, s:i, s:s, s:s, s:i, s:i, s:o?, s:o?}", "id", job->id, "kind", job->kind, "drive",
                     job->drive + 1, "state", states[job->state], "step", job->step, "done_bytes", job->done_bytes,
                     "total_bytes", job->total_bytes, "result",
                     job->state == JOB_DONE ? json_deep_copy(job->result) : NULL, "error",
                     job->state == JOB_FAILED ? protocol_text(job->failure.message) : NULL);
}

bool serve_job(WebCall *call) {
    pthread_mutex_lock(&call->web->lock);
    call->reply = call->web->job ? view_job(call->web->job) : json_pack("{s:i, s:s}", "id", 0, "state", "none");
    pthread_mutex_unlock(&call->web->lock);
    return true;
}

bool serve_job_file(WebCall *call) {
    pthread_mutex_lock(&call->web->lock);
    const Job *job = call->web->job;
    if (job && job->state == JOB_DONE && job->file_name) call->file = malloc(job->total_bytes + 1);
    if (job && call->file) memcpy(call->file, job->file, call->file_bytes = job->total_bytes);
    pthread_mutex_unlock(&call->web->lock);
    return call->file || FAIL_WITH(call->failure, WEB_NOT_FOUND, "the last job was no upload that succeeded");
}

bool serve_cancel(WebCall *call) {
    pthread_mutex_lock(&call->web->lock);
    if (call->web->job) call->web->job->cancelled = true;
    pthread_mutex_unlock(&call->web->lock);
    return serve_job(call);
}

void jobs_await(Web *web) {
    pthread_mutex_lock(&web->lock);
    while (web->job && web->job->state == JOB_RUNNING)
        pthread_cond_wait(&web->changed, &web->lock);
    pthread_mutex_unlock(&web->lock);
}

void jobs_free(Web *web) {
    end_job(web->job);
    web->job = NULL;
}
