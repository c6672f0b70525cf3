#include "host/run/threads.h"

#include "sim/rig/ticks.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>

/* Waking a thread has its cost, so each needs a fair share of work. The number is an estimate. */
enum { DRIVES_WORTH_A_THREAD = 128 };

typedef struct Threads Threads;

typedef struct {
    Threads *threads;
    pthread_t id;
    bool has_work;
} Hand;

struct Threads {
    Crew crew; /* first, so that its address is ours */
    pthread_mutex_t lock;
    pthread_cond_t work_came, part_ended;
    CrewJob *job;
    void *context;
    bool stopping;
    Hand hands[MAX_THREADS];
};

static void do_part(Threads *threads, size_t part) {
    threads->job(threads->context, part);
    pthread_mutex_lock(&threads->lock);
    threads->hands[part].has_work = false;
    pthread_mutex_unlock(&threads->lock);
    pthread_cond_broadcast(&threads->part_ended);
}

static void *work(void *argument) {
    Hand *hand = argument;
    Threads *threads = hand->threads;
    for (;;) {
        pthread_mutex_lock(&threads->lock);
        while (!hand->has_work && !threads->stopping)
            pthread_cond_wait(&threads->work_came, &threads->lock);
        const bool has_work = hand->has_work;
        pthread_mutex_unlock(&threads->lock);
        if (!has_work) return NULL;
        do_part(threads, (size_t)(hand - threads->hands));
    }
}

static void await_turn(Crew *crew, size_t part) {
    Threads *threads = (Threads *)crew;
    pthread_mutex_lock(&threads->lock);
    for (size_t earlier = 0; earlier < part; earlier++)
        while (threads->hands[earlier].has_work)
            pthread_cond_wait(&threads->part_ended, &threads->lock);
    pthread_mutex_unlock(&threads->lock);
}

static void share(Crew *crew, CrewJob *job, void *context) {
    Threads *threads = (Threads *)crew;
    pthread_mutex_lock(&threads->lock);
    threads->job = job;
    threads->context = context;
    for (size_t part = 0; part < crew->size; part++)
        threads->hands[part].has_work = true;
    pthread_mutex_unlock(&threads->lock);
    pthread_cond_broadcast(&threads->work_came);
    do_part(threads, 0);
    await_turn(crew, crew->size);
}

static size_t at_most(size_t count, size_t limit) {
    return count < limit ? count : limit;
}

static size_t choose_size(const Rig *rig, size_t wanted) {
    /* An emulator writes to the log out of turn, and ends with the thread that started it. */
    if (rig->stations[0].processor) return 1;
    if (wanted) return at_most(wanted, stations_group_count(rig->line_count));
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return 1;
    return at_most(at_most(rig->line_count / DRIVES_WORTH_A_THREAD, (size_t)CPU_COUNT(&allowed)), MAX_THREADS);
}

bool threads_start(Rig *rig, size_t wanted, Failure *failure) {
    const size_t size = choose_size(rig, wanted);
    if (size < 2) return true;
    Threads *threads = malloc(sizeof *threads);
    if (!threads) return FAIL(failure, "out of memory");
    *threads = (Threads){
        {1, share, await_turn}, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, PTHREAD_COND_INITIALIZER};
    int error = 0;
    while (!error && threads->crew.size < size) {
        Hand *hand = &threads->hands[threads->crew.size];
        hand->threads = threads;
        error = pthread_create(&hand->id, NULL, work, hand);
        threads->crew.size += !error;
    }
    rig_employ(rig, &threads->crew);
    errno = error;
    /* Unless the user chose their number, those that could be had will do. */
    return !error || !wanted || FAIL_ERRNO(failure, "cannot start %zu threads", size);
}

void threads_stop(Rig *rig) {
    Threads *threads = (Threads *)rig->crew;
    if (!threads) return;
    rig_employ(rig, NULL);
    pthread_mutex_lock(&threads->lock);
    threads->stopping = true;
    pthread_mutex_unlock(&threads->lock);
    pthread_cond_broadcast(&threads->work_came);
    for (size_t part = 1; part < threads->crew.size; part++)
        pthread_join(threads->hands[part].id, NULL);
    free(threads);
}
