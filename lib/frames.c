/* The three buses. */
#include "lib/handle.h"

#include <string.h>

_Static_assert((int)RTU_MAX_BYTES <= (int)DRIVE402_MODBUS_BYTES, "any reply fits the caller's buffer");

static void keep_can_frame(void *context, const CanFrame *frame) {
    CanInbox *inbox = context;
    if (inbox->count == WAITING_CAN_FRAMES) {
        inbox->lost++;
        return;
    }
    drive402_can_frame *kept = &inbox->frames[(inbox->first + inbox->count++) % WAITING_CAN_FRAMES];
    *kept = (drive402_can_frame){frame->id, frame->extended, frame->remote, frame->size};
    if (!frame->remote) memcpy(kept->data, frame->data, frame->size);
}

static void keep_modbus_reply(void *context, const uint8_t *data, size_t size) {
    drive402_rig *rig = context;
    memcpy(rig->modbus_reply, data, size);
    rig->modbus_reply_bytes = size;
}

static void tell_mishap(void *context, SerialMishap mishap, unsigned number) {
    const Bench *bench = &((drive402_rig *)context)->bench;
    log_serial_mishap(bench->log, bench->rig, mishap, number);
}

void handle_connect_buses(drive402_rig *rig) {
    Rig *drives = rig->bench.rig;
    drives->can.listener = keep_can_frame;
    drives->can.listener_context = &rig->can;
    rig->serial = (SerialLine){drives, keep_modbus_reply, tell_mishap, rig};
}

static bool has_ethercat(const drive402_rig *rig) {
    return handle_is_free(rig) &&
           (rig->bench.rig->line_count || FAIL_USAGE(handle_failure(), "no drive of this rig is on EtherCAT"));
}

static bool has_can(const drive402_rig *rig) {
    return handle_is_free(rig) &&
           (rig->bench.rig->can.bus.count ||
            FAIL_USAGE(handle_failure(), "no drive of this rig is on CAN; --bus=canopen puts a servo there"));
}

int drive402_ethercat(drive402_rig *rig, uint8_t *frame, size_t size) {
    if (!has_ethercat(rig)) return -1;
    Rig *drives = rig->bench.rig;
    handle_enter(rig);
    const EscPassage passage = rig_pass_frame(drives, frame, size, drives->time_ns);
    rig_finish_frame(drives, passage);
    handle_leave(rig);
    return passage.answered;
}

bool drive402_can_send(drive402_rig *rig, const drive402_can_frame *frame) {
    enum { STANDARD_ID_BITS = 11, EXTENDED_ID_BITS = 29 };
    if (!has_can(rig)) return false;
    const unsigned id_bits = frame->extended ? EXTENDED_ID_BITS : STANDARD_ID_BITS;
    if (frame->id >> id_bits)
        return FAIL_USAGE(handle_failure(), "the id 0x%X does not fit %u bits", (unsigned)frame->id, id_bits);
    if (frame->size > sizeof frame->data)
        return FAIL_USAGE(handle_failure(), "a CAN frame has at most 8 bytes, not %u", frame->size);
    CanFrame sent = {frame->id, frame->extended, frame->remote, frame->size};
    if (!frame->remote) memcpy(sent.data, frame->data, frame->size);
    handle_enter(rig);
    rig_pass_can_frame(rig->bench.rig, &sent, rig->bench.rig->time_ns);
    handle_leave(rig);
    return true;
}

int drive402_can_receive(drive402_rig *rig, drive402_can_frame *frame) {
    if (!has_can(rig)) return -1;
    CanInbox *inbox = &rig->can;
    if (inbox->lost) {
        failure_set(handle_failure(), EXIT_USAGE, "%zu CAN frames were lost, because %d were waiting already",
                    inbox->lost, WAITING_CAN_FRAMES);
        inbox->lost = 0;
        return -1;
    }
    if (!inbox->count) return 0;
    *frame = inbox->frames[inbox->first];
    inbox->first = (inbox->first + 1) % WAITING_CAN_FRAMES;
    inbox->count--;
    return 1;
}

int drive402_modbus(drive402_rig *rig, const uint8_t *request, size_t size, uint8_t reply[DRIVE402_MODBUS_BYTES]) {
    if (!handle_is_free(rig)) return -1;
    if (size > DRIVE402_MODBUS_BYTES) {
        failure_set(handle_failure(), EXIT_USAGE, "a Modbus RTU request has at most %d bytes, not %zu",
                    DRIVE402_MODBUS_BYTES, size);
        return -1;
    }
    rig->modbus_reply = reply;
    rig->modbus_reply_bytes = 0;
    handle_enter(rig);
    if (serial_line_receive(&rig->serial, request, size)) serial_line_quiet(&rig->serial);
    handle_leave(rig);
    rig->serial.receiver = (RtuReceiver){0}; /* what was cut short must not join the next request */
    return (int)rig->modbus_reply_bytes;
}
