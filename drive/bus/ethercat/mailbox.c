#include "drive/bus/ethercat/mailbox.h"

#include "drive/bus/ethercat/chip.h"
#include "drive/dictionary/extras.h"

enum { HEADER_LENGTH = 0, HEADER_ADDRESS = 2, HEADER_CHANNEL = 4, HEADER_TYPE = 5 };
enum { CHANNEL_MASK = 0x3F, TYPE_MASK = 0x0F, COUNTER_SHIFT = 4, COUNTER_MAX = 7 };
enum { ERROR_SERVICE = 1, ERROR_BYTES = 4 };

static const EthercatLayout *layout_of(const Drive *drive) {
    return &drive->setup.model->ethercat;
}

static uint16_t message_bytes(const Drive *drive) {
    const uint16_t bytes = layout_of(drive)->mailbox_bytes;
    return bytes < MAILBOX_MAX_BYTES ? bytes : MAILBOX_MAX_BYTES;
}

static uint16_t request_bytes(const Drive *drive) {
    return layout_of(drive)->extras ? layout_of(drive)->mailbox_bytes : message_bytes(drive);
}

/* Touching it hands the buffer over. */
static uint16_t last_byte(const Drive *drive, uint16_t address) {
    return (uint16_t)(address + layout_of(drive)->mailbox_bytes - 1);
}

static bool repeat_toggle(const Drive *drive) {
    return chip_get(drive, sm_register(SM_MAILBOX_IN, SM_ACTIVATION), 1) & SM_REPEAT_REQUEST;
}

static void acknowledge_repeat(Mailbox *mailbox, const Drive *drive, bool toggle) {
    mailbox->repeat_toggle = toggle;
    chip_set(drive, sm_register(SM_MAILBOX_IN, SM_PDI_CONTROL), 1, toggle ? SM_REPEAT_ACKNOWLEDGE : 0);
}

void mailbox_open(Mailbox *mailbox, Drive *drive, bool in_bootstrap) {
    fill_bytes(mailbox, 0, sizeof *mailbox);
    mailbox->in_bootstrap = in_bootstrap;
    /* They were meant for an earlier master, and would fail this one's first request. 603Fh still tells. */
    while (drive_next_emergency(drive, &mailbox->emergency)) {
    }
    sm_set_active(drive, SM_MAILBOX_OUT, true);
    sm_set_active(drive, SM_MAILBOX_IN, true);
    acknowledge_repeat(mailbox, drive, repeat_toggle(drive));
}

void mailbox_close(Mailbox *mailbox, Drive *drive) {
    foe_stop(&mailbox->foe, drive);
    sm_set_active(drive, SM_MAILBOX_OUT, false);
    sm_set_active(drive, SM_MAILBOX_IN, false);
}

static void post(Mailbox *mailbox, const Drive *drive, const uint8_t *message, Posted kind) {
    const uint16_t address = layout_of(drive)->mailbox_in_address;
    chip_write(drive, address, message, message_bytes(drive));
    if (message_bytes(drive) < layout_of(drive)->mailbox_bytes) chip_set(drive, last_byte(drive, address), 1, 0);
    mailbox->in_chip = (uint8_t)kind;
}

static void withdraw(Mailbox *mailbox, const Drive *drive) {
    sm_set_active(drive, SM_MAILBOX_IN, false);
    sm_set_active(drive, SM_MAILBOX_IN, true);
    mailbox->in_chip = POSTED_NOTHING;
}

static uint8_t next_counter(const Mailbox *mailbox) {
    return (uint8_t)(mailbox->reply_counter % COUNTER_MAX + 1);
}

static Reply start_message(Mailbox *mailbox, const Drive *drive) {
    fill_bytes(mailbox->outgoing, 0, sizeof mailbox->outgoing);
    return (Reply){.data = mailbox->outgoing + MAILBOX_HEADER_BYTES,
                   .room = (uint16_t)(message_bytes(drive) - MAILBOX_HEADER_BYTES)};
}

static void finish_message(Mailbox *mailbox, const Reply *reply, MailboxType type, Posted kind) {
    put_u16(mailbox->outgoing + HEADER_LENGTH, reply->size);
    mailbox->outgoing[HEADER_TYPE] = (uint8_t)(type | (unsigned)next_counter(mailbox) << COUNTER_SHIFT);
    mailbox->outgoing_kind = (uint8_t)(reply->size > 0 ? kind : POSTED_NOTHING);
}

static void note_delivery(Mailbox *mailbox, const Drive *drive) {
    /* Writing the first byte is what acknowledges the event. */
    chip_set(drive, layout_of(drive)->mailbox_in_address, 1, 0);
    if (mailbox->in_chip != POSTED_NOTHING && mailbox->in_chip != POSTED_REPEAT) {
        if (mailbox->in_chip == POSTED_EMERGENCY) mailbox->has_emergency = false;
        copy_bytes(mailbox->delivered, mailbox->outgoing, sizeof mailbox->delivered);
        mailbox->reply_counter = next_counter(mailbox);
        mailbox->outgoing_kind = POSTED_NOTHING;
        mailbox->can_repeat = true;
    }
    mailbox->in_chip = POSTED_NOTHING;
}

static void serve_repeat(Mailbox *mailbox, const Drive *drive) {
    const bool toggle = repeat_toggle(drive);
    if (toggle == mailbox->repeat_toggle) return;
    if (mailbox->can_repeat) {
        withdraw(mailbox, drive);
        post(mailbox, drive, mailbox->delivered, POSTED_REPEAT);
    }
    acknowledge_repeat(mailbox, drive, toggle);
}

static MailboxError dispatch(Mailbox *mailbox, Drive *drive, const uint8_t *message, Reply *reply) {
    const Request request = {.data = message + MAILBOX_HEADER_BYTES, .size = get_u16(message + HEADER_LENGTH)};
    if (request.size == 0 || request.size > layout_of(drive)->mailbox_bytes - MAILBOX_HEADER_BYTES)
        return MAILBOX_INVALID_SIZE;
    if (request.size > request_bytes(drive) - MAILBOX_HEADER_BYTES) return MAILBOX_NO_MEMORY;
    if (message[HEADER_CHANNEL] & CHANNEL_MASK) return MAILBOX_INVALID_CHANNEL;

    const MailboxType type = message[HEADER_TYPE] & TYPE_MASK;
    if (type == MAILBOX_TYPE_COE && !mailbox->in_bootstrap) return coe_serve(&mailbox->coe, drive, request, reply);
    if (type != MAILBOX_TYPE_FOE || !foe_is_offered(drive->setup.model)) return MAILBOX_UNSUPPORTED_PROTOCOL;
    coe_drop_fragments(&mailbox->coe);
    return foe_serve(&mailbox->foe, drive, mailbox->in_bootstrap, request, reply);
}

static void answer(Mailbox *mailbox, Drive *drive, const uint8_t *message) {
    Reply reply = start_message(mailbox, drive);
    MailboxType type = message[HEADER_TYPE] & TYPE_MASK;
    const MailboxError error = dispatch(mailbox, drive, message, &reply);
    if (error) {
        put_u16(reply.data, ERROR_SERVICE);
        put_u16(reply.data + 2, (uint16_t)error);
        reply.size = ERROR_BYTES;
        type = MAILBOX_TYPE_ERROR;
    }
    finish_message(mailbox, &reply, type, POSTED_REPLY);
    copy_bytes(mailbox->outgoing + HEADER_ADDRESS, message + HEADER_ADDRESS, sizeof(uint16_t));
}

static void serve_request(Mailbox *mailbox, Drive *drive) {
    const uint16_t address = layout_of(drive)->mailbox_out_address;
    uint8_t room[MAILBOX_MAX_BYTES] = {0};
    uint8_t *message = extras_buffer(drive, EXTRA_SCRATCH, room, sizeof room, request_bytes(drive));
    chip_read(drive, address, message, request_bytes(drive));
    if (request_bytes(drive) < layout_of(drive)->mailbox_bytes) chip_get(drive, last_byte(drive, address), 1);

    const uint8_t counter = message[HEADER_TYPE] >> COUNTER_SHIFT & COUNTER_MAX;
    const bool was_held_back = mailbox->request_waits;
    mailbox->request_waits = false;
    if (counter != 0 && counter == mailbox->request_counter) return;
    mailbox->request_counter = counter;

    /* A master that asks again has had what it read. Repeating that would pass it off as the new reply. */
    if (!was_held_back) mailbox->can_repeat = false;
    /* Masters take whatever comes next for the reply, so an unread emergency or fragment makes way. */
    if (mailbox->in_chip != POSTED_NOTHING) withdraw(mailbox, drive);
    answer(mailbox, drive, message);
}

static void compose_unasked(Mailbox *mailbox, Drive *drive) {
    if (mailbox->in_bootstrap || layout_of(drive)->mailbox_bytes == 0) return;
    if (coe_has_fragment(&mailbox->coe)) {
        Reply reply = start_message(mailbox, drive);
        coe_next_fragment(&mailbox->coe, drive, &reply);
        finish_message(mailbox, &reply, MAILBOX_TYPE_COE, POSTED_FRAGMENT);
        return;
    }
    if (!mailbox->has_emergency) mailbox->has_emergency = drive_next_emergency(drive, &mailbox->emergency);
    if (mailbox->has_emergency) {
        Reply reply = start_message(mailbox, drive);
        coe_emergency(mailbox->emergency, &reply);
        finish_message(mailbox, &reply, MAILBOX_TYPE_COE, POSTED_EMERGENCY);
    }
}

void mailbox_poll(Mailbox *mailbox, Drive *drive, uint32_t al_events) {
    if (sm_has_event(al_events, SM_MAILBOX_IN)) note_delivery(mailbox, drive);
    if (al_events & AL_EVENT_SM_ACTIVATION) serve_repeat(mailbox, drive);

    const bool has_request = mailbox->request_waits || sm_has_event(al_events, SM_MAILBOX_OUT);
    if (has_request && mailbox->outgoing_kind != POSTED_REPLY) {
        serve_request(mailbox, drive);
    } else if (has_request && !mailbox->request_waits) {
        /* It stays in the chip until the last reply has been read. Reading its first byte acknowledges the event. */
        chip_get(drive, layout_of(drive)->mailbox_out_address, 1);
        mailbox->request_waits = true;
    }

    if (mailbox->in_chip != POSTED_NOTHING) return;
    if (mailbox->outgoing_kind == POSTED_NOTHING) compose_unasked(mailbox, drive);
    if (mailbox->outgoing_kind != POSTED_NOTHING) post(mailbox, drive, mailbox->outgoing, mailbox->outgoing_kind);
}
