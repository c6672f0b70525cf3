#include "host/tune/session.h"

#include "drive/dictionary/units.h"

#include <math.h>
#include <stdlib.h>

void session_open(TuneSession *session, const TuneLink *link, const Model *model, unsigned axis, Failure *failure) {
    *session = (TuneSession){.link = link, .model = model, .axis = axis, .failure = failure};
    session->mirror.setup = (DriveSetup){.model = model, .axes = session->axes};
    axis_init(&session->axes[axis], &session->mirror, axis);
}

const Object *session_row(const TuneSession *session, Signal signal, unsigned element) {
    const Model *model = session->model;
    for (const Object *object = model->objects; object < model->objects + model->object_count; object++)
        if (object->signal == signal && object->element == element && object->axis == session->axis) return object;
    return NULL;
}

static const Object *needed_row(TuneSession *session, Signal signal, unsigned element) {
    const Object *object = session_row(session, signal, element);
    if (!object) failure_set(session->failure, EXIT_USAGE, "%s lacks an object that tune needs", session->model->name);
    return object;
}

static double core_value(const TuneSession *session, const Object *object, ObjectValue value) {
    const Number number = unit_to_core(&session->axes[session->axis], object, value);
    return number.is_real ? (double)number.real : (double)number.whole;
}

static void mirror(TuneSession *session, const Object *object, ObjectValue value) {
    if (signal_is_setting((Signal)object->signal))
        signal_write(&session->mirror, object, unit_to_core(&session->axes[session->axis], object, value));
}

bool session_read_bits(TuneSession *session, Signal signal, unsigned element, ObjectValue *value) {
    const Object *object = needed_row(session, signal, element);
    if (!object || !session->link->read(session->link->context, object, value, session->failure)) return false;
    mirror(session, object, *value);
    return true;
}

bool session_read(TuneSession *session, Signal signal, unsigned element, double *value) {
    ObjectValue bits = {0};
    if (!session_read_bits(session, signal, element, &bits)) return false;
    *value = core_value(session, session_row(session, signal, element), bits);
    return true;
}

bool session_fetch(TuneSession *session, Signal signal) {
    ObjectValue bits = {0};
    for (unsigned element = 0; session_row(session, signal, element); element++)
        if (!session_read_bits(session, signal, element, &bits)) return false;
    return true;
}

static ObjectValue nearest_value(const TuneSession *session, const Object *object, double wanted) {
    const Unit *unit = object->unit;
    if (unit && unit->choices) {
        const Choice *best = unit->choices;
        for (const Choice *choice = best; choice < unit->choices + unit->choice_count; choice++)
            if (fabs(choice->core - wanted) < fabs(best->core - wanted)) best = choice;
        return (ObjectValue){.i = best->value};
    }
    const ObjectValue value = {
        (uint32_t)unit_from_core(&session->axes[session->axis], object, real_number((float)wanted))};
    const Abort abort = object_check_value(object, value);
    return abort == ABORT_NONE ? value : abort == ABORT_TOO_LOW ? object_range(object).min : object_range(object).max;
}

float session_nearest(const TuneSession *session, Signal signal, unsigned element, double wanted) {
    const Object *object = session_row(session, signal, element);
    return object ? (float)core_value(session, object, nearest_value(session, object, wanted)) : 0;
}

static TuneChange *change_of(TuneSession *session, const Object *object) {
    for (size_t n = 0; n < session->change_count; n++)
        if (session->changes[n].object == object) return &session->changes[n];
    if (session->change_count == MAX_TUNE_CHANGES) abort();
    TuneChange *change = &session->changes[session->change_count];
    if (!session->link->read(session->link->context, object, &change->before, session->failure)) return NULL;
    change->object = object;
    change->after = change->before;
    session->change_count++;
    return change;
}

bool session_write(TuneSession *session, Signal signal, unsigned element, double wanted) {
    const Object *object = needed_row(session, signal, element);
    TuneChange *change = object ? change_of(session, object) : NULL;
    if (!change) return false;
    const ObjectValue value = nearest_value(session, object, wanted);
    mirror(session, object, value);
    if (value.u == change->after.u) return true;
    change->after = value; /* first, since a write that got no answer may have arrived */
    return session->link->write(session->link->context, object, value, session->failure);
}

bool session_command(TuneSession *session, Signal signal, unsigned value) {
    const Object *object = needed_row(session, signal, 0);
    return object && session->link->write(session->link->context, object, (ObjectValue){value}, session->failure);
}

bool session_undo(TuneSession *session, bool everything, Failure *failure) {
    bool undone = true;
    for (size_t n = session->change_count; n-- > 0;) {
        TuneChange *change = &session->changes[n];
        if (change->after.u == change->before.u || (!everything && (change->object->flags & OBJECT_SAVED))) continue;
        Failure later;
        if (session->link->write(session->link->context, change->object, change->before, undone ? failure : &later))
            change->after = change->before;
        else
            undone = false;
    }
    return undone;
}
