#include "drive/bus/ethercat/sync_manager.h"

#include "drive/bus/ethercat/chip.h"

/* The stack learns of a buffer from its AL event, so all but the inputs must raise one. */
static const struct {
    uint8_t control, checked_bits;
    AlCode code;
} rules[SM_USES] = {
    [SM_MAILBOX_OUT] = {SM_MODE_MAILBOX | SM_MASTER_WRITES | SM_PDI_EVENT,
                        SM_MODE_MASK | SM_DIRECTION_MASK | SM_PDI_EVENT, AL_CODE_MAILBOX_SET_UP},
    [SM_MAILBOX_IN] = {SM_MODE_MAILBOX | SM_MASTER_READS | SM_PDI_EVENT,
                       SM_MODE_MASK | SM_DIRECTION_MASK | SM_PDI_EVENT, AL_CODE_MAILBOX_SET_UP},
    [SM_OUTPUTS] = {SM_MODE_BUFFERED | SM_MASTER_WRITES | SM_PDI_EVENT, SM_MODE_MASK | SM_DIRECTION_MASK | SM_PDI_EVENT,
                    AL_CODE_OUTPUT_SET_UP},
    [SM_INPUTS] = {SM_MODE_BUFFERED | SM_MASTER_READS, SM_MODE_MASK | SM_DIRECTION_MASK, AL_CODE_INPUT_SET_UP},
};

static AlVerdict check(const Drive *drive, SyncManagerUse use, uint16_t address, uint16_t bytes) {
    uint8_t registers[SM_BYTES] = {0};
    chip_read(drive, sm_register(use, SM_START), registers, SM_BYTES);
    const AlCode code = rules[use].code;

    const uint16_t length = registers[SM_ACTIVATION] & SM_ENABLED ? get_u16(registers + SM_LENGTH) : 0;
    if (length != bytes) return (AlVerdict){code, length, bytes};
    if (bytes == 0) return AL_FINE;
    if (get_u16(registers + SM_START) != address) return (AlVerdict){code, get_u16(registers + SM_START), address};

    const uint8_t control = registers[SM_CONTROL];
    const uint8_t wanted = (uint8_t)((control & ~rules[use].checked_bits) | rules[use].control);
    return control == wanted ? AL_FINE : (AlVerdict){code, AL_FOUND_CONTROL_BYTE | control, wanted};
}

AlVerdict sm_check_mailboxes(const Drive *drive) {
    const EthercatLayout *layout = &drive->setup.model->ethercat;
    const AlVerdict out = check(drive, SM_MAILBOX_OUT, layout->mailbox_out_address, layout->mailbox_bytes);
    return out.code ? out : check(drive, SM_MAILBOX_IN, layout->mailbox_in_address, layout->mailbox_bytes);
}

AlVerdict sm_check_process_data(const Drive *drive, uint16_t output_bytes, uint16_t input_bytes) {
    const EthercatLayout *layout = &drive->setup.model->ethercat;
    const AlVerdict out = check(drive, SM_OUTPUTS, layout->outputs_address, output_bytes);
    return out.code ? out : check(drive, SM_INPUTS, layout->inputs_address, input_bytes);
}
