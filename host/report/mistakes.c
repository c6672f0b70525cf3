#include "host/report/mistakes.h"

#include "drive/bus/link.h"
#include "drive/dictionary/signal.h"
#include "drive/drive.h"
#include "drive/profile/states.h"
#include "host/report/words.h"

#include <stdio.h>

#define SAY(notice, hint_code, ...)                                                                                    \
    ((notice)->code = (hint_code), (void)snprintf((notice)->message, sizeof(notice)->message, __VA_ARGS__))

static double real(uint32_t bits) {
    return (double)(ObjectValue){.u = bits}.f;
}

/* The model's own object for a signal, since axes and vendors put them in different places. */
static ObjectLabel label_of(const Model *model, unsigned axis, unsigned signal) {
    const Object *found = NULL; /* the first axis's row may serve them all */
    for (const Object *object = model->objects; object < model->objects + model->object_count; object++)
        if (object->signal == signal && (object->axis == axis || object->axis == 0) &&
            (!found || object->axis > found->axis))
            found = object;
    return found ? words_for_object(model, found->index, found->sub) : (ObjectLabel){"a setting of its profile"};
}

static const char *way_out_of(unsigned state) {
    if (state == STATE_FAULT) return "reset the fault with a rising edge on bit 7 (0x0080) first";
    if (state == STATE_QUICK_STOP_ACTIVE) return "send 0x0000, wait for Switch on disabled, and then send 0x0006";
    return "send 0x0006 first";
}

static void enable_blocked(Notice *notice, uint32_t controlword, uint32_t blocker, uint32_t number) {
    char reason[160];
    if (blocker == BLOCKER_LOW_VOLTAGE)
        (void)snprintf(reason, sizeof reason, "the supply is only %.1f V; raise it, and reset the fault", real(number));
    else if (blocker == BLOCKER_BUS_STATE)
        (void)snprintf(reason, sizeof reason, "this drive ignores it while the bus is %s; take the bus to OP first",
                       number == BUS_DOWN          ? "in INIT"
                       : number == BUS_CONFIGURING ? "in PRE-OP"
                                                   : "in SAFE-OP");
    else
        (void)snprintf(reason, sizeof reason, "%s input is active; release it first",
                       blocker == BLOCKER_EMERGENCY_STOP ? "an emergency stop" : "the motor-free");
    SAY(notice, "enable-blocked", "controlword 0x%04X cannot enable the axis: %s", controlword, reason);
}

void word_mistake(Notice *notice, const Model *model, unsigned axis, const uint32_t *values) {
    const uint32_t first = values[1], second = values[2], third = values[3];
    switch ((Mistake)values[0]) {
    case MISTAKE_ENABLE_SEQUENCE:
        SAY(notice, "enable-sequence", "controlword 0x%04X does nothing in %s; %s", first,
            words_for_power_state(second), way_out_of(second));
        break;
    case MISTAKE_ENABLE_BLOCKED: enable_blocked(notice, first, second, third); break;
    case MISTAKE_NO_MODE:
        SAY(notice, "mode-unset", "enabled with mode 0, so it only holds its place; first write a mode to %s",
            label_of(model, axis, SIGNAL_MODE).text);
        break;
    case MISTAKE_RESET_NO_EDGE:
        SAY(notice, "reset-no-edge", "controlword 0x%04X keeps bit 7 set in %s, so %s", first,
            words_for_power_state(second),
            second == STATE_FAULT ? "nothing resets the fault; clear the bit, and then set it again"
                                  : "its other bits do nothing; clear the bit once the fault is reset");
        break;
    case MISTAKE_TARGET_NO_EDGE:
        SAY(notice, "pp-no-edge",
            "the PP target is now %d, but controlword 0x%04X gave no rising edge on bit 4, so the axis stays at %d; %s",
            (int32_t)first, second, (int32_t)third,
            (second & CONTROL_START) ? "clear bit 4, and then set it again" : "set bit 4");
        break;
    case MISTAKE_SET_POINT_LOST:
        SAY(notice, "pp-buffer-full",
            "the PP target %d was dropped, as one set-point was running and another waiting; wait for statusword bit "
            "12 to fall, or set bit 5",
            (int32_t)first);
        break;
    case MISTAKE_ZERO_PROFILE:
        SAY(notice, "zero-profile", "a move in %s cannot run while %s is 0; first write a value above 0",
            words_for_mode((int8_t)second), label_of(model, axis, first).text);
        break;
    case MISTAKE_STALE_TARGET:
        SAY(notice, "csp-jump",
            "began to follow the target %d with the axis at %d, %.3g turns away, so it will jump; copy the actual "
            "position to the target before enabling, and after homing",
            (int32_t)first, (int32_t)second, real(third));
        break;
    case MISTAKE_TARGET_JUMP:
        SAY(notice, "csp-jump",
            "the target jumped from %d to %d in one cycle, which asks for %.0f rpm; the drive does not plan in this "
            "mode, so ramp the target, or use PP",
            (int32_t)second, (int32_t)first, 60 * real(third));
        break;
    case MISTAKE_CYCLE:
        SAY(notice, "cycle-mismatch",
            "set-points come every %g ms, but %s says %g ms, so the motion will be rough; make them agree",
            second / 1e3, third ? (model->canopen ? "1006h" : "the SYNC0 period") : "the interpolation period (60C2h)",
            first / 1e3);
        break;
    case MISTAKE_INTO_LIMIT:
        SAY(notice, "limit-active", "the %s command leads into the %s %s, so it is held back; command the other way",
            words_for_mode((int8_t)third), (int32_t)first < 0 ? "negative" : "positive",
            second ? "software limit" : "limit switch, which is active");
        break;
    default: SAY(notice, "mistake", "made a mistake that has no wording (%u)", values[0]); break;
    }
}

void report_pending_mistakes(Axis *axis) {
    enum { PASSING_MS = 2 }; /* one write takes a cycle, and the next may mend it */
    const Mistakes *seen = &axis->mistakes;
    const int32_t actual_units = (int32_t)gear_to_units(&axis->gear, axis_feedback(axis)->position);
    if (seen->unused_ms >= PASSING_MS && !(seen->standing & 1U << MISTAKE_TARGET_NO_EDGE))
        mistakes_report(axis, MISTAKE_TARGET_NO_EDGE, (uint32_t)seen->target_position, seen->controlword,
                        (uint32_t)actual_units);
    if (seen->reset_held_ms >= PASSING_MS && !(seen->standing & 1U << MISTAKE_RESET_NO_EDGE))
        mistakes_report(axis, MISTAKE_RESET_NO_EDGE, axis->power.controlword, axis->power.state, 0);
    mistakes_finish(axis);
}

void blame_for_trip(const Axis *axis, uint32_t cause) {
    if (cause != CAUSE_LIMIT_POSITIVE && cause != CAUSE_LIMIT_NEGATIVE) return;
    const int32_t direction = cause == CAUSE_LIMIT_POSITIVE ? 1 : -1;
    if (power_runs_mode(&axis->power) && (float)direction * axis->demand.motion.velocity_rps > 0)
        mistakes_report(axis, MISTAKE_INTO_LIMIT, (uint32_t)direction, false, (uint32_t)axis->mode);
}
