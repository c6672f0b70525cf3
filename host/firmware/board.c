#include "host/firmware/board.h"

#include "sim/serial_line.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { WORD = sizeof(uint32_t), MAX_REQUESTS_IN_AN_ORDER = 1000000 };

__attribute__((format(printf, 2, 3))) static bool note_trouble(EmulatedBoard *board, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(board->trouble, sizeof board->trouble, format, arguments);
    va_end(arguments);
    board->halt_explained = true;
    return false;
}

static bool answer(const EmulatedBoard *board, const void *data, size_t size) {
    qemu_send(&board->qemu, LINK_ANSWER, data, size);
    return true;
}

/* Each of these returns false if the firmware cannot go on. */

static bool change_flash(EmulatedBoard *board, const LinkFrame *request) {
    Flash *flash = &board->station->flash;
    const uint32_t address = get_u32(request->data);
    return (request->kind == LINK_ERASE ? flash_erase(flash, address)
                                        : flash_program(flash, address, request->data + WORD)) ||
           note_trouble(board, "the flash failed at 0x%X", address);
}

static bool note_boot(EmulatedBoard *board, const LinkFrame *request) {
    static const char *const reasons[BOOT_VERDICTS] = {
        [BOOT_UNCONFIRMED] = "it did not confirm itself before the reset",
        [BOOT_NOT_CODE] = "its payload is not a program for this board",
        [BOOT_UNMARKED] = "the flash would not note its trial",
    };
    const unsigned verdict = request->data[0];
    if (verdict >= BOOT_VERDICTS) return false;
    char version[FILE_TEXT_BYTES] = "";
    memcpy(version, request->data + 1, sizeof version - 1);
    if (verdict == BOOT_TRYING)
        log_say(board->log, board->station, LEVEL_INFO, "firmware-trial", "firmware %s is on trial", version);
    else
        log_say(board->log, board->station, LEVEL_FAULT, "firmware-rolled-back", "firmware %s is rolled back: %s",
                version, reasons[verdict]);
    return true;
}

static bool note_halt(EmulatedBoard *board, const LinkFrame *request) {
    static const char *const causes[HALT_CAUSES] = {
        [HALT_WATCHDOG] = "the watchdog ran out",
        [HALT_FAULT] = "the processor faulted",
        [HALT_STACK] = "a stack overflowed",
        [HALT_NO_CHIP] = "the EtherCAT chip does not answer",
    };
    const unsigned cause = request->data[0];
    if (cause >= HALT_CAUSES) return false;
    if (cause == HALT_RESTART) return note_trouble(board, "%s", "");
    char place[32] = "";
    if (get_u32(request->data + 1)) (void)snprintf(place, sizeof place, " at 0x%X", get_u32(request->data + 1));
    bool driven = false;
    for (unsigned axis = 0; axis < BOARD_AXES; axis++)
        driven |= board->station->outputs[axis].bridge != BRIDGE_OFF;
    return note_trouble(board, "%s%s, and its handler left the bridge %s", causes[cause], place, driven ? "on" : "off");
}

static bool greet(EmulatedBoard *board, const LinkFrame *request) {
    const LinkHello own = link_hello();
    if (request->size != sizeof own || memcmp(request->data, &own, sizeof own) != 0)
        return note_trouble(board, "it is from another version of drive402; build both again");
    return answer(board, &board->start, sizeof board->start);
}

static bool take_outputs(EmulatedBoard *board, const LinkFrame *request) {
    return link_take_changes(request->data, request->size, board->station->outputs, sizeof board->station->outputs);
}

static bool clear_outputs(EmulatedBoard *board, const LinkFrame *request) {
    (void)request;
    fill_bytes(board->station->outputs, 0, sizeof board->station->outputs);
    return true;
}

static bool take_summary(EmulatedBoard *board, const LinkFrame *request) {
    Station *station = board->station;
    const Model *model = station->setup.model;
    const LinkSummary *summary = &board->summary;
    const bool was_on_trial = summary->on_trial;
    if (!link_take_changes(request->data, request->size, &board->summary, sizeof board->summary)) return false;
    station->canopen.state = summary->nmt_state;
    station->canopen.node_id = summary->node_id;
    station->canopen.pdo_count = CANOPEN_PDOS;
    station->canopen.rpdos = station->canopen.own_rpdos;
    station->canopen.rpdos[0].deadline.lost = summary->rpdo_lost;
    station->canopen.error_control.life.lost = summary->heartbeat_lost;
    station->modbus.unit = summary->modbus_unit;
    for (unsigned axis = 0; axis < model->axis_count; axis++) {
        plant_expect_brake(&station->plants[axis], summary->has_brake[axis]);
        for (unsigned input = 0; input < model->kit.input_count; input++)
            plant_expect_input(&station->plants[axis], input, (InputFunction)summary->input_functions[axis][input]);
    }
    if (was_on_trial && !summary->on_trial)
        log_say(board->log, station, LEVEL_INFO, "firmware-confirmed", "the new firmware has confirmed itself");
    return true;
}

static bool pass_event(EmulatedBoard *board, const LinkFrame *request) {
    Station *station = board->station;
    Event event;
    memcpy(&event, request->data, sizeof event);
    if (event.kind >= EVENT_KINDS || event.axis > station->setup.model->axis_count) return false;
    station->board.hardware.report(station, &event);
    return true;
}

static bool transfer_spi(EmulatedBoard *board, const LinkFrame *request) {
    uint8_t in[UINT8_MAX];
    const uint8_t in_size = request->data[0];
    if (!board->spi.esc) return false;
    lan9252_spi_transfer(&board->spi, request->data + 1, (uint16_t)(request->size - 1), in, in_size);
    if (board->spi.misuse) return note_trouble(board, "it misused the LAN9252: %s", board->spi.misuse);
    return !in_size || answer(board, in, in_size);
}

static bool pass_can_frame(EmulatedBoard *board, const LinkFrame *request) {
    const Station *station = board->station;
    CanFrame frame = {0};
    if (!station->can) return false;
    if (request->kind == LINK_CAN_RECEIVE)
        return answer(board, &frame, can_take_received(station->can, station->position, &frame) ? sizeof frame : 0);
    memcpy(&frame, request->data, sizeof frame);
    if (frame.size > sizeof frame.data) return false;
    const uint8_t queued = can_transmit(station->can, station->position, &frame);
    return answer(board, &queued, sizeof queued);
}

static bool send_serial(EmulatedBoard *board, const LinkFrame *request) {
    if (request->size > RTU_MAX_BYTES) return false;
    if (board->station->serial) serial_line_drive_send(board->station, request->data, request->size);
    return true;
}

static bool receive_serial(EmulatedBoard *board, const LinkFrame *request) {
    uint8_t data[RTU_MAX_BYTES];
    const uint16_t capacity = get_u16(request->data);
    return capacity <= sizeof data && answer(board, data, serial_line_drive_receive(board->station, data, capacity));
}

static bool keep_answer(EmulatedBoard *board, const LinkFrame *request) {
    board->answer = *request;
    return true;
}

static const struct {
    size_t fewest_bytes;
    bool (*serve)(EmulatedBoard *board, const LinkFrame *request);
} requests[] = {
    [LINK_ANSWER] = {0, keep_answer},
    [LINK_PROGRAM] = {WORD + FLASH_WORD_BYTES, change_flash},
    [LINK_ERASE] = {WORD, change_flash},
    [LINK_BOOT] = {1 + FILE_TEXT_BYTES, note_boot},
    [LINK_HALT] = {1 + WORD, note_halt},
    [LINK_HELLO] = {0, greet},
    [LINK_OUTPUTS] = {0, take_outputs},
    [LINK_BRIDGE_OFF] = {0, clear_outputs},
    [LINK_DONE] = {0, take_summary},
    [LINK_EVENT] = {sizeof(Event), pass_event},
    [LINK_SPI] = {1, transfer_spi},
    [LINK_CAN_SEND] = {sizeof(CanFrame), pass_can_frame},
    [LINK_CAN_RECEIVE] = {0, pass_can_frame},
    [LINK_SERIAL_SEND] = {1, send_serial},
    [LINK_SERIAL_RECEIVE] = {sizeof(uint16_t), receive_serial},
};

void emulated_board_stop(EmulatedBoard *board) {
    Station *station = board->station;
    qemu_stop(&board->qemu);
    fill_bytes(station->outputs, 0, sizeof station->outputs); /* as a reset leaves the pins */
    station->modbus.unit = 0;
    station->canopen.state = NMT_STOPPED;
}

static bool give_up(EmulatedBoard *board, bool link_ended) {
    const Qemu *qemu = &board->qemu;
    emulated_board_stop(board);
    if (board->halt_explained) return false;
    if (!link_ended) return note_trouble(board, "it sent nonsense on the link");
    if (qemu->timed_out) return note_trouble(board, "it was silent for %d s", QEMU_PATIENCE_S);
    return note_trouble(board, "QEMU ended%s%s", qemu->last_words[0] ? " with " : "", qemu->last_words);
}

static bool serve_until(EmulatedBoard *board, LinkKind last) {
    LinkFrame request;
    for (unsigned count = 0; count < MAX_REQUESTS_IN_AN_ORDER; count++) {
        if (!qemu_receive(&board->qemu, &request)) return give_up(board, true);
        const bool known = request.kind < COUNT_OF(requests) && request.size >= requests[request.kind].fewest_bytes;
        if (!known || !requests[request.kind].serve(board, &request)) break;
        if (request.kind == last) return true;
    }
    return give_up(board, false);
}

/* A model that takes no files has less flash, and its boot loader then finds blank slots. */
static int copy_flash(const Flash *flash, Failure *failure) {
    uint8_t *cells = malloc(MPS2_FLASH_BYTES);
    if (!cells) {
        failure_set(failure, EXIT_OWN_FAILURE, "out of memory");
        return -1;
    }
    memset(cells, UINT8_MAX, MPS2_FLASH_BYTES);
    flash_read(flash, 0, cells, flash->size < MPS2_FLASH_BYTES ? flash->size : MPS2_FLASH_BYTES);
    const int file = qemu_memory_file(cells, MPS2_FLASH_BYTES, failure);
    free(cells);
    return file;
}

bool emulated_board_start(EmulatedBoard *board, const AxisSamples *samples) {
    Station *station = board->station;
    emulated_board_stop(board);
    *board = (EmulatedBoard){station, board->log, board->elf, .spi.esc = station->chip};
    memcpy(board->samples, samples, sizeof board->samples);
    memcpy(board->start.samples, samples, sizeof board->samples);
    board->start.switches = (BoardSwitches){(uint8_t)station->node_id, (uint8_t)station->modbus_unit,
                                            station->can != NULL, station->setup.strict};

    Failure failure;
    const int flash = copy_flash(&station->flash, &failure);
    const bool started = flash >= 0 && qemu_start(&board->qemu, board->elf, flash, &failure);
    if (flash >= 0) close(flash);
    return started ? serve_until(board, LINK_DONE) : note_trouble(board, "%.500s", failure.message);
}

bool emulated_board_tick(EmulatedBoard *board, const AxisSamples *samples, uint16_t delay) {
    if (!board->qemu.pid) return false;
    uint8_t order[sizeof delay + LINK_CHANGE_BYTES(sizeof board->samples)];
    _Static_assert(sizeof order <= LINK_MAX_BYTES, "a tick is one frame");
    const size_t head = delay ? sizeof delay : 0, used = board->station->setup.model->axis_count * sizeof *samples;
    put_u16(order, delay);
    const size_t size = head + link_put_changes(order + head, board->samples, samples, used);
    qemu_send(&board->qemu, delay ? LINK_DELAYED_TICK : LINK_TICK, order, size);
    return delay || serve_until(board, LINK_OUTPUTS);
}

bool emulated_board_ask(EmulatedBoard *board, LinkKind kind, const void *data, size_t size) {
    board->answer = (LinkFrame){0};
    if (!board->qemu.pid) return false;
    qemu_send(&board->qemu, kind, data, size);
    return serve_until(board, LINK_DONE);
}

bool emulated_board_work(EmulatedBoard *board, unsigned work) {
    const Station *station = board->station;
    const ForcedAbort *abort = &station->board.forced_abort;
    if (abort->address != board->forced_abort.address || abort->code != board->forced_abort.code) {
        board->forced_abort = *abort;
        if (!emulated_board_ask(board, LINK_FORCE_ABORT, abort, sizeof *abort)) return false;
    }
    const bool can_waits = station->can && station->can->controllers[station->position].receive.count;
    const uint8_t order =
        (uint8_t)(work | (can_waits ? LINK_CAN_WAITS : 0) | (station->serial ? LINK_SERIAL_WAITS : 0));
    return emulated_board_ask(board, LINK_WORK, &order, sizeof order);
}
