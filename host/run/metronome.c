#include "host/run/metronome.h"

#include "host/base/clock.h"
#include "host/base/parse.h"

#include <sys/timerfd.h>
#include <unistd.h>

enum { LONELY_BEATS_TO_DOZE = 250, DOZING_BEAT_NS = 8 * NS_PER_MS };

static bool set_beat(const Metronome *metronome, long beat_ns, uint64_t start_ns) {
    const uint64_t now_ns = clock_ns(CLOCK_MONOTONIC);
    const uint64_t first_ns = now_ns - (now_ns - start_ns) % NS_PER_MS + (uint64_t)beat_ns;
    const struct itimerspec beats = {{0, beat_ns}, {(time_t)(first_ns / NS_PER_S), (long)(first_ns % NS_PER_S)}};
    return timerfd_settime(metronome->timer, TFD_TIMER_ABSTIME, &beats, NULL) == 0;
}

bool metronome_open(Metronome *metronome, uint64_t start_ns, Failure *failure) {
    *metronome = (Metronome){timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK)};
    return (metronome->timer >= 0 && set_beat(metronome, NS_PER_MS, start_ns)) ||
           FAIL_ERRNO(failure, "cannot start a timer");
}

void metronome_close(Metronome *metronome) {
    if (metronome->timer >= 0) close(metronome->timer);
    metronome->timer = -1;
}

bool metronome_take_beat(const Metronome *metronome) {
    uint64_t beats = 0;
    return read(metronome->timer, &beats, sizeof beats) > 0;
}

bool metronome_dozes(const Metronome *metronome) {
    return metronome->lonely_beats == LONELY_BEATS_TO_DOZE;
}

void metronome_note(Metronome *metronome, bool lonely, uint64_t start_ns) {
    const bool dozed = metronome_dozes(metronome);
    metronome->lonely_beats = lonely ? metronome->lonely_beats + !dozed : 0;
    if (dozed != metronome_dozes(metronome)) set_beat(metronome, dozed ? NS_PER_MS : DOZING_BEAT_NS, start_ns);
}
