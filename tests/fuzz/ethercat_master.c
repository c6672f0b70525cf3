#include "tests/fuzz/ethercat_master.h"

#include <string.h>

enum { APRD = 1, APWR = 2, LRW = 12, INPUTS_AT = 0x10000, CYCLE_NS = 1000000 };

bool master_speaks_to(const Model *model) {
    return !model->canopen;
}

static bool pass_datagram(Bench *bench, uint8_t command, uint32_t address, uint8_t *data, uint16_t size) {
    enum {
        AT_TYPE = 12,
        AT_HEADER = 14,
        AT_COMMAND = 16,
        AT_ADDRESS = 18,
        AT_LENGTH = 22,
        AT_DATA = 26,
        COUNT_BYTES = 2
    };
    static uint8_t frame[AT_DATA + MASTER_MAX_DATA_BYTES + COUNT_BYTES] = {[AT_TYPE] = 0x88, 0xA4};
    REQUIRE(size <= MASTER_MAX_DATA_BYTES);
    put_u16(frame + AT_HEADER, (uint16_t)(0x1000 | (AT_DATA - AT_COMMAND + size + COUNT_BYTES)));
    frame[AT_COMMAND] = command;
    put_u32(frame + AT_ADDRESS, address);
    put_u32(frame + AT_LENGTH, size);
    memcpy(frame + AT_DATA, data, size);
    put_u16(frame + AT_DATA + size, 0);
    Rig *rig = bench->rig;
    rig_finish_frame(rig, rig_pass_frame(rig, frame, (size_t)AT_DATA + size + COUNT_BYTES, rig->time_ns));
    memcpy(data, frame + AT_DATA, size);
    return get_u16(frame + AT_DATA + size) != 0;
}

bool master_read(Bench *bench, uint16_t address, uint8_t *data, uint16_t size) {
    memset(data, 0, size);
    return pass_datagram(bench, APRD, (uint32_t)address << 16, data, size);
}

bool master_write(Bench *bench, uint16_t address, const uint8_t *data, uint16_t size) {
    uint8_t copy[MASTER_MAX_DATA_BYTES];
    memcpy(copy, data, size);
    return pass_datagram(bench, APWR, (uint32_t)address << 16, copy, size);
}

uint8_t master_get_byte(Bench *bench, uint16_t address) {
    uint8_t byte = 0;
    master_read(bench, address, &byte, 1);
    return byte;
}

static void set(Bench *bench, uint16_t address, uint16_t size, uint64_t value) {
    uint8_t bytes[sizeof value];
    put_u64(bytes, value);
    master_write(bench, address, bytes, size);
}

uint16_t master_sm_register(const Bench *bench, SyncManagerUse use, unsigned offset) {
    return sm_register(sii_extras(bench->model).sm_numbers[use], offset);
}

static void set_sync_manager(Bench *bench, SyncManagerUse use, uint16_t address, uint16_t bytes) {
    const uint64_t control = sii_extras(bench->model).sm_controls[use], enabled = bytes > 0;
    set(bench, master_sm_register(bench, use, SM_ACTIVATION), 1, 0);
    set(bench, master_sm_register(bench, use, SM_START), SM_BYTES,
        address | (uint64_t)bytes << 8 * SM_LENGTH | control << 8 * SM_CONTROL | enabled << 8 * SM_ACTIVATION);
}

/* What a master would work out from the objects. */
static PdoList assigned(const Bench *bench, PdoDirection direction) {
    PdoList list = {0};
    uint32_t culprit = 0;
    return pdo_compile(bench->drive, direction, &list, &culprit) ? (PdoList){0} : list;
}

static void set_up_process_data(Bench *bench, PdoDirection direction) {
    const bool inputs = direction == PDO_TRANSMIT;
    const uint16_t address = inputs ? bench->model->ethercat.inputs_address : bench->model->ethercat.outputs_address;
    const uint16_t bytes = assigned(bench, direction).bytes;
    uint8_t fmmu[FMMU_BYTES] = {
        [FMMU_LOGICAL_STOP_BIT] = 7, [FMMU_TYPE] = inputs ? FMMU_READS : FMMU_WRITES, [FMMU_ACTIVATION] = FMMU_ENABLED};
    put_u32(fmmu + FMMU_LOGICAL_START, inputs ? INPUTS_AT : 0);
    put_u16(fmmu + FMMU_LENGTH, bytes);
    put_u16(fmmu + FMMU_PHYSICAL_START, address);
    set_sync_manager(bench, inputs ? SM_INPUTS : SM_OUTPUTS, address, bytes);
    master_write(bench, (uint16_t)(ESC_FMMUS + direction * FMMU_BYTES), fmmu, sizeof fmmu);
}

void master_request(Bench *bench, AlState state) {
    const EthercatLayout *layout = &bench->model->ethercat;
    const unsigned now = esc_al_status(bench->station->chip) & AL_STATE_MASK;
    if (now == AL_INIT) {
        set_sync_manager(bench, SM_MAILBOX_OUT, layout->mailbox_out_address, layout->mailbox_bytes);
        set_sync_manager(bench, SM_MAILBOX_IN, layout->mailbox_in_address, layout->mailbox_bytes);
    }
    if (now == AL_PRE_OP && state == AL_SAFE_OP) {
        set_up_process_data(bench, PDO_RECEIVE);
        set_up_process_data(bench, PDO_TRANSMIT);
    }
    set(bench, ESC_AL_CONTROL, 2, state | (unsigned)AL_ACKNOWLEDGE);
}

void master_cycle(Bench *bench, Script *script) {
    uint8_t data[EXTRA_BUFFER_BYTES];
    const PdoList outputs = assigned(bench, PDO_RECEIVE);
    pdo_pack(bench->drive, &outputs, data);
    if (script && outputs.bytes) {
        const unsigned at = script_u8(script) % outputs.bytes;
        script_bytes(script, data + at, script_u8(script) % (outputs.bytes - at + 1));
    }
    pass_datagram(bench, LRW, 0, data, outputs.bytes);
    pass_datagram(bench, LRW, INPUTS_AT, data, assigned(bench, PDO_TRANSMIT).bytes);
}

static void run_cycles(Bench *bench, unsigned count) {
    while (count--) {
        master_cycle(bench, NULL);
        bench_wait(bench, CYCLE_NS / TICK_NS);
    }
}

static void start_pulses(Bench *bench) {
    uint8_t time[sizeof(uint64_t)];
    master_read(bench, ESC_SYSTEM_TIME, time, sizeof time);
    set(bench, ESC_SYNC0_CYCLE, 4, CYCLE_NS);
    set(bench, ESC_SYNC0_START, 8, get_u64(time) + CYCLE_NS / 2);
    set(bench, ESC_SYNC_ACTIVATION, 1, SYNC_UNIT_ON | SYNC0_ON);
}

void master_prepare(Bench *bench, unsigned start) {
    if (start == START_INIT) return;
    const AlState first = start == START_BOOT && bench->model->files ? AL_BOOT : AL_PRE_OP;
    master_request(bench, first);
    REQUIRE(esc_al_status(bench->station->chip) == first);
    if (start == START_PRE_OP || start == START_BOOT) return;
    if (start == START_SYNCHRONISED) start_pulses(bench);
    master_request(bench, AL_SAFE_OP);
    REQUIRE(esc_al_status(bench->station->chip) == AL_SAFE_OP);
    if (start == START_SAFE_OP) return;
    master_request(bench, AL_OP);
    run_cycles(bench, 2);
    REQUIRE(esc_al_status(bench->station->chip) == AL_OP);
    const Object *mode = dictionary_find(bench->model, 0x6060, 0);
    if (!mode) return;
    bench_write(bench, mode, (ObjectValue){.i = MODE_CYCLIC_POSITION});
    bench_enable(bench);
    run_cycles(bench, 2);
    REQUIRE(drive_axis_status(bench->drive, 0).power_state == STATE_OPERATION_ENABLED);
}

bool master_send_mail(Bench *bench, const uint8_t *message) {
    const EthercatLayout *layout = &bench->model->ethercat;
    return master_write(bench, layout->mailbox_out_address, message, layout->mailbox_bytes);
}

bool master_receive_mail(Bench *bench, uint8_t *message) {
    const EthercatLayout *layout = &bench->model->ethercat;
    if (!(master_get_byte(bench, master_sm_register(bench, SM_MAILBOX_IN, SM_STATUS)) & SM_MAILBOX_FULL)) return false;
    REQUIRE(master_read(bench, layout->mailbox_in_address, message, layout->mailbox_bytes));
    const unsigned size = get_u16(message), type = message[5] & 0x0F, counter = message[5] >> 4;
    REQUIRE(size >= 4 && size + MAILBOX_HEADER_BYTES <= layout->mailbox_bytes && counter >= 1 && counter <= 7);
    REQUIRE(type == MAILBOX_TYPE_ERROR || type == MAILBOX_TYPE_COE || type == MAILBOX_TYPE_FOE);
    return true;
}

void master_check_alive(Bench *bench) {
    uint8_t message[MASTER_MAX_DATA_BYTES] = {10, [5] = MAILBOX_TYPE_COE, 0x00, 0x20, SDO_UPLOAD, 0x00, 0x10};
    rig_settle(bench->rig, bench->station); /* a restart may be waiting for its reply to be read */
    master_request(bench, AL_INIT);
    master_request(bench, AL_PRE_OP);
    REQUIRE(esc_al_status(bench->station->chip) == AL_PRE_OP);
    REQUIRE(master_send_mail(bench, message) && master_receive_mail(bench, message));
    REQUIRE(get_u16(message + 6) == 0x3000 && message[8] == 0x43 && get_u16(message + 9) == 0x1000);
}
