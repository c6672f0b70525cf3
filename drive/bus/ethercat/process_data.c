#include "drive/bus/ethercat/process_data.h"

#include "drive/bus/ethercat/chip.h"
#include "drive/bus/ethercat/sync_manager.h"
#include "drive/dictionary/extras.h"

enum { WATCHDOG_DIVIDER_OFFSET = 2, WATCHDOG_CLOCKS_PER_US = 25, US_PER_MS = 1000 };

AlVerdict process_data_prepare(ProcessData *data, const Drive *drive) {
    uint32_t culprit = 0;
    if (pdo_compile(drive, PDO_RECEIVE, &data->lists[PDO_RECEIVE], &culprit))
        return (AlVerdict){AL_CODE_OUTPUT_MAPPING, culprit, 0};
    if (pdo_compile(drive, PDO_TRANSMIT, &data->lists[PDO_TRANSMIT], &culprit))
        return (AlVerdict){AL_CODE_INPUT_MAPPING, culprit, 0};
    return process_data_check(data, drive);
}

AlVerdict process_data_check(const ProcessData *data, const Drive *drive) {
    return sm_check_process_data(drive, data->lists[PDO_RECEIVE].bytes, data->lists[PDO_TRANSMIT].bytes);
}

static void latch_inputs(ProcessData *data, Drive *drive) {
    const PdoList *list = &data->lists[PDO_TRANSMIT];
    if (list->bytes == 0) return;
    uint8_t room[PDO_MAX_BYTES];
    uint8_t *inputs = extras_buffer(drive, EXTRA_SCRATCH, room, sizeof room, list->bytes);
    drive_lock(drive);
    pdo_pack(drive, list, inputs);
    data->latched_ticks = drive->ticks;
    drive_unlock(drive);
    chip_write(drive, drive->setup.model->ethercat.inputs_address, inputs, list->bytes);
}

static uint8_t *outputs_of(ProcessData *data, const Drive *drive) {
    return extras_buffer(drive, EXTRA_OUTPUTS, data->outputs, sizeof data->outputs, data->lists[PDO_RECEIVE].bytes);
}

static void apply_outputs(ProcessData *data, Drive *drive, uint32_t cycle_ns) {
    drive_lock(drive);
    pdo_unpack(drive, &data->lists[PDO_RECEIVE], outputs_of(data, drive));
    drive_outputs_received(drive, cycle_ns);
    drive_unlock(drive);
    data->outputs_wait = false;
}

void process_data_start(ProcessData *data, Drive *drive) {
    data->outputs_wait = data->outputs_came = false;
    sm_set_active(drive, SM_INPUTS, true);
    latch_inputs(data, drive);
}

void process_data_stop(const Drive *drive) {
    sm_set_active(drive, SM_OUTPUTS, false);
    sm_set_active(drive, SM_INPUTS, false);
}

void process_data_enter_op(ProcessData *data, const Drive *drive) {
    data->outputs_wait = data->outputs_came = false;
    data->op_ticks = drive->ticks;
}

void process_data_accept_outputs(ProcessData *data, const Drive *drive, bool accepted) {
    if (!accepted) data->outputs_wait = data->outputs_came = false;
    sm_set_active(drive, SM_OUTPUTS, accepted);
}

void process_data_poll(ProcessData *data, Sync *sync, Drive *drive, uint32_t al_events, bool pulsed) {
    const bool in_op = drive->bus.state == BUS_OPERATIONAL;
    const uint16_t output_bytes = data->lists[PDO_RECEIVE].bytes;
    if (!in_op && (al_events & AL_EVENT_WATCHDOG)) data->outputs_came = false;
    if (sm_has_event(al_events, SM_OUTPUTS) && output_bytes > 0) {
        chip_read(drive, drive->setup.model->ethercat.outputs_address, outputs_of(data, drive), output_bytes);
        if (in_op) sync_count_frame(sync, drive, data->outputs_wait);
        data->outputs_wait = in_op;
        data->outputs_came = data->came_since_pulse = true;
    }

    if (pulsed && in_op && data->outputs_came) sync_count_pulse(sync, drive, data->came_since_pulse);
    if (pulsed) data->came_since_pulse = false;
    if (sync->pulsing && !pulsed) return;
    if (data->outputs_wait && in_op) apply_outputs(data, drive, pulsed ? sync->period_ns : 0);
    if (al_events || drive->ticks != data->latched_ticks) latch_inputs(data, drive);
}

/* 0 if the master has turned it off, or has not connected the outputs to it. */
static uint32_t watchdog_us(const Drive *drive) {
    if (!(chip_get(drive, sm_register(SM_OUTPUTS, SM_CONTROL), 1) & SM_FEEDS_WATCHDOG)) return 0;
    const uint32_t step_clocks = chip_get(drive, ESC_WATCHDOG_DIVIDER, 2) + WATCHDOG_DIVIDER_OFFSET;
    return step_clocks * chip_get(drive, ESC_WATCHDOG_TIME, 2) / WATCHDOG_CLOCKS_PER_US;
}

AlVerdict process_data_watchdog(const ProcessData *data, const Drive *drive, bool expired) {
    if (data->lists[PDO_RECEIVE].bytes == 0 || (data->outputs_came && !expired)) return AL_FINE;

    /* Until the first outputs in OP, the chip's watchdog tells of the time before OP. So the stack times that wait. */
    const uint32_t limit_us = watchdog_us(drive);
    const bool overdue = data->outputs_came || drive->ticks - data->op_ticks > limit_us * TICKS_PER_MS / US_PER_MS;
    return limit_us > 0 && overdue ? (AlVerdict){AL_CODE_WATCHDOG, 0, limit_us} : AL_FINE;
}
