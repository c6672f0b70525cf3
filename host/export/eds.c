/* The electronic data sheet of CiA 306. */
#include "drive/base/bytes.h"
#include "drive/bus/canopen/protocol.h"
#include "drive/bus/canopen/traits.h"
#include "drive/dictionary/indexes.h"
#include "drive/dictionary/sdo_complete.h"
#include "host/export/describe.h"
#include "host/export/formats.h"

#include <inttypes.h>

enum { ERROR_REGISTER = 0x1001 };

typedef enum { LIST_MANDATORY, LIST_OPTIONAL, LIST_MANUFACTURER } ObjectList;

/* A value ends with its line, and readers take a semicolon for the start of a comment. */
static void put_text(const char *key, const char *text, FILE *out) {
    fprintf(out, "%s=", key);
    for (; text && *text; text++)
        fputc(*text == ';' ? ',' : (unsigned char)*text < ' ' ? ' ' : *text, out);
    fputc('\n', out);
}

static unsigned count_pdos(const Model *model, PdoDirection direction) {
    unsigned count = 0;
    for (DefaultPdo pdo = {0}; describe_next_pdo(model, &pdo);)
        count += pdo.direction == direction;
    return count;
}

/* The format demands a date. A fixed one keeps the file the same from run to run. */
static void put_file_info(const Model *model, FILE *out) {
    fprintf(out, "[FileInfo]\nFileName=%s.eds\nFileVersion=1\nFileRevision=0\nEDSVersion=4.0\n", model->name);
    put_text("Description", model->summary, out);
    fputs("CreationTime=12:00AM\nCreationDate=01-01-2026\nCreatedBy=drive402\n", out);
}

static void put_device_info(const Model *model, FILE *out) {
    static const unsigned rates_kbit_per_s[] = {10, 20, 50, 125, 250, 500, 800, 1000};
    const Identity identity = describe_identity(model);
    fputs("\n[DeviceInfo]\n", out);
    put_text("VendorName", model->vendor, out);
    fprintf(out, "VendorNumber=0x%08" PRIX32 "\n", identity.vendor_id);
    put_text("ProductName", identity.device_name, out);
    fprintf(out, "ProductNumber=0x%08" PRIX32 "\nRevisionNumber=0x%08" PRIX32 "\n", identity.product_code,
            identity.revision);
    put_text("OrderCode", model->name, out);
    for (size_t i = 0; i < COUNT_OF(rates_kbit_per_s); i++)
        fprintf(out, "BaudRate_%u=1\n", rates_kbit_per_s[i]);
    fprintf(out,
            "SimpleBootUpMaster=0\nSimpleBootUpSlave=1\nGranularity=8\nDynamicChannelsSupported=0\nGroupMessaging=0\n"
            "NrOfRXPDO=%u\nNrOfTXPDO=%u\nLSS_Supported=0\n\n[DummyUsage]\n",
            count_pdos(model, PDO_RECEIVE), count_pdos(model, PDO_TRANSMIT));
    for (unsigned type = TYPE_BOOL; type <= TYPE_U32; type++)
        fprintf(out, "Dummy%04X=%d\n", type, type != TYPE_BOOL);
}

/* rww and rwr say which way a writable object can be mapped. */
static const char *access_type(const Object *object) {
    const char *access = describe_access(object);
    if (!(object->flags & OBJECT_READ) || !(object->flags & OBJECT_WRITE)) return access;
    const unsigned mapping = object->flags & (OBJECT_RX | OBJECT_TX);
    return mapping == OBJECT_RX ? "rww" : mapping == OBJECT_TX ? "rwr" : access;
}

/* A float is given as its bits, the only form that lely's dcfgen takes. It has no limits in the file, since other
 * readers would take those bits for a whole number. */
static void put_default(const Model *model, const Object *object, FILE *out) {
    const bool shows_node_id =
        object_address(object) == model->canopen->node_id_address && describe_takes_drive_number(model, object);
    if (object->type != TYPE_STRING && (object->flags & OBJECT_WIDE)) {
        fputs("DefaultValue=", out);
        describe_put_wide_default(object, out);
        fputc('\n', out);
        return;
    }
    if (object->type == TYPE_STRING)
        put_text("DefaultValue", object_text(object), out);
    else if (shows_node_id || describe_follows_node_id(object))
        fprintf(out, "DefaultValue=$NODEID+0x%" PRIX32 "\n", cob_id_for_node(object->initial.u, 0));
    else if (object->type == TYPE_F32)
        fprintf(out, "; %s\nDefaultValue=0x%08" PRIX32 "\n", describe_number(object, object->initial).text,
                object->initial.u);
    else if (object->index <= INDEX_LAST_COMMUNICATION && object->type == TYPE_U32)
        fprintf(out, "DefaultValue=0x%08" PRIX32 "\n", object->initial.u);
    else
        put_text("DefaultValue", describe_number(object, describe_default(model, object)).text, out);
}

static void put_variable(const Model *model, const Object *object, const char *name, FILE *out) {
    put_text("ParameterName", name, out);
    if (object_is_stored_only(object)) fputs("; stored-only\n", out);
    fprintf(out, "ObjectType=0x%X\nDataType=0x%04X\nAccessType=%s\n", CODE_VARIABLE, object->type, access_type(object));
    if (object_has_range(object) && object->type != TYPE_F32) {
        put_text("LowLimit", describe_number(object, object_range(object).min).text, out);
        put_text("HighLimit", describe_number(object, object_range(object).max).text, out);
    }
    if (describe_has_default(object)) put_default(model, object, out);
    fprintf(out, "PDOMapping=%d\n", describe_mapping(object) != NULL);
}

/* CiA 301 makes the PDOs' and the SDO server's parameters records, however alike their entries are. */
static bool is_array(const Model *model, const Object *group) {
    enum { FIRST_SDO_PARAMETER = 0x1200 };
    const bool standard_record =
        group->index == IDENTITY_INDEX ||
        (group->index >= FIRST_SDO_PARAMETER && group->index < PDO_TRANSMIT_MAPPINGS + PDO_MAPPINGS_EACH_WAY);
    return !standard_record && sdo_is_array(model, group);
}

static void put_object(const Model *model, const Object *first, FILE *out) {
    fprintf(out, "\n[%04X]\n", first->index);
    if (!(first->flags & OBJECT_GROUP)) {
        put_variable(model, first, first->name, out);
        return;
    }
    put_text("ParameterName", first->name, out);
    fprintf(out, "ObjectType=0x%X\nSubNumber=%td\n", is_array(model, first) ? CODE_ARRAY : CODE_RECORD,
            sdo_last_entry(model, first) - first + 1);
    for (const Object *row = first; row; row = sdo_next_entry(model, row)) {
        const char *count_name = first->flags & OBJECT_WRITE ? "Number of entries" : "Highest sub-index supported";
        fprintf(out, "\n[%04Xsub%X]\n", row->index, row->sub);
        put_variable(model, row, row == first ? count_name : row->name, out);
    }
}

static bool heads_object_in(const Object *row, ObjectList list) {
    if (row->sub != 0) return false;
    if (row->index == DEVICE_TYPE_INDEX || row->index == ERROR_REGISTER || row->index == IDENTITY_INDEX)
        return list == LIST_MANDATORY;
    return list ==
           (row->index >= FIRST_VENDOR_INDEX && row->index < FIRST_PROFILE_INDEX ? LIST_MANUFACTURER : LIST_OPTIONAL);
}

static void put_list(const Model *model, ObjectList list, const char *section, FILE *out) {
    const Object *end = model->objects + model->object_count;
    unsigned count = 0, number = 0;
    for (const Object *row = model->objects; row < end; row++)
        count += heads_object_in(row, list);
    fprintf(out, "\n[%s]\nSupportedObjects=%u\n", section, count);
    for (const Object *row = model->objects; row < end; row++)
        if (heads_object_in(row, list)) fprintf(out, "%u=0x%04X\n", ++number, row->index);
    for (const Object *row = model->objects; row < end; row++)
        if (heads_object_in(row, list)) put_object(model, row, out);
}

bool export_eds(const Model *model, FILE *out) {
    put_file_info(model, out);
    put_device_info(model, out);
    put_list(model, LIST_MANDATORY, "MandatoryObjects", out);
    put_list(model, LIST_OPTIONAL, "OptionalObjects", out);
    put_list(model, LIST_MANUFACTURER, "ManufacturerObjects", out);
    return !ferror(out);
}
