#include "host/export/esi_dictionary.h"

#include "drive/base/bytes.h"
#include "drive/dictionary/sdo_complete.h"
#include "host/export/describe.h"

/* Sub-index 0 is padded to this, as in complete access. */
enum { COUNT_BITS = 16 };

EsiTypeName esi_type_name(const Object *object) {
    static const char *const names[] = {
        [TYPE_BOOL] = "BOOL",
        [TYPE_I8] = "SINT",
        [TYPE_I16] = "INT",
        [TYPE_I32] = "DINT",
        [TYPE_I64] = "LINT",
        [TYPE_U8] = "USINT",
        [TYPE_U16] = "UINT",
        [TYPE_U32] = "UDINT",
        [TYPE_U64] = "ULINT",
        [TYPE_F32] = "REAL",
        [TYPE_F64] = "LREAL",
        [TYPE_I24] = "INT24",
        [TYPE_I40] = "INT40",
        [TYPE_I48] = "INT48",
        [TYPE_I56] = "INT56",
        [TYPE_U24] = "UINT24",
        [TYPE_U40] = "UINT40",
        [TYPE_U48] = "UINT48",
        [TYPE_U56] = "UINT56",
        [TYPE_BIT1] = "BIT1",
        "BIT2",
        "BIT3",
        "BIT4",
        "BIT5",
        "BIT6",
        "BIT7",
        "BIT8",
    };
    EsiTypeName name;
    if (object->type == TYPE_STRING) {
        snprintf(name.text, sizeof name.text, "STRING(%u)", object_size(object));
    } else if (type_bits(object->type) == 0) {
        snprintf(name.text, sizeof name.text, "OCTET_STRING(%u)", object_size(object));
    } else {
        snprintf(name.text, sizeof name.text, "%s", names[object->type]);
    }
    return name;
}

/* The room that a row takes in its array or record. */
static unsigned slot_bits(const Object *row) {
    return row->sub == 0 ? COUNT_BITS : 8 * object_size(row);
}

static unsigned group_bits(const Model *model, const Object *group) {
    unsigned bits = 0;
    for (const Object *row = group; row; row = sdo_next_entry(model, row))
        bits += slot_bits(row);
    return bits;
}

static const char *entry_name(const Object *row) {
    return row->sub == 0 ? "SubIndex 000" : row->name;
}

static void write_comment(Xml *xml, const Object *row) {
    if (object_is_stored_only(row)) xml_element(xml, "Comment", "stored-only");
}

static void write_flags(Xml *xml, const Object *row) {
    xml_open(xml, "Flags");
    xml_open(xml, "Access");
    if (pdo_is_set_up(row->index) && (row->flags & OBJECT_WRITE)) xml_attribute(xml, "WriteRestrictions", "PreOP");
    xml_close_with(xml, "%s", describe_access(row));
    if (describe_mapping(row))
        xml_element(xml, "PdoMapping", "%s%s", row->flags & OBJECT_RX ? "R" : "", row->flags & OBJECT_TX ? "T" : "");
    if (row->flags & OBJECT_SAVED) xml_element(xml, "Backup", "1");
    xml_close(xml);
}

static bool is_first_of_its_type(const Model *model, const Object *row) {
    for (const Object *earlier = model->objects; earlier < row; earlier++)
        if (earlier->type == row->type && object_size(earlier) == object_size(row)) return false;
    return true;
}

static void write_base_type(Xml *xml, const Object *row) {
    xml_open(xml, "DataType");
    xml_element(xml, "Name", "%s", esi_type_name(row).text);
    xml_element(xml, "BitSize", "%u", object_bits(row));
    xml_close(xml);
}

static void write_sub_item(Xml *xml, const Object *row, unsigned offset) {
    xml_open(xml, "SubItem");
    xml_element(xml, "SubIdx", "%u", row->sub);
    xml_element(xml, "Name", "%s", entry_name(row));
    xml_element(xml, "Type", "%s", esi_type_name(row).text);
    write_comment(xml, row);
    xml_element(xml, "BitSize", "%u", object_bits(row));
    xml_element(xml, "BitOffs", "%u", offset);
    write_flags(xml, row);
    xml_close(xml);
}

static void write_elements_type(Xml *xml, const Model *model, const Object *group) {
    xml_open(xml, "DataType");
    xml_element(xml, "Name", "DT%04XARR", group->index);
    xml_element(xml, "BaseType", "%s", esi_type_name(group + 1).text);
    xml_element(xml, "BitSize", "%u", group_bits(model, group) - COUNT_BITS);
    xml_open(xml, "ArrayInfo");
    xml_element(xml, "LBound", "1");
    xml_element(xml, "Elements", "%u", sdo_last_entry(model, group)->sub);
    xml_close(xml);
    xml_close(xml);
}

static void write_elements_item(Xml *xml, const Model *model, const Object *group) {
    xml_open(xml, "SubItem");
    xml_element(xml, "Name", "Elements");
    xml_element(xml, "Type", "DT%04XARR", group->index);
    write_comment(xml, group + 1);
    xml_element(xml, "BitSize", "%u", group_bits(model, group) - COUNT_BITS);
    xml_element(xml, "BitOffs", "%d", COUNT_BITS);
    write_flags(xml, group + 1);
    xml_close(xml);
}

static void write_group_type(Xml *xml, const Model *model, const Object *group) {
    const bool is_array = sdo_is_array(model, group);
    if (is_array) write_elements_type(xml, model, group);
    xml_open(xml, "DataType");
    xml_element(xml, "Name", "DT%04X", group->index);
    xml_element(xml, "BitSize", "%u", group_bits(model, group));
    if (is_array) {
        write_sub_item(xml, group, 0);
        write_elements_item(xml, model, group);
    } else {
        unsigned offset = 0;
        for (const Object *row = group; row; row = sdo_next_entry(model, row)) {
            write_sub_item(xml, row, offset);
            offset += slot_bits(row);
        }
    }
    xml_close(xml);
}

static void write_value(Xml *xml, const char *element, const Object *row, ObjectValue value) {
    uint8_t bytes[sizeof(uint64_t)];
    put_u64(bytes, (uint64_t)describe_integer(row, value));
    xml_hex_element(xml, element, bytes, object_size(row));
}

static void write_info(Xml *xml, const Object *row) {
    xml_open(xml, "Info");
    if (row->type == TYPE_STRING || (row->flags & OBJECT_WIDE)) {
        xml_hex_element(xml, "DefaultData", (const uint8_t *)object_text(row), object_size(row));
    } else {
        if (object_has_range(row)) {
            write_value(xml, "MinData", row, object_range(row).min);
            write_value(xml, "MaxData", row, object_range(row).max);
        }
        if (describe_has_default(row)) write_value(xml, "DefaultData", row, row->initial);
    }
    xml_close(xml);
}

static void write_variable(Xml *xml, const Object *row) {
    write_comment(xml, row);
    xml_element(xml, "Type", "%s", esi_type_name(row).text);
    xml_element(xml, "BitSize", "%u", object_bits(row));
    write_info(xml, row);
    write_flags(xml, row);
}

static void write_group(Xml *xml, const Model *model, const Object *group) {
    xml_element(xml, "Type", "DT%04X", group->index);
    xml_element(xml, "BitSize", "%u", group_bits(model, group));
    xml_open(xml, "Info");
    for (const Object *row = group; row; row = sdo_next_entry(model, row)) {
        xml_open(xml, "SubItem");
        xml_element(xml, "Name", "%s", entry_name(row));
        write_info(xml, row);
        xml_close(xml);
    }
    xml_close(xml);
}

void esi_write_dictionary(Xml *xml, const Model *model) {
    const Object *end = model->objects + model->object_count;
    xml_open(xml, "Dictionary");
    xml_open(xml, "DataTypes");
    for (const Object *row = model->objects; row < end; row++)
        if (is_first_of_its_type(model, row)) write_base_type(xml, row);
    for (const Object *row = model->objects; row < end; row++)
        if (row->flags & OBJECT_GROUP) write_group_type(xml, model, row);
    xml_close(xml);

    xml_open(xml, "Objects");
    for (const Object *row = model->objects; row < end; row++) {
        if (row->sub != 0) continue;
        xml_open(xml, "Object");
        xml_element(xml, "Index", "#x%04X", row->index);
        xml_element(xml, "Name", "%s", row->name);
        if (row->flags & OBJECT_GROUP) {
            write_group(xml, model, row);
        } else {
            write_variable(xml, row);
        }
        xml_close(xml);
    }
    xml_close(xml);
    xml_close(xml);
}
