/* The EtherCAT slave information file. Whatever the EEPROM also says is read from its image, so the two agree. */
#include "drive/base/bytes.h"
#include "drive/bus/ethercat/foe.h"
#include "drive/dictionary/indexes.h"
#include "host/export/describe.h"
#include "host/export/esi_dictionary.h"
#include "host/export/formats.h"
#include "sim/sii.h"

#include <errno.h>

/* The layout of an SII, in bytes. */
enum { CONFIG_DATA_BYTES = 14, FIRST_CATEGORY = 0x80, CATEGORY_HEADER_BYTES = 4, GENERAL_COE_DETAILS = 5 };
enum { SM_START = 0, SM_LENGTH = 2, SM_CONTROL = 4, SM_ENABLE = 6, SM_TYPE = 7, SM_BYTES = 8 };

enum { FIRST_PROCESS_DATA_USE = 2 };

static const char group_type[] = "Drives";

typedef struct {
    const uint8_t *data;
    size_t size; /* 0 if the image has no such category */
} Category;

static Category find_category(const uint8_t *sii, uint16_t type) {
    for (size_t at = FIRST_CATEGORY;
         at + CATEGORY_HEADER_BYTES <= SII_BYTES && get_u16(sii + at) != SII_CATEGORY_END;) {
        const Category category = {sii + at + CATEGORY_HEADER_BYTES, (size_t)2 * get_u16(sii + at + 2)};
        if (get_u16(sii + at) == type) return category;
        at += CATEGORY_HEADER_BYTES + category.size;
    }
    return (Category){0};
}

static void write_fmmus(Xml *xml, const uint8_t *sii) {
    static const char *const uses[] = {"Outputs", "Inputs", "MBoxState"};
    const Category fmmus = find_category(sii, SII_CATEGORY_FMMUS);
    for (size_t i = 0; i < fmmus.size; i++)
        if (fmmus.data[i] >= 1 && fmmus.data[i] <= COUNT_OF(uses))
            xml_element(xml, "Fmmu", "%s", uses[fmmus.data[i] - 1]);
}

static void write_sync_managers(Xml *xml, const uint8_t *sii) {
    static const char *const uses[] = {"MBoxOut", "MBoxIn", "Outputs", "Inputs"};
    const Category managers = find_category(sii, SII_CATEGORY_SYNC_MANAGERS);
    for (size_t at = 0; at + SM_BYTES <= managers.size; at += SM_BYTES) {
        const uint8_t *manager = managers.data + at;
        const unsigned use = manager[SM_TYPE] - 1U;
        xml_open(xml, "Sm");
        xml_attribute(xml, "DefaultSize", "%u", get_u16(manager + SM_LENGTH));
        xml_attribute(xml, "StartAddress", "#x%04X", get_u16(manager + SM_START));
        xml_attribute(xml, "ControlByte", "#x%02X", manager[SM_CONTROL]);
        xml_attribute(xml, "Enable", "%u", manager[SM_ENABLE] & 1U);
        xml_close_with(xml, "%s", use < COUNT_OF(uses) ? uses[use] : "");
    }
}

static void write_pdo_entry(Xml *xml, const Model *model, PdoEntry entry) {
    const Object *object = dictionary_find(model, entry.index, entry.sub); /* NULL for padding */
    xml_open(xml, "Entry");
    xml_element(xml, "Index", "#x%04X", entry.index);
    xml_element(xml, "SubIndex", "%u", entry.sub);
    xml_element(xml, "BitLen", "%u", entry.bits);
    if (object) {
        xml_element(xml, "Name", "%s", object->name);
        xml_element(xml, "DataType", "%s", esi_type_name(object).text);
    }
    xml_close(xml);
}

static void write_pdos(Xml *xml, const Model *model) {
    for (DefaultPdo pdo = {0}; describe_next_pdo(model, &pdo);) {
        xml_open(xml, pdo.direction == PDO_RECEIVE ? "RxPdo" : "TxPdo");
        xml_attribute(xml, "Fixed", "%d", !(pdo.group->flags & OBJECT_WRITE));
        if (pdo.assigned)
            xml_attribute(xml, "Sm", "%d", sii_extras(model).sm_numbers[FIRST_PROCESS_DATA_USE + pdo.direction]);
        xml_element(xml, "Index", "#x%04X", pdo.group->index);
        xml_element(xml, "Name", "%s", pdo.group->name);
        for (unsigned i = 0; i < pdo.entry_count; i++)
            write_pdo_entry(xml, model, describe_pdo_entry(model, &pdo, i));
        xml_close(xml);
    }
}

static void write_mailbox(Xml *xml, const Model *model, const uint8_t *sii) {
    /* From bit 1 on; bit 0 is SDO itself. */
    static const char *const details[] = {"SdoInfo", "PdoAssign", "PdoConfig", "PdoUpload", "CompleteAccess"};
    const Category general = find_category(sii, SII_CATEGORY_GENERAL);
    const unsigned bits = general.size > GENERAL_COE_DETAILS ? general.data[GENERAL_COE_DETAILS] : 0;
    xml_open(xml, "Mailbox");
    xml_attribute(xml, "DataLinkLayer", "true");
    xml_open(xml, "CoE");
    for (size_t i = 0; i < COUNT_OF(details); i++)
        xml_attribute(xml, details[i], "%s", bits & (2U << i) ? "true" : "false");
    xml_attribute(xml, "SegmentedSdo", "true");
    xml_attribute(xml, "DS402Channels", "%u", model->axis_count);
    xml_close(xml);
    if (foe_is_offered(model)) {
        xml_open(xml, "FoE");
        xml_close(xml);
    }
    xml_close(xml);
}

static void write_clock_modes(Xml *xml, const EthercatExtras *extras) {
    if (extras->clock_mode_count == 0) return;
    xml_open(xml, "Dc");
    for (const ClockMode *mode = extras->clock_modes; mode < extras->clock_modes + extras->clock_mode_count; mode++) {
        xml_open(xml, "OpMode");
        xml_element(xml, "Name", "%s", mode->name);
        xml_element(xml, "Desc", "%s",
                    mode->activation ? "Synchronous with SYNC0" : "Free run, or synchronous with the sync manager");
        xml_element(xml, "AssignActivate", "#x%04X", mode->activation);
        if (mode->activation) {
            xml_open(xml, "CycleTimeSync0");
            xml_attribute(xml, "Factor", "%d", mode->sync0_factor);
            xml_close_with(xml, "%u", mode->sync0_cycle_ns);
            xml_element(xml, "ShiftTimeSync0", "%d", mode->sync0_shift_ns);
        }
        xml_close(xml);
    }
    xml_close(xml);
}

static void write_device(Xml *xml, const Model *model, const uint8_t *sii) {
    const Identity identity = describe_identity(model);
    const EthercatExtras extras = sii_extras(model);
    const uint32_t device_type = model_initial(model, DEVICE_TYPE_INDEX, 0);
    xml_open(xml, "Device");
    xml_attribute(xml, "Physics", "YY");
    xml_open(xml, "Type");
    xml_attribute(xml, "ProductCode", "#x%08X", identity.product_code);
    xml_attribute(xml, "RevisionNo", "#x%08X", identity.revision);
    xml_close_with(xml, "%s", extras.type);
    xml_element(xml, "Name", "%s", extras.name);
    if (model->summary) xml_element(xml, "Comment", "%s", model->summary);
    xml_element(xml, "GroupType", "%s", group_type);

    xml_open(xml, "Profile");
    xml_element(xml, "ProfileNo", "%u", device_type & UINT16_MAX);
    xml_element(xml, "AddInfo", "%u", device_type >> 16);
    esi_write_dictionary(xml, model);
    xml_close(xml);

    write_fmmus(xml, sii);
    write_sync_managers(xml, sii);
    write_pdos(xml, model);
    if (extras.coe) write_mailbox(xml, model, sii);
    write_clock_modes(xml, &extras);

    xml_open(xml, "Eeprom");
    xml_element(xml, "ByteSize", "%d", SII_BYTES);
    xml_hex_element(xml, "ConfigData", sii, CONFIG_DATA_BYTES);
    if (foe_is_offered(model)) xml_hex_element(xml, "BootStrap", sii + SII_BOOT_MAILBOX_AT, SII_BOOT_MAILBOX_BYTES);
    xml_close(xml);
    xml_close(xml);
}

bool export_esi(const Model *model, FILE *out) {
    uint8_t sii[SII_BYTES];
    if (!export_sii_image(model, sii)) return false;

    Xml xml = xml_begin(out);
    xml_open(&xml, "EtherCATInfo");
    xml_attribute(&xml, "Version", "1.6");
    xml_open(&xml, "Vendor");
    xml_element(&xml, "Id", "#x%08X", describe_identity(model).vendor_id);
    xml_element(&xml, "Name", "%s", model->vendor ? model->vendor : "");
    xml_close(&xml);

    xml_open(&xml, "Descriptions");
    xml_open(&xml, "Groups");
    xml_open(&xml, "Group");
    xml_element(&xml, "Type", "%s", group_type);
    xml_element(&xml, "Name", "%s", group_type);
    xml_close(&xml);
    xml_close(&xml);
    xml_open(&xml, "Devices");
    write_device(&xml, model, sii);

    if (xml_finish(&xml)) return !ferror(out);
    errno = ENOMEM;
    return false;
}
