#include "firmware/mps2/probe.h"

#include "drive/dictionary/dictionary.h"
#include "firmware/application.h"
#include "firmware/cortex_m/cpu.h"
#include "firmware/mps2/link.h"
#include "firmware/mps2/tick.h"

enum { WORD = sizeof(uint32_t), MAX_ANSWER_BYTES = 160 };

static size_t access_object(Drive *drive, const LinkFrame *order, uint8_t *answer) {
    const uint32_t address = get_u32(order->data);
    const Object *object = NULL;
    uint32_t size = 0;
    Abort abort = dictionary_lookup(drive->setup.model, (uint16_t)(address >> 8), (uint8_t)address, &object);
    if (!abort && order->kind == LINK_WRITE) {
        abort = dictionary_write(drive, object, order->data + WORD, order->size - WORD);
    } else if (!abort) {
        size = dictionary_size(drive, object);
        abort = WORD + size > MAX_ANSWER_BYTES ? ABORT_OUT_OF_MEMORY : dictionary_read(drive, object, answer + WORD);
    }
    put_u32(answer, abort);
    return abort ? WORD : WORD + size;
}

static uint8_t fault_number(const Drive *drive, const FaultType *fault) {
    return fault ? (uint8_t)(fault - drive->setup.model->faults + 1) : 0;
}

static size_t describe_axis(Drive *drive, unsigned number, uint8_t *answer) {
    const AxisStatus axis = drive_axis_status(drive, number);
    const LinkStatus status = {
        .position = axis.position,
        .velocity_rps = axis.velocity_rps,
        .torque_nm = axis.torque_nm,
        .controlword = axis.controlword,
        .statusword = axis.statusword,
        .mode = axis.mode,
        .power_state = axis.power_state,
        .fault = fault_number(drive, axis.fault),
        .warning = fault_number(drive, axis.warning),
        .homed = axis.homed,
        .has_brake = axis.has_brake,
    };
    copy_bytes(answer, &status, sizeof status);
    return sizeof status;
}

static size_t describe_leds(const Drive *drive, uint8_t *answer) {
    enum { MAX_NAME_BYTES = MAX_ANSWER_BYTES / MAX_LEDS - 3 };
    Led leds[MAX_LEDS];
    size_t size = 0;
    for (const Led *led = leds, *end = leds + drive_leds(drive, leds); led < end; led++) {
        answer[size++] = led->pattern;
        answer[size++] = led->flashes;
        for (unsigned i = 0; i < MAX_NAME_BYTES && led->name[i]; i++)
            answer[size++] = (uint8_t)led->name[i];
        answer[size++] = 0;
    }
    return size;
}

static size_t describe_counts(uint8_t *answer) {
    LinkCounts counts = tick_counts();
    counts.background_stack_bytes = cpu_stack_used_bytes(STACK_BACKGROUND);
    counts.interrupt_stack_bytes = cpu_stack_used_bytes(STACK_INTERRUPT);
    counts.model_bytes = application.model_bytes;
    copy_bytes(answer, &counts, sizeof counts);
    return sizeof counts;
}

static Traffic classify(const uint8_t *bytes) {
    CanFrame frame;
    copy_bytes(&frame, bytes, sizeof frame);
    return canopen_classify(&application.canopen, &frame);
}

void probe_answer(const LinkFrame *order) {
    Drive *drive = &application.drive;
    uint8_t answer[MAX_ANSWER_BYTES] = {0};
    size_t size = 1;
    switch (order->kind) {
    case LINK_READ:
    case LINK_WRITE: size = access_object(drive, order, answer); break;
    case LINK_INJECT: answer[0] = drive_inject_fault(drive, order->data[WORD], get_u32(order->data)); break;
    case LINK_FORCE_ABORT: copy_bytes(&drive->setup.forced_abort, order->data, sizeof(ForcedAbort)); break;
    case LINK_CLASSIFY: answer[0] = (uint8_t)classify(order->data); break;
    case LINK_STATUS: size = describe_axis(drive, order->data[0], answer); break;
    case LINK_LEDS: size = describe_leds(drive, answer); break;
    case LINK_COUNTS: size = describe_counts(answer); break;
    default: size = 0; break;
    }
    link_send(LINK_ANSWER, answer, size);
}

void probe_send_done(void) {
    static LinkSummary at_host;
    const Drive *drive = &application.drive;
    const Canopen *canopen = &application.canopen;
    LinkSummary summary = {.modbus_unit = application.modbus.unit, .on_trial = drive->files.on_trial};
    if (drive->setup.model->canopen) {
        summary.nmt_state = canopen->state;
        summary.node_id = canopen->node_id;
        summary.heartbeat_lost = error_control_lost(&canopen->error_control);
        for (unsigned n = 0; n < CANOPEN_PDOS; n++)
            summary.rpdo_lost |= canopen->rpdos[n].deadline.lost;
    }
    for (unsigned axis = 0; axis < drive->setup.model->axis_count; axis++) {
        summary.has_brake[axis] = drive->setup.axes[axis].power.has_brake;
        for (unsigned input = 0; input < MAX_INPUTS; input++)
            summary.input_functions[axis][input] = (uint8_t)drive_input_function(drive, axis, input);
    }
    uint8_t changes[LINK_CHANGE_BYTES(sizeof summary)];
    link_send(LINK_DONE, changes, link_put_changes(changes, &at_host, &summary, sizeof summary));
}
