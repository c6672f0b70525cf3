#include "host/run/pump.h"

#include "host/base/clock.h"

#include <string.h>

enum {
    FRAMES_A_TURN = 64,
    MIN_FRAME_BYTES = 60, /* Ethernet pads to this, and veth does not */
    /* Beyond this we have stalled, and the latched inputs are too old to answer with. */
    MAX_LAG_NS = 2 * NS_PER_MS,
    /* More would keep the first frame after a doze waiting, and have little to gain. */
    MOST_DOZING_DRIVES = 8,
};

static uint64_t present_ns(const Pump *pump) {
    return clock_ns(CLOCK_MONOTONIC) - pump->start_ns;
}

static void send_now(void *context, TapKind bus, const void *data, size_t size) {
    const Pump *pump = context;
    if (bus == TAP_ETHERCAT) port_send(pump->port, data, size);
    if (bus == TAP_CAN) can_links_send(pump->can, data);
    if (bus == TAP_MODBUS) serial_port_write(&pump->serial->port, data, size);
}

static void send_can_frame(void *context, const CanFrame *frame) {
    delay_line_send(context, TAP_CAN, frame, sizeof *frame);
}

static void send_modbus_reply(void *context, const uint8_t *data, size_t size) {
    delay_line_send(context, TAP_MODBUS, data, size);
}

bool pump_open(Pump *pump, Rig *rig, const Port *port, CanLinks *can, SerialLink *serial, Failure *failure) {
    *pump = (Pump){rig, port, can, serial, .start_ns = clock_ns(CLOCK_MONOTONIC) - rig->time_ns, .metronome.timer = -1};
    rig->can.listener = send_can_frame;
    rig->can.listener_context = &pump->delays;
    serial->divert = send_modbus_reply;
    serial->divert_context = &pump->delays;
    return delay_line_open(&pump->delays, rig, send_now, pump, failure) &&
           (rig->setup.lockstep || metronome_open(&pump->metronome, pump->start_ns, failure));
}

void pump_close(Pump *pump) {
    if (!pump->rig) return;
    pump->rig->can.listener = NULL;
    pump->serial->divert = NULL;
    delay_line_close(&pump->delays);
    metronome_close(&pump->metronome);
}

uint64_t pump_slice_ns(const Rig *rig) {
    enum { DRIVE_MS_A_SLICE = 500 };
    return (DRIVE_MS_A_SLICE / rig->setup.count + 1) * NS_PER_MS;
}

static uint64_t earlier_by(uint64_t time_ns, uint64_t shift_ns) {
    return time_ns > shift_ns ? time_ns - shift_ns : 0;
}

/* The kernel stamps frames by the calendar, which can be set; so only their age is used. */
static uint64_t arrival_ns(const Pump *pump, uint64_t stamp_ns) {
    /* In this order, a stall between the two readings makes the frame seem earlier, which trips nothing. */
    const uint64_t now_ns = present_ns(pump), calendar_ns = clock_ns(CLOCK_REALTIME);
    const uint64_t age_ns = earlier_by(calendar_ns, stamp_ns);
    return earlier_by(now_ns, age_ns);
}

/* True if the rig got there. */
static bool advance_towards(Rig *rig, uint64_t time_ns) {
    const uint64_t furthest_ns = rig->time_ns + pump_slice_ns(rig);
    rig_advance(rig, time_ns < furthest_ns ? time_ns : furthest_ns);
    return time_ns <= furthest_ns;
}

static bool take_frame(Pump *pump) {
    if (pump->frame_bytes) return true;
    uint64_t stamp_ns = 0;
    pump->frame_bytes = port_receive(pump->port, pump->frame, sizeof pump->frame, &stamp_ns);
    if (pump->frame_bytes && !pump->rig->setup.lockstep) pump->frame_ns = arrival_ns(pump, stamp_ns);
    return pump->frame_bytes != 0;
}

static void answer_frame(Pump *pump) {
    const size_t size = pump->frame_bytes, padding = size < MIN_FRAME_BYTES ? MIN_FRAME_BYTES - size : 0;
    const EscPassage passage = rig_pass_frame(pump->rig, pump->frame, size, pump->frame_ns);
    memset(pump->frame + size, 0, padding);
    /* An emulator's work must not hold up the next frame, for which a master may have a short, fixed timeout. After a
     * mailbox request the master polls, and is patient. */
    const bool works_first = pump->rig->stations[0].processor && !passage.mailbox_request;
    if (works_first) rig_finish_frame(pump->rig, passage);
    if (passage.answered) delay_line_send(&pump->delays, TAP_ETHERCAT, pump->frame, size + padding);
    if (!works_first) rig_finish_frame(pump->rig, passage);
    pump->frame_bytes = 0;
}

static bool take_can_frame(Pump *pump) {
    if (pump->can_frame_waits) return true;
    uint64_t stamp_ns = 0;
    pump->can_frame_waits = can_links_receive(pump->can, &pump->can_frame, &stamp_ns);
    if (pump->can_frame_waits && !pump->rig->setup.lockstep) pump->can_frame_ns = arrival_ns(pump, stamp_ns);
    return pump->can_frame_waits;
}

static void answer_can_frame(Pump *pump) {
    rig_pass_can_frame(pump->rig, &pump->can_frame, pump->can_frame_ns);
    pump->can_frame_waits = false;
}

/* On a machine that is too slow, the drives run in slow motion rather than answer ever later. */
static void keep_pace(Pump *pump) {
    const uint64_t lag_ns = earlier_by(present_ns(pump), pump->rig->time_ns);
    if (!pace_is_in_doubt(&pump->pace, lag_ns)) return;
    const uint64_t excess_ns = pace_excess_ns(&pump->pace, lag_ns, clock_ns(CLOCK_PROCESS_CPUTIME_ID));
    pump->start_ns += excess_ns;
    pump->frame_ns = earlier_by(pump->frame_ns, excess_ns);
    pump->can_frame_ns = earlier_by(pump->can_frame_ns, excess_ns);
    if (!excess_ns || pump->told_too_slow) return;
    pump->told_too_slow = true;
    say("this machine cannot keep up with %zu drives on the real clock, so they run slower than real time; "
        "--clock lockstep keeps them in step with the master",
        pump->rig->setup.count);
}

/* With `catch_up`, the drives are also brought to the present. */
static bool serve_frames(Pump *pump, bool catch_up, uint64_t max_lag_ns) {
    Rig *rig = pump->rig;
    /* Read first: once the queue is then found empty, no frame from before this time can still come. */
    const uint64_t now_ns = present_ns(pump);
    for (unsigned count = 0;; count++) {
        const bool on_ethercat = take_frame(pump), on_can = take_can_frame(pump);
        if (!on_ethercat && !on_can) break;
        const bool can_first = on_can && (!on_ethercat || pump->can_frame_ns < pump->frame_ns);
        const uint64_t frame_ns = can_first ? pump->can_frame_ns : pump->frame_ns;
        const bool stale = frame_ns > rig->time_ns + max_lag_ns;
        if (count == FRAMES_A_TURN || (stale && !advance_towards(rig, frame_ns))) return true;
        if (can_first)
            answer_can_frame(pump);
        else
            answer_frame(pump);
        if (stale) return true;
    }
    return catch_up && !advance_towards(rig, now_ns);
}

/* Only on CAN do the drives speak unasked. */
static bool may_doze(const Pump *pump) {
    return pump->rig->setup.count <= MOST_DOZING_DRIVES && !pump->pace.behind && !can_links_may_be_heard(pump->can);
}

bool pump_run(Pump *pump, Waking waking) {
    delay_line_serve(&pump->delays);
    if (pump->rig->setup.lockstep) return serve_frames(pump, false, MAX_LAG_NS);
    keep_pace(pump);
    const bool beat = waking.beat && metronome_take_beat(&pump->metronome), dozed = metronome_dozes(&pump->metronome);
    const bool busy = serve_frames(pump, beat || waking.busy || dozed, dozed ? 0 : MAX_LAG_NS);
    metronome_note(&pump->metronome, !waking.called && !busy && may_doze(pump), pump->start_ns);
    return busy;
}
