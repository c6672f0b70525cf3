#include "models/cd300e/burn_in.h"

#include "drive/dictionary/dictionary.h"
#include "drive/drive.h"

enum { STEP = 1, STARTED_TICKS }; /* in Drive.model_state */
enum { NOT_RUN, PASSED, FAILED, DUE, RUNNING };
enum { BURN_IN_TICKS = 60 * TICK_HZ };

void burn_in_start(Drive *drive) {
    drive->model_state[STEP] = DUE;
}

uint32_t burn_in_status(const Drive *drive) {
    return drive->model_state[STEP] < DUE ? drive->model_state[STEP] : NOT_RUN;
}

/* The command is cleared and saved, so that the next start is an ordinary one. */
void burn_in_poll(Drive *drive) {
    uint32_t *step = &drive->model_state[STEP];
    if (*step < DUE) return;
    Axis *axis = drive->setup.axes;
    const float set_a = 0.1F * (float)dictionary_stored_at(drive, BURN_IN_CURRENT).u;
    drive_lock(drive);
    if (*step == DUE) {
        jog_ask(axis, JOG_HOLD, 0);
        drive->model_state[STARTED_TICKS] = drive->ticks;
        *step = RUNNING;
    }
    if (axis->machine.jog.state == JOG_OFF)
        *step = FAILED;
    else if (drive->ticks - drive->model_state[STARTED_TICKS] >= BURN_IN_TICKS)
        *step = PASSED;
    const bool ended = *step != RUNNING;
    axis->machine.braking.heating_a =
        ended ? 0 : smaller(set_a, SQRT_2 * drive->setup.model->ratings.rated_current_arms);
    if (ended) {
        jog_ask(axis, JOG_OFF, 0);
        dictionary_assign(drive, dictionary_row(drive, BURN_IN_COMMAND), (ObjectValue){0});
    }
    drive_unlock(drive);
    if (ended) storage_save(drive, BURN_IN_COMMAND >> 8, BURN_IN_COMMAND >> 8);
}
