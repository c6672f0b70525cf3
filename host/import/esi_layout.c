/* An ESI device's chip: its sync managers, mailbox services and clock modes. */
#include "drive/bus/ethercat/chip.h"
#include "host/import/esi_reader.h"
#include "host/import/values.h"
#include "sim/esc/esc.h"

#include <strings.h>

enum { UNNUMBERED = 0xFF, MIN_MAILBOX_BYTES = 16, USUAL_MAILBOX_BYTES = 128, MAX_CLOCK_MODES = 16 };
enum { BUFFERS = 3, KIB = 1024, LEAST_RAM_KIB = 4, LEAST_FMMUS = 3 };
enum { MIN_CYCLE_NS = 125000, MAX_CYCLE_NS = 100000000 };

static const uint8_t usual_controls[SM_USES] = {0x26, 0x22, 0x64, 0x20};

static uint16_t *address_of(EthercatLayout *layout, unsigned use) {
    uint16_t *const addresses[SM_USES] = {&layout->mailbox_out_address, &layout->mailbox_in_address,
                                          &layout->outputs_address, &layout->inputs_address};
    return addresses[use];
}

static bool carries(const EsiReader *reader, const char *kind, unsigned number) {
    FOR_CHILDREN (pdo, reader->device, kind)
        if (xml_property(pdo, "Sm") && read_value(xml_text(xml_property(pdo, "Sm")), TYPE_U8, false).bits == number)
            return true;
    return false;
}

/* By its text, or else by the PDOs that it carries, or else by its control byte. SM_USES if it has no use. */
static unsigned use_of(EsiReader *reader, const xmlNode *manager, unsigned number) {
    static const char *const names[SM_USES] = {"MBoxOut", "MBoxIn", "Outputs", "Inputs"};
    for (unsigned use = 0; use < SM_USES; use++)
        if (strcasecmp(xml_text(manager), names[use]) == 0) return use;
    if (carries(reader, "RxPdo", number)) return SM_OUTPUTS;
    if (carries(reader, "TxPdo", number)) return SM_INPUTS;
    const unsigned control = esi_number(reader, xml_property(manager, "ControlByte"), UINT8_MAX, 0);
    if (*xml_text(manager) || !esi_number(reader, xml_property(manager, "StartAddress"), UINT16_MAX, 0)) return SM_USES;
    const unsigned first = (control & SM_MODE_MASK) == SM_MODE_MAILBOX ? SM_MAILBOX_OUT : SM_OUTPUTS;
    return first + ((control & SM_DIRECTION_MASK) != SM_MASTER_WRITES);
}

static void read_manager(EsiReader *reader, const xmlNode *manager, unsigned use) {
    enum { KIND = SM_MODE_MASK | SM_DIRECTION_MASK };
    Description *description = reader->description;
    EthercatLayout *layout = &description->ethercat;
    const unsigned control = esi_number(reader, xml_property(manager, "ControlByte"), UINT8_MAX, usual_controls[use]);
    description->extras->sm_controls[use] = (uint8_t)((control & ~(unsigned)KIND) | (usual_controls[use] & KIND));
    const unsigned address = esi_number(reader, xml_property(manager, "StartAddress"), UINT16_MAX, 0);
    *address_of(layout, use) = (uint16_t)(address ? address : 1); /* one below the RAM is moved later */
    if (use >= SM_OUTPUTS) return;
    unsigned bytes = esi_number(reader, xml_property(manager, "DefaultSize"), UINT16_MAX, 0);
    if (bytes < MIN_MAILBOX_BYTES) bytes = USUAL_MAILBOX_BYTES;
    if (bytes > EXTRA_BUFFER_BYTES) esi_fail(reader, manager, "a mailbox of %u bytes does not fit in a frame", bytes);
    if (layout->mailbox_bytes && layout->mailbox_bytes != bytes)
        description_note(description, "Both mailboxes have the size of the smaller one.");
    if (!layout->mailbox_bytes || bytes < layout->mailbox_bytes) layout->mailbox_bytes = (uint16_t)bytes;
}

/* The device's own are numbered from 0 in the file's order, and the rest follow. */
static void read_managers(EsiReader *reader) {
    Description *description = reader->description;
    EthercatExtras *extras = description->extras;
    unsigned number = 0, used = 0;
    fill_bytes(extras->sm_numbers, UNNUMBERED, SM_USES);
    copy_bytes(extras->sm_controls, usual_controls, SM_USES);
    FOR_CHILDREN (manager, reader->device, "Sm") {
        const unsigned use = use_of(reader, manager, number++);
        if (use == SM_USES) continue;
        if (extras->sm_numbers[use] != UNNUMBERED) {
            description_note(description, "Sync managers of the same direction are joined into the first.");
            continue;
        }
        extras->sm_numbers[use] = (uint8_t)used++;
        read_manager(reader, manager, use);
        reader->is_dump |= !*xml_text(manager) && !xml_child(reader->device, "Mailbox");
        if (number == UINT8_MAX) break;
    }
    EthercatLayout *layout = &description->ethercat;
    const bool has_mailbox = layout->mailbox_bytes || xml_child(xml_child(reader->device, "Mailbox"), "CoE");
    if (has_mailbox && !layout->mailbox_bytes) layout->mailbox_bytes = USUAL_MAILBOX_BYTES;
    for (unsigned use = 0; use < SM_USES; use++) {
        if (has_mailbox) extras->sm_numbers[use] = (uint8_t)use;
        if (has_mailbox && !*address_of(layout, use)) *address_of(layout, use) = 1;
    }
    for (unsigned use = SM_USES; use-- > 0;) /* process data first, which may yet be placed */
        if (extras->sm_numbers[use] == UNNUMBERED) extras->sm_numbers[use] = (uint8_t)used++;
}

static void read_services(EsiReader *reader) {
    static const char *const services[] = {"SdoInfo", "PdoAssign", "PdoConfig", "PdoUpload", "CompleteAccess"};
    Description *description = reader->description;
    const xmlNode *mailbox = xml_child(reader->device, "Mailbox"), *coe = xml_child(mailbox, "CoE");
    if (!description->ethercat.mailbox_bytes) return;
    unsigned bits = COE_HAS_SDO;
    for (size_t i = 0; i < COUNT_OF(services); i++)
        if (xml_is_true(xml_property(coe, services[i]))) bits |= (unsigned)COE_HAS_INFO << i;
    if (!mailbox) bits |= COE_HAS_INFO | COE_HAS_ASSIGN | COE_HAS_MAP | COE_HAS_COMPLETE_ACCESS;
    if (xml_child(mailbox, "SoE") && !coe) description_note(description, "It speaks SoE, which is not simulated.");
    description->extras->coe = mailbox && !coe ? 0 : (uint8_t)bits;
}

static void read_clock_modes(EsiReader *reader) {
    EthercatExtras *extras = reader->description->extras;
    ClockMode *modes = arena_take(reader->description->arena, MAX_CLOCK_MODES, sizeof *modes);
    extras->clock_modes = modes;
    FOR_CHILDREN (mode, xml_child(reader->device, "Dc"), "OpMode") {
        const xmlNode *cycle = xml_child(mode, "CycleTimeSync0");
        if (extras->clock_mode_count == MAX_CLOCK_MODES) break;
        modes[extras->clock_mode_count++] = (ClockMode){
            .name = esi_name(reader, mode),
            .activation = (uint16_t)esi_number(reader, xml_child(mode, "AssignActivate"), UINT16_MAX, 0),
            .sync0_cycle_ns = esi_number(reader, cycle, UINT32_MAX, 0),
            .sync0_shift_ns = (int32_t)esi_number(reader, xml_child(mode, "ShiftTimeSync0"), UINT32_MAX, 0),
            .sync1_shift_ns = (int32_t)esi_number(reader, xml_child(mode, "ShiftTimeSync1"), UINT32_MAX, 0),
            .sync0_factor = (int16_t)esi_number(reader, xml_property(cycle, "Factor"), UINT32_MAX, 0),
            .sync1_factor =
                (int16_t)esi_number(reader, xml_property(xml_child(mode, "CycleTimeSync1"), "Factor"), UINT32_MAX, 0),
        };
    }
}

void esi_read_layout(EsiReader *reader) {
    EthercatLayout *layout = &reader->description->ethercat;
    layout->max_process_bytes = EXTRA_BUFFER_BYTES;
    layout->min_cycle_ns = MIN_CYCLE_NS;
    layout->max_cycle_ns = MAX_CYCLE_NS;
    FOR_CHILDREN (fmmu, reader->device, "Fmmu")
        if (layout->fmmu_count < ESC_MAX_FMMUS) layout->fmmu_count++;
    if (layout->fmmu_count < LEAST_FMMUS) layout->fmmu_count = LEAST_FMMUS;
    read_managers(reader);
    read_services(reader);
    read_clock_modes(reader);
}

static unsigned assigned_bytes(const Description *description, PdoDirection direction) {
    unsigned bits = 0;
    for (unsigned slot = 1; slot <= (uint8_t)description_value(description, PDO_ASSIGNMENTS + direction, 0); slot++) {
        const unsigned index = description_value(description, PDO_ASSIGNMENTS + direction, slot);
        for (unsigned sub = 1; sub <= (uint8_t)description_value(description, index, 0); sub++)
            bits += pdo_entry(description_value(description, index, sub)).bits;
    }
    return (bits + 7) / 8;
}

/* A terminal's outputs may lie in the chip's own registers, and a file may leave its buffers too little room. */
void esi_place_buffers(EsiReader *reader) {
    enum { ROOM_TO_REMAP = BUFFERS * PDO_MAX_BYTES, MEMORY_END = ESC_RAM + ESC_MAX_RAM_KIB * KIB };
    Description *description = reader->description;
    EthercatLayout *layout = &description->ethercat;
    unsigned sizes[SM_USES] = {layout->mailbox_bytes, layout->mailbox_bytes}, top = ESC_RAM;
    for (unsigned direction = 0; direction < PDO_DIRECTIONS; direction++) {
        const unsigned bytes = assigned_bytes(description, (PdoDirection)direction);
        if (bytes > EXTRA_BUFFER_BYTES)
            esi_fail(reader, reader->device, "its PDOs take %u bytes one way; the limit is %d", bytes,
                     EXTRA_BUFFER_BYTES);
        sizes[SM_OUTPUTS + direction] = BUFFERS * bytes;
    }
    for (unsigned use = 0; use < SM_USES; use++) {
        uint16_t *address = address_of(layout, use);
        const unsigned room = use < SM_OUTPUTS || sizes[use] > ROOM_TO_REMAP ? sizes[use] : ROOM_TO_REMAP;
        if (*address == 0 && sizes[use] == 0) continue;
        bool misplaced = *address < ESC_RAM || *address + room > MEMORY_END;
        for (unsigned other = 0; other < use; other++)
            misplaced |= *address < *address_of(layout, other) + sizes[other] &&
                         *address_of(layout, other) < *address + sizes[use];
        if (misplaced && sizes[use] > 0)
            description_note(description,
                             "Sync manager %u starts at 0x%04X, where it has room, and not where the file says.",
                             description->extras->sm_numbers[use], top);
        if (misplaced) *address = (uint16_t)top;
        if (*address + room > top) top = *address + room;
    }
    if (top > MEMORY_END) esi_fail(reader, reader->device, "its sync managers do not fit in a chip's memory");
    const unsigned kib = (top - ESC_RAM + KIB - 1) / KIB;
    description->extras->ram_kib = (uint8_t)(kib <= LEAST_RAM_KIB       ? LEAST_RAM_KIB
                                             : kib <= 2 * LEAST_RAM_KIB ? 2 * LEAST_RAM_KIB
                                                                        : kib);
}
